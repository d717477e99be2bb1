// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* Membership of a buffer or a barrier: a process whose death the others are told of. */
#include <fcntl.h>

#include "private.h"

/* @joined is in a page that fork() wipes, so a child joins for itself. */
int cnet_join(uint64_t *joined, struct cnet_monotonic *first, struct cnet_monotonic *second)
{
	int err;

	if (__atomic_load_n(joined, __ATOMIC_RELAXED))
		return 0;
	err = cnet_set_vital(first, 1) ?: second ? cnet_set_vital(second, 1) : 0;
	if (!err)
		__atomic_store_n(joined, 1, __ATOMIC_RELAXED);
	return err;
}

/* A vital mark belongs to an open file, so each handle needs one of its own. */
int cnet_reopen_monotonic(int fd, struct cnet_monotonic **out)
{
	struct cnet_stat stat;

	return cnet_expect_kind(fd, CNET_KIND_MONOTONIC, &stat) ?:
	       cnet_adopt_monotonic(cnet_dup(fd, CNET_MAY_ADVANCE), out);
}

int cnet_copy_fd(int fd)
{
	fd = fcntl(fd, F_DUPFD_CLOEXEC, 0);
	return fd < 0 ? -errno : fd;
}
