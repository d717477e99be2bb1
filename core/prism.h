/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* The meeting slots in front of a diffracting balancer's toggle. */
#ifndef CNET_PRISM_H
#define CNET_PRISM_H

#include "lane.h"

/* The values of a meeting are the balancer's outputs. */
enum cnet_meeting {
	CNET_MET_NORTH,
	CNET_MET_SOUTH,
	CNET_MET_NOBODY,
};

#define CNET_PRISM_EPOCH	4096
#define CNET_PRISM_PROBE	4
#define CNET_MAX_PATIENCE	16

unsigned int cnet_prism_slots(unsigned int cpus, unsigned int balancers_in_layer);
enum cnet_meeting cnet_prism_visit(struct cnet_cell *prism, unsigned int slots,
				   struct cnet_lane *lane);

/*
 * A lane that has given the prisms up must try them again some day, and that
 * is of use only if others try at the same time.  The count is the clock that
 * they share for free: each lane probes as the count enters a new epoch, unless
 * its values are consecutive, which shows that it is alone.
 */
static inline void cnet_prism_note(struct cnet_lane *lane, unsigned int first_slots, u64 index)
{
	if (unlikely((index ^ lane->last) >= CNET_PRISM_EPOCH) && index != lane->last + 1)
		lane->patience = first_slots > 1 ? CNET_MAX_PATIENCE : CNET_PRISM_PROBE;
	lane->last = index;
}

#endif
