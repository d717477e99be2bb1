// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* What threads can take values from: core/ itself, the module, and the yardsticks. */
#include <cnet.h>
#include <sys/eventfd.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "bench.h"
#include "core/engine.h"
#include "host.h"
#include "objects.h"

struct native {
	struct subject subject;
	struct cnet_topology *topo;
	struct cnet_engine *engine;
	struct cnet_cell *cells;
	unsigned int nr_cells;
};

static int native_inc(struct subject *subject, unsigned int thread, u64 *value)
{
	return cnet_engine_fetch_inc(((struct native *)subject)->engine, thread, value);
}

static int native_many(struct subject *subject, unsigned int thread, u64 *values,
		       unsigned int count)
{
	return cnet_engine_fetch_many(((struct native *)subject)->engine, thread, values, count);
}

static int native_delayed(struct subject *subject, unsigned int thread,
			  struct cnet_fetch_delayed *call)
{
	return cnet_engine_fetch_delayed(((struct native *)subject)->engine, thread, call);
}

/* The least that crossing a network could cost: depth + 1 adds that wait for nothing. */
static int native_adds(struct subject *subject, unsigned int thread, u64 *value)
{
	const struct native *native = (struct native *)subject;
	struct cnet_cell *cell = native->cells, *last = cell + native->nr_cells - 1;

	for (; cell < last; cell++)
		atomic64_fetch_add_relaxed(1, &cell->word);
	*value = atomic64_fetch_add_relaxed(1, &last->word);
	return 0;
}

static void native_close(struct subject *subject, struct cnet_counter_info *info)
{
	struct native *native = (struct native *)subject;

	cnet_engine_info(native->engine, info);
	cnet_engine_destroy(native->engine);
	cnet_topology_destroy(native->topo);
	cnet_free(native->cells);
	free(native);
}

static struct subject *native_open(const struct trial *trial)
{
	struct native *native = xcalloc(1, sizeof(*native));
	struct cnet_counter_info info;

	native->subject = (struct subject) {
		native_inc, native_many, native_delayed, native_close
	};
	native->topo = host_topology(trial->threads);
	if (cnet_engine_create(&trial->args, native->topo, NULL, &native->engine))
		die("out of memory for the counter");
	if (trial->yardstick) {
		cnet_engine_info(native->engine, &info);
		native->nr_cells = info.depth + 1;
		native->cells = cnet_alloc(native->nr_cells * sizeof(*native->cells), NUMA_NO_NODE);
		if (!native->cells)
			die("out of memory");
		native->subject.fetch_inc = native_adds;
	}
	return &native->subject;
}

struct device {
	struct subject subject;
	struct cnet_counter *counter;
	int fd;		/* the counter's, or an eventfd */
};

static int device_inc(struct subject *subject, unsigned int thread, u64 *value)
{
	return ioctl(((struct device *)subject)->fd, CNET_IOC_FETCH_INC, value) ? -errno : 0;
}

static int mapped_inc(struct subject *subject, unsigned int thread, u64 *value)
{
	return cnet_fetch_inc(((struct device *)subject)->counter, (uint64_t *)value);
}

static int device_many(struct subject *subject, unsigned int thread, u64 *values,
		       unsigned int count)
{
	return cnet_fetch_many(((struct device *)subject)->counter, (uint64_t *)values, count);
}

static int device_delayed(struct subject *subject, unsigned int thread,
			  struct cnet_fetch_delayed *call)
{
	int err = cnet_fetch_delayed(((struct device *)subject)->counter, call);

	if (err == -EPERM)
		die("delays in the kernel need CAP_SYS_ADMIN (try sudo, or --on native)");
	return err;
}

static int device_eventfd(struct subject *subject, unsigned int thread, u64 *value)
{
	*value = 1;
	return write(((struct device *)subject)->fd, value, sizeof(*value)) < 0 ? -errno : 0;
}

static void device_close(struct subject *subject, struct cnet_counter_info *info)
{
	struct device *device = (struct device *)subject;

	if (device->counter) {
		cnet_counter_get_info(device->counter, info);
		cnet_counter_close(device->counter);
	} else {
		close(device->fd);
	}
	free(device);
}

static struct subject *device_open(const struct trial *trial)
{
	struct device *device = xcalloc(1, sizeof(*device));
	struct cnet_counter_attr attr;
	int err;

	device->subject = (struct subject) {
		device_inc, device_many, device_delayed, device_close
	};
	if (trial->yardstick) {
		device->subject.fetch_inc = device_eventfd;
		device->fd = eventfd(0, EFD_CLOEXEC);
		if (device->fd < 0)
			die("cannot create an eventfd: %m");
		return &device->subject;
	}

	memcpy(&attr, &trial->args, sizeof(attr));
	if (trial->options->on == ON_MAPPED) {
		attr.flags = CNET_TRUSTED;
		device->subject.fetch_inc = mapped_inc;
	}
	err = cnet_counter_create(&attr, &device->counter);
	require(err, "create", "the counter");
	device->fd = cnet_counter_fd(device->counter);
	return &device->subject;
}

struct subject *subject_open(const struct trial *trial)
{
	return trial->options->on == ON_NATIVE ? native_open(trial) : device_open(trial);
}
