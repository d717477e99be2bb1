/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef SELFTESTS_VALUES_H
#define SELFTESTS_VALUES_H

#include <stdlib.h>

#include "util.h"

/* Are they @first, @first + 1, ... in some order?  Sorts them. */
static inline bool are_dense(u64 *values, size_t count, u64 first)
{
	size_t i;

	qsort(values, count, sizeof(*values), compare_u64);
	for (i = 0; i < count; i++)
		if (values[i] != first + i)
			return false;
	return true;
}

#endif
