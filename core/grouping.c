// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* Decides which CPUs share an aggregator of the funnel, and builds those. */
#include "funnel.h"

static bool same_group(const struct cnet_place *a, const struct cnet_place *b)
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
	funnel->nr_aggregators++;
	funnel->size += size;
	return agg;
}

/* Seats each of @lanes.  After -ENOMEM the caller still destroys @funnel. */
int cnet_funnel_create(struct cnet_funnel *funnel, const struct cnet_topology *topo,
		       struct cnet_lane **lanes)
{
	unsigned int first, cpu, seats;
	struct cnet_aggregator *agg;

	for (first = 0; first < topo->nr_cpus; first++) {
		const struct cnet_place *place = &topo->cpu[first];

		if (lanes[first]->aggregator)
			continue;
		for (seats = 0, cpu = first; cpu < topo->nr_cpus; cpu++)
			seats += same_group(place, &topo->cpu[cpu]);
		agg = new_aggregator(funnel, seats, topo->nodes[place->rank].id);
		if (!agg)
			return -ENOMEM;
		for (cpu = first; cpu < topo->nr_cpus; cpu++) {
			if (!same_group(place, &topo->cpu[cpu]))
				continue;
			lanes[cpu]->aggregator = agg;
			lanes[cpu]->seat = &agg->seats[agg->nr_seats++];
		}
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
