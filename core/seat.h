/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/*
 * How a funnel reuses its records.  They form a ring, and a slow caller may not
 * yet have read one when the ring comes round.  So each caller shows where it is
 * in a seat, a line that stays in its own cache, and twice in a lap a leader
 * waits until no seat is in the half that it will write next.
 */
#ifndef CNET_SEAT_H
#define CNET_SEAT_H

#include "lane.h"

#define CNET_RING		128
#define CNET_HALF_RING		(CNET_RING / 2)

/* Larger amounts gain little from a funnel, and would let positions overrun 31 bits. */
#define CNET_FUNNEL_MAX_AMOUNT	1024

#define CNET_SEAT_EMPTY		0
#define CNET_SEAT_ENTERING	1
#define CNET_SEAT_AT		(1LL << 32)

/*
 * These releases pair with the acquire below: a caller's reads of a record come
 * before its reuse.  The caller's fully ordered add to the aggregator follows
 * cnet_seat_enter(), so any leader that has seen that add sees the seat taken.
 */
static inline void cnet_seat_enter(struct cnet_cell *seat)
{
	atomic64_set_release(&seat->word, CNET_SEAT_ENTERING);
}

static inline void cnet_seat_show(struct cnet_cell *seat, u32 position)
{
	atomic64_set_release(&seat->word, CNET_SEAT_AT | position);
}

static inline void cnet_seat_leave(struct cnet_cell *seat)
{
	atomic64_set_release(&seat->word, CNET_SEAT_EMPTY);
}

/* Those waited for have their results already, so they wait for nobody. */
static inline void cnet_seats_wait_past(struct cnet_cell *seats, unsigned int count, u32 position)
{
	unsigned int i;

	for (i = 0; i < count; i++)
		atomic64_cond_read_acquire(&seats[i].word, VAL == CNET_SEAT_EMPTY ||
					   (VAL & CNET_SEAT_AT && (s32)((u32)VAL - position) >= 0));
}

#endif
