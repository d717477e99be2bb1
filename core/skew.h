/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* The skew and reverse-skew filters: linearizable, and no token waits for another. */
#ifndef CNET_SKEW_H
#define CNET_SKEW_H

#include "lane.h"

/**
 * struct cnet_skew - a folded filter
 * @reverse: which of the two
 * @layers: its layer depth
 * @order: log2 of the rows that it is folded onto
 * @capacity: edges in a multibalancer
 * @stride: bytes from one multibalancer to the next
 * @starving: tokens that have been overtaken too often; a hint that orders nothing
 * @folded: the multibalancers, layer by layer
 */
struct cnet_skew {
	bool reverse;
	unsigned int layers;
	unsigned int order;
	unsigned int capacity;
	size_t stride;
	atomic64_t starving;
	struct cnet_cell folded[];
};

u64 cnet_skew_size(bool reverse, unsigned int tokens, unsigned int width);
struct cnet_skew *cnet_skew_create(bool reverse, unsigned int tokens, unsigned int width);
u64 cnet_skew_pass(struct cnet_skew *filter, u64 wire);

/* New tokens should stay outside for now. */
static inline bool cnet_skew_is_closed(const struct cnet_skew *filter)
{
	return atomic64_read(&filter->starving);
}

#endif
