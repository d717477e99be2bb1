/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* A counter of any algorithm: all that the users of core/ need to call. */
#ifndef CNET_ENGINE_H
#define CNET_ENGINE_H

#include "config.h"
#include "network.h"
#include "word.h"

/**
 * struct cnet_engine - a counter; read-only once created, but for @locked
 * @args: as resolved
 * @topo: the machine, which outlives the engine
 * @word: the count, unless there is a network
 * @net: the network, if any
 * @locked: the spinlock baseline
 * @lanes: one for each CPU of @topo, in its node's memory
 */
struct cnet_engine {
	struct cnet_counter_args args;
	const struct cnet_topology *topo;
	struct cnet_word *word;
	struct cnet_network *net;
	struct cnet_locked {
		raw_spinlock_t lock;	/* protects value */
		atomic64_t value;
	} locked ____cacheline_aligned;
	struct cnet_lane *lanes[];
};

/* engine.c */
int cnet_engine_create(const struct cnet_counter_args *args, const struct cnet_topology *topo,
		       struct cnet_engine **out);
void cnet_engine_destroy(struct cnet_engine *engine);
u64 cnet_engine_peek(const struct cnet_engine *engine);
void cnet_engine_info(const struct cnet_engine *engine, struct cnet_counter_info *info);
int cnet_engine_subnet_info(const struct cnet_engine *engine, struct cnet_subnet_info *info);

/* fetch.c; the caller has the lane of @cpu to itself, see lane.h */
int cnet_engine_fetch_inc(struct cnet_engine *engine, unsigned int cpu, u64 *value);
int cnet_engine_fetch_many(struct cnet_engine *engine, unsigned int cpu, u64 *values,
			   unsigned int count);

#endif
