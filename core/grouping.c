// SPDX-License-Identifier: GPL-2.0-only OR MIT
/*
 * Decides which CPUs share an aggregator of the funnel, and builds those.
 *
 * A call queues behind its group at the aggregator, and then behind the other
 * groups at the main word, where a turn takes longer.  So a group should have
 * somewhat more than the square root of all CPUs.  It never spans nodes; within
 * one, small caches are joined whole and a large one is split evenly.  Neither
 * makes a group more than half as large again as the ideal.
 */
#include "funnel.h"

static unsigned int ideal_size(unsigned int cpus)
{
	unsigned int size = 1;

	while (size * size < 2 * cpus)
		size++;
	return size;
}

static bool same_cache(const struct cnet_place *a, const struct cnet_place *b)
{
	return a->rank == b->rank && a->cache == b->cache;
}

static struct cnet_aggregator *new_aggregator(struct cnet_funnel *funnel, unsigned int seats,
					      int node)
{
	size_t size = sizeof(struct cnet_aggregator) + seats * sizeof(struct cnet_cell);
	struct cnet_aggregator *agg = cnet_alloc(size, node);
	u32 i;

	if (!agg)
		return NULL;
	/* As if a lap had gone before. */
	for (i = 0; i < CNET_RING; i++)
		atomic64_set(&agg->records[i].batch, i - CNET_RING);
	agg->next = funnel->aggregators;
	funnel->aggregators = agg;
	funnel->size += size;
	return agg;
}

/* Of those that share a cache with @first and have no seat yet. */
static unsigned int count_unseated(const struct cnet_topology *topo, struct cnet_lane **lanes,
				   unsigned int first)
{
	unsigned int cpu, count = 0;

	for (cpu = first; cpu < topo->nr_cpus; cpu++)
		count += !lanes[cpu]->seat && same_cache(&topo->cpu[first], &topo->cpu[cpu]);
	return count;
}

static void seat_neighbours(struct cnet_aggregator *agg, const struct cnet_topology *topo,
			    struct cnet_lane **lanes, unsigned int first, unsigned int count)
{
	unsigned int cpu;

	for (cpu = first; count; cpu++) {
		if (lanes[cpu]->seat || !same_cache(&topo->cpu[first], &topo->cpu[cpu]))
			continue;
		lanes[cpu]->aggregator = agg;
		lanes[cpu]->seat = &agg->seats[agg->nr_seats++];
		count--;
	}
}

/* Start with CPU @first, and take in later caches of its node while they fit. */
static void fill_group(struct cnet_aggregator *agg, const struct cnet_topology *topo,
		       struct cnet_lane **lanes, unsigned int first, unsigned int ideal)
{
	unsigned int cpu, count = count_unseated(topo, lanes, first);
	unsigned int parts = (count + ideal / 2) / ideal ?: 1;

	seat_neighbours(agg, topo, lanes, first, DIV_ROUND_UP(count, parts));
	for (cpu = first; cpu < topo->nr_cpus; cpu++) {
		if (lanes[cpu]->seat || topo->cpu[cpu].rank != topo->cpu[first].rank)
			continue;
		count = count_unseated(topo, lanes, cpu);
		if (agg->nr_seats + count > ideal + ideal / 4)
			break;
		seat_neighbours(agg, topo, lanes, cpu, count);
	}
}

/* Seats each of @lanes.  After -ENOMEM the caller still destroys @funnel. */
int cnet_funnel_create(struct cnet_funnel *funnel, const struct cnet_topology *topo,
		       struct cnet_lane **lanes)
{
	unsigned int cpu, ideal = ideal_size(topo->nr_cpus);
	struct cnet_aggregator *agg;

	for (cpu = 0; cpu < topo->nr_cpus; cpu++) {
		if (lanes[cpu]->seat)
			continue;
		agg = new_aggregator(funnel, ideal + ideal / 2,
				     topo->nodes[topo->cpu[cpu].rank].id);
		if (!agg)
			return -ENOMEM;
		fill_group(agg, topo, lanes, cpu, ideal);
	}
	return 0;
}

void cnet_funnel_destroy(struct cnet_funnel *funnel)
{
	struct cnet_aggregator *agg;

	while ((agg = funnel->aggregators)) {
		funnel->aggregators = agg->next;
		cnet_free(agg);
	}
}
