/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* The aggregating funnel as published: the rival that funnel.c has to beat. */
#ifndef CNET_FLAT_H
#define CNET_FLAT_H

#include "word.h"

struct cnet_flat;
struct cnet_lane;

size_t cnet_flat_size(unsigned int cpus);
struct cnet_flat *cnet_flat_create(unsigned int cpus);
u64 cnet_flat_add(struct cnet_flat *flat, struct cnet_word *word, struct cnet_lane *lane,
		  unsigned int cpu, u32 amount);

#endif
