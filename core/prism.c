// SPDX-License-Identifier: GPL-2.0-only OR MIT
/*
 * The prism of Shavit and Zemach, "Diffracting Trees".  Two tokens that meet in
 * a slot leave on opposite wires, which equals two flips of the toggle.
 *
 * The paper's tokens swap their ids and then lock each other's records.  Here a
 * slot is one number that only grows, and is odd while a token waits.  Whoever
 * makes it even ends that wait: a partner, and they have met, or the waiter,
 * and it has withdrawn.  One compare-and-swap decides between them, nobody
 * depends on a token that has stalled, and no number comes back to be mistaken
 * for an earlier one.  A meeting passes no data, so all accesses are relaxed.
 */
#include "prism.h"

#define MAX_SLOTS	32
#define CPUS_PER_SLOT	16

/* The traffic of a layer is spread over its balancers, so a tree's prisms halve. */
unsigned int cnet_prism_slots(unsigned int cpus, unsigned int balancers_in_layer)
{
	unsigned int slots = DIV_ROUND_UP(cpus / balancers_in_layer, CPUS_PER_SLOT);

	return roundup_pow_of_two(clamp_t(unsigned int, slots, 1, MAX_SLOTS));
}

static enum cnet_meeting meet(atomic64_t *slot, unsigned int patience)
{
	s64 seen = atomic64_read(slot);

	if (!atomic64_try_cmpxchg_relaxed(slot, &seen, seen + 1))
		return CNET_MET_NOBODY;
	if (seen & 1)
		return CNET_MET_SOUTH;

	seen++;
	while (patience--) {
		cpu_relax();
		if (atomic64_read(slot) != seen)
			return CNET_MET_NORTH;
	}
	if (atomic64_try_cmpxchg_relaxed(slot, &seen, seen + 1))
		return CNET_MET_NOBODY;
	return CNET_MET_NORTH;
}

/* Each node has its own stretch of a large prism, since a meeting within one is cheap. */
static unsigned int pick_slot(struct cnet_lane *lane, unsigned int slots)
{
	if (slots == 1)
		return 0;
	return (lane->rank * slots + (cnet_lane_random(lane) & (slots - 1))) / lane->nr_nodes;
}

/*
 * Patience grows with meetings and falls with misses, down to none.  Where a
 * balancer has few CPUs to serve, its toggle is cheaper than a meeting, so there
 * it grows slowly and falls fast.  Behind a large prism the toggle has a long
 * queue, and it is the other way round.
 */
enum cnet_meeting cnet_prism_visit(struct cnet_cell *prism, unsigned int slots,
				   struct cnet_lane *lane)
{
	enum cnet_meeting result = meet(&prism[pick_slot(lane, slots)].word, lane->patience);

	if (result == CNET_MET_NOBODY) {
		lane->patience = lane->patience * (slots > 1 ? 7 : 4) / 8;
	} else {
		lane->patience = min_t(u32, lane->patience + (slots > 1 ? CNET_MAX_PATIENCE : 1),
				       CNET_MAX_PATIENCE);
		cnet_stat_add(&lane->diffracted, 1);
	}
	return result;
}
