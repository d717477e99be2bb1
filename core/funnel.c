// SPDX-License-Identifier: GPL-2.0-only OR MIT
/*
 * Our variant of Roh, Wei, Ruppert, Fatourou, Jayanti and Shun's aggregating
 * funnel, of which flat.c is the original.
 *
 * Callers who share a cache share an aggregator, so only one add of each batch
 * leaves that cache.  And the aggregator's word holds the number of the open
 * batch beside its sum: one add tells a caller its batch and its place there,
 * and it waits on a line that is written once, with its result.  The first of a
 * batch leads it.  The main word can take only so many adds a second, so under
 * load the leader holds its batch open for as long as callers keep coming.
 */
#include "funnel.h"

#define LINGER_PAUSES	4	/* a few transfers within a cache */
#define TYPICAL_AMOUNT	16	/* a call for more cannot assume that others are like it */

static struct cnet_record *record_of(struct cnet_aggregator *agg, u32 batch)
{
	return &agg->records[batch % CNET_RING];
}

static void wait_for_batch(struct cnet_aggregator *agg, u32 batch)
{
	/* Pairs with the release in lead(). */
	atomic64_cond_read_acquire(&record_of(agg, batch)->batch, VAL == batch);
}

/* Each caller joins at most once, so this ends within a round for each seat. */
static void linger(struct cnet_aggregator *agg)
{
	u32 before = 0, sum;
	unsigned int i;

	while ((sum = atomic64_read(&agg->open)) != before && sum < agg->nr_seats) {
		before = sum;
		for (i = 0; i < LINGER_PAUSES; i++)
			cpu_relax();
	}
}

static u64 lead(struct cnet_aggregator *agg, struct cnet_word *word, u32 batch, enum cnet_load load)
{
	struct cnet_record *record = record_of(agg, batch);
	u32 sum;
	u64 base;

	wait_for_batch(agg, batch - 1);
	if (load != CNET_LOAD_LIGHT)
		linger(agg);
	sum = atomic64_xchg(&agg->open, (u64)(batch + 1) << 32);
	base = cnet_word_add_blindly(word, sum);

	if (!(batch % CNET_HALF_RING))
		cnet_seats_wait_past(agg->seats, agg->nr_seats, batch - CNET_HALF_RING);
	atomic64_set(&record->base, base);
	atomic64_set_release(&record->batch, batch);
	return base;
}

/*
 * Between two calls of ours, each of the others makes about one, which counts them
 * for free.  One caller an epoch judges the load for all: if each judged for itself,
 * they would spread over both groupings and fill neither.
 */
static void count_callers(struct cnet_funnel *funnel, struct cnet_lane *lane, u64 first, u32 amount)
{
	u64 between = first - lane->last;
	enum cnet_load load = CNET_LOAD_HEAVY;

	lane->last = first + amount;
	lane->alone = between ? 0 : lane->alone + 1;
	if (!cnet_ends_epoch(first, amount) || amount > TYPICAL_AMOUNT)
		return;
	if (between <= funnel->cpus * amount / 6)
		load = CNET_LOAD_LIGHT;
	else if (between <= funnel->cpus * amount * 2 / 3)
		load = CNET_LOAD_MEDIUM;
	if (load != atomic64_read(&funnel->load))
		atomic64_set(&funnel->load, load);
}

/**
 * cnet_funnel_add() - add to the word as part of a batch
 * @funnel: the word's
 * @word: the main word, to which others may add directly
 * @lane: the caller's own
 * @amount: from 1 to %CNET_FUNNEL_MAX_AMOUNT
 *
 * Linearizable: every call of a batch takes effect at its leader's add, which
 * comes after they all began and before any returns.
 *
 * Return: the first value of the caller's range.
 */
u64 cnet_funnel_add(struct cnet_funnel *funnel, struct cnet_word *word, struct cnet_lane *lane,
		    u32 amount)
{
	enum cnet_load load = atomic64_read(&funnel->load);
	enum cnet_grouping groups = load == CNET_LOAD_HEAVY ? CNET_LARGE_GROUPS : CNET_SMALL_GROUPS;
	struct cnet_aggregator *agg = lane->member[groups].aggregator;
	struct cnet_cell *seat = lane->member[groups].seat;
	u32 batch, offset;
	u64 open, first;

	cnet_seat_enter(seat);
	open = atomic64_fetch_add(amount, &agg->open);
	batch = open >> 32;
	offset = open;
	cnet_seat_show(seat, batch);

	if (offset) {
		wait_for_batch(agg, batch);
		first = atomic64_read(&record_of(agg, batch)->base) + offset;
	} else {
		first = lead(agg, word, batch, load);
		cnet_stat_add(&lane->batches, 1);
	}
	cnet_seat_leave(seat);
	count_callers(funnel, lane, first, amount);
	cnet_stat_add(&lane->funnelled, 1);
	return first;
}
