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

/* A funnel groups the CPUs twice; see grouping.c. */
enum cnet_grouping { CNET_LARGE_GROUPS, CNET_SMALL_GROUPS, CNET_GROUPINGS };

/* Where a CPU's calls enter a funnel, and its own seat there. */
struct cnet_member {
	struct cnet_aggregator *aggregator;
	struct cnet_cell *seat;
};

/**
 * struct cnet_lane - one CPU's state
 * @entry: the balancer where its tokens enter
 * @member: of a funnel, for each grouping
 * @lease_next: the next value of its block
 * @lease_end: the end of that block
 * @last: where its last call left the count
 * @alone: funnelled calls in a row with nobody else's in between
 * @patience: pauses to wait in a prism; zero skips the prisms
 * @seed: see cnet_lane_random()
 * @rank: of its node
 * @nr_nodes: with CPUs
 * @tokens: see &struct cnet_counter_info
 * @diffracted: likewise
 * @batched: likewise
 * @funnelled: likewise
 * @batches: likewise
 *
 * Other CPUs only ever read the statistics.
 */
struct cnet_lane {
	const struct cnet_balancer *entry;
	struct cnet_member member[CNET_GROUPINGS];
	u64 lease_next;
	u64 lease_end;
	u64 last;
	u32 alone;
	u32 patience;
	u32 seed;
	u16 rank;
	u16 nr_nodes;
	u64 tokens;
	u64 diffracted;
	u64 batched;
	u64 funnelled;
	u64 batches;
} ____cacheline_aligned;

/* Sixteen bits, good enough to spread tokens. */
static inline u32 cnet_lane_random(struct cnet_lane *lane)
{
	lane->seed = lane->seed * 1664525 + 1013904223;
	return lane->seed >> 16;
}

static inline void cnet_stat_add(u64 *stat, u64 amount)
{
	WRITE_ONCE(*stat, *stat + amount);
}

#endif
