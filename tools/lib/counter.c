// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* Handles of counters. */
#include <stdlib.h>

#include "private.h"

struct cnet_counter {
	int fd;
};

_Static_assert(sizeof(struct cnet_counter_attr) == sizeof(struct cnet_counter_args),
	       "the attr goes to the kernel as it is");

int cnet_counter_from_fd(int fd, struct cnet_counter **out)
{
	struct cnet_counter *c;
	struct cnet_stat stat;
	int err = cnet_expect_kind(fd, CNET_KIND_COUNTER, &stat);

	if (err)
		return err;
	c = calloc(1, sizeof(*c));
	if (!c)
		return -ENOMEM;
	c->fd = fd;
	*out = c;
	return 0;
}

static int adopt(int fd, struct cnet_counter **out)
{
	return fd < 0 ? fd : cnet_close_if(cnet_counter_from_fd(fd, out), fd);
}

int cnet_counter_create(const struct cnet_counter_attr *attr, struct cnet_counter **out)
{
	static const struct cnet_counter_attr defaults;

	return adopt(cnet_call_device(CNET_IOC_CREATE_COUNTER, attr ?: &defaults), out);
}

int cnet_counter_open(const char *name, unsigned int rights, struct cnet_counter **out)
{
	return adopt(cnet_open(name, rights), out);
}

int cnet_counter_open_system(struct cnet_counter **out)
{
	return adopt(cnet_open_device(), out);
}

int cnet_counter_fd(const struct cnet_counter *c)
{
	return c->fd;
}

void cnet_counter_close(struct cnet_counter *c)
{
	if (!c)
		return;
	close(c->fd);
	free(c);
}

int cnet_fetch_inc(struct cnet_counter *c, uint64_t *value)
{
	return cnet_call(c->fd, CNET_IOC_FETCH_INC, value);
}

int cnet_fetch_many(struct cnet_counter *c, uint64_t *values, size_t count)
{
	struct cnet_fetch_many args = {
		.values = (uintptr_t)values,
		.count = count < CNET_MAX_BATCH ? count : CNET_MAX_BATCH,
	};

	return cnet_call(c->fd, CNET_IOC_FETCH_MANY, &args);
}

int cnet_counter_get_info(struct cnet_counter *c, struct cnet_counter_info *info)
{
	return cnet_call(c->fd, CNET_IOC_COUNTER_INFO, info);
}

int cnet_counter_get_subnet(struct cnet_counter *c, unsigned int index,
			    struct cnet_subnet_info *info)
{
	*info = (struct cnet_subnet_info) { .index = index };
	return cnet_call(c->fd, CNET_IOC_SUBNET_INFO, info);
}
