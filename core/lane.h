/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/*
 * A lane is what one CPU keeps of a counter.  A call has its lane to itself
 * from start to end: the kernel turns preemption off, and elsewhere each thread
 * owns one.  So lanes need no lock, and their number bounds the tokens in
 * flight, the papers' n.
 */
#ifndef CNET_LANE_H
#define CNET_LANE_H

#include "platform.h"

/* A word with a cache line to itself. */
struct cnet_cell {
	atomic64_t word;
} ____cacheline_aligned;

/**
 * struct cnet_lane - one CPU's state
 * @entry: the balancer where its tokens enter
 * @last: the index that its last token took
 * @patience: pauses to wait in a prism; zero skips the prisms
 * @seed: picks prism slots
 * @tokens: see &struct cnet_counter_info
 * @diffracted: likewise
 * @batched: likewise
 *
 * Other CPUs only ever read the statistics.
 */
struct cnet_lane {
	const struct cnet_balancer *entry;
	u64 last;
	u32 patience;
	u32 seed;
	u64 tokens;
	u64 diffracted;
	u64 batched;
} ____cacheline_aligned;

static inline void cnet_stat_add(u64 *stat, u64 amount)
{
	WRITE_ONCE(*stat, *stat + amount);
}

#endif
