/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* A funnel that follows the machine: callers who share a cache add to the word as one. */
#ifndef CNET_FUNNEL_H
#define CNET_FUNNEL_H

#include "seat.h"
#include "topology.h"
#include "word.h"

/* One batch's result.  @base is valid while @batch holds its number. */
struct cnet_record {
	atomic64_t batch;
	atomic64_t base;
} ____cacheline_aligned;

/**
 * struct cnet_aggregator - where the CPUs of one group meet, in their node's memory
 * @next: in the funnel's list
 * @nr_seats: entries of @seats
 * @open: the number of the batch that is filling, above the sum of its amounts
 * @records: by batch number
 * @seats: one for each CPU
 */
struct cnet_aggregator {
	struct cnet_aggregator *next;
	unsigned int nr_seats;
	atomic64_t open ____cacheline_aligned;
	struct cnet_record records[CNET_RING];
	struct cnet_cell seats[];
};

/* How many of the CPUs are calling. */
enum cnet_load {
	CNET_LOAD_HEAVY,	/* over two thirds: large groups */
	CNET_LOAD_MEDIUM,	/* small groups */
	CNET_LOAD_LIGHT,	/* up to a sixth: the word keeps up, so leaders do not linger */
};

/**
 * struct cnet_funnel - the aggregators in front of a word
 * @aggregators: of both groupings
 * @cpus: that could be calling
 * @size: in bytes
 * @load: a hint that orders nothing, since calls are correct under any mixture of loads
 */
struct cnet_funnel {
	struct cnet_aggregator *aggregators;
	unsigned int cpus;
	size_t size;
	atomic64_t load ____cacheline_aligned;
};

/* grouping.c */
int cnet_funnel_create(struct cnet_funnel *funnel, const struct cnet_topology *topo,
		       struct cnet_lane **lanes);
void cnet_funnel_destroy(struct cnet_funnel *funnel);

/* funnel.c */
u64 cnet_funnel_add(struct cnet_funnel *funnel, struct cnet_word *word, struct cnet_lane *lane,
		    u32 amount);

#endif
