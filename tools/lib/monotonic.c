// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* Handles of monotonic counters, and all that they do but wait. */
#include <fcntl.h>
#include <stdlib.h>

#include "private.h"

_Static_assert(sizeof(struct cnet_monotonic_attr) == sizeof(struct cnet_monotonic_args),
	       "the attr goes to the kernel as it is");

int cnet_monotonic_from_fd(int fd, struct cnet_monotonic **out)
{
	struct cnet_monotonic *m;
	struct cnet_stat stat;
	bool writable;
	void *page;
	int err;

	err = cnet_expect_kind(fd, CNET_KIND_MONOTONIC, &stat);
	if (err)
		return err;
	writable = stat.flags & CNET_TRUSTED && stat.rights & CNET_MAY_ADVANCE;
	err = cnet_map_page(fd, writable, &page);
	if (err)
		return err;

	m = calloc(1, sizeof(*m));
	if (!m) {
		cnet_unmap_page(page);
		return -ENOMEM;
	}
	m->head.page = page;
	m->head.writable = writable ? page : NULL;
	m->fd = fd;
	cnet_set_spin(m, sysconf(_SC_NPROCESSORS_ONLN) > 1);
	*out = m;
	return 0;
}

int cnet_adopt_monotonic(int fd, struct cnet_monotonic **out)
{
	return fd < 0 ? fd : cnet_close_if(cnet_monotonic_from_fd(fd, out), fd);
}

int cnet_monotonic_create(const struct cnet_monotonic_attr *attr, struct cnet_monotonic **out)
{
	static const struct cnet_monotonic_attr defaults;

	return cnet_adopt_monotonic(cnet_call_device(CNET_IOC_CREATE_MONOTONIC, attr ?: &defaults),
				    out);
}

int cnet_monotonic_open(const char *name, unsigned int rights, struct cnet_monotonic **out)
{
	return cnet_adopt_monotonic(cnet_open(name, rights), out);
}

int cnet_monotonic_fd(const struct cnet_monotonic *m)
{
	return m->fd;
}

void cnet_monotonic_close(struct cnet_monotonic *m)
{
	if (!m)
		return;
	cnet_unmap_page(m->head.page);
	close(m->fd);
	free(m);
}

int cnet_increment_slow(struct cnet_monotonic *m, uint64_t amount)
{
	int saved = errno, err = cnet_call(m->fd, CNET_IOC_INCREMENT, &amount);

	errno = saved;
	return err;
}

int cnet_monotonic_read(struct cnet_monotonic *m, uint64_t *value)
{
	/* Pairs with the add of an increment. */
	*value = __atomic_load_n(&m->head.page->value, __ATOMIC_ACQUIRE);
	return 0;
}

int cnet_reset(struct cnet_monotonic *m, uint64_t value)
{
	return cnet_call(m->fd, CNET_IOC_RESET, &value);
}

int cnet_fail(struct cnet_monotonic *m)
{
	return cnet_call(m->fd, CNET_IOC_FAIL, NULL);
}

int cnet_set_vital(struct cnet_monotonic *m, int vital)
{
	uint32_t on = !!vital;

	/* The kernel learns of an exec only if that closes the descriptor. */
	if (on && fcntl(m->fd, F_SETFD, FD_CLOEXEC))
		return -errno;
	return cnet_call(m->fd, CNET_IOC_SET_VITAL, &on);
}
