// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* Counters. */
#include <cnet.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <unistd.h>

struct cnet_counter {
	int fd;
};

static int call(int fd, unsigned long command, const void *arg)
{
	int result = ioctl(fd, command, arg);

	return result < 0 ? -errno : result;
}

static int adopt(int fd, struct cnet_counter **out)
{
	if (fd < 0)
		return fd;
	*out = malloc(sizeof(**out));
	if (!*out) {
		close(fd);
		return -ENOMEM;
	}
	(*out)->fd = fd;
	return 0;
}

int cnet_counter_open_system(struct cnet_counter **out)
{
	int fd = open("/dev/cnet", O_RDWR | O_CLOEXEC);

	return adopt(fd < 0 ? -errno : fd, out);
}

int cnet_counter_create(const struct cnet_counter_attr *attr, struct cnet_counter **out)
{
	static const struct cnet_counter_attr defaults;
	struct cnet_counter *device;
	int err = cnet_counter_open_system(&device);

	if (err)
		return err;
	err = adopt(call(device->fd, CNET_IOC_CREATE_COUNTER, attr ?: &defaults), out);
	cnet_counter_close(device);
	return err;
}

int cnet_fetch_inc(struct cnet_counter *c, uint64_t *value)
{
	return call(c->fd, CNET_IOC_FETCH_INC, value);
}

int cnet_fetch_many(struct cnet_counter *c, uint64_t *values, size_t count)
{
	struct cnet_fetch_many args = {
		.values = (uintptr_t)values,
		.count = count < CNET_MAX_BATCH ? count : CNET_MAX_BATCH,
	};

	return call(c->fd, CNET_IOC_FETCH_MANY, &args);
}

int cnet_counter_get_info(struct cnet_counter *c, struct cnet_counter_info *info)
{
	return call(c->fd, CNET_IOC_COUNTER_INFO, info);
}

void cnet_counter_close(struct cnet_counter *c)
{
	close(c->fd);
	free(c);
}
