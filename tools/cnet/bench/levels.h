/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* Ways to count up by one and wait for a level, each usable across fork(). */
#ifndef CNET_LEVELS_H
#define CNET_LEVELS_H

#include "util.h"

struct levels {
	/* So many consecutive levels may have a waiter at once. */
	void *(*create)(unsigned int span);
	void (*increment)(void *counter);
	void (*wait)(void *counter, u64 level);
	void (*destroy)(void *counter);
};

/* Of the first three, the counter is a struct cnet_monotonic. */
extern const struct levels protected_levels, trusted_levels, sleepy_levels;
/* The inline increment of a trusted counter on ordinary memory; it cannot wait. */
extern const struct levels inline_levels;
extern const struct levels ck_levels, futex_levels, condvar_levels, eventfd_levels;

#endif
