// SPDX-License-Identifier: GPL-2.0-only OR MIT
/*
 * Whether a funnel pays depends on the machine, on the callers' own work, and
 * on whether it costs them a system call.  No caller can tell by itself: when all
 * others take the funnel, the word looks idle.  But the word is a free and exact
 * record of everybody's throughput.  So the caller whose add ends an epoch looks
 * at the clock, and from time to time all try the other way and keep the faster.
 * Trials that fail grow rarer, which bounds what they cost.
 *
 * Both ways are correct at any time and in any mixture; all this is only speed.
 */
#include "tuner.h"

#define VALUES_PER_CPU	32	/* in a window; a batch more or less is then noise */
#define MIN_PATIENCE	32
#define MAX_PATIENCE	256
#define CROWD		4	/* values taken by others while we look twice */
#define COST_SHIFT	8	/* costs are nanoseconds in fixed point */

void cnet_tuner_init(struct cnet_tuner *tuner, struct cnet_word *word, unsigned int cpus)
{
	tuner->window = max_t(u32, 2 * CNET_COUNTER_EPOCH, VALUES_PER_CPU * cpus);
	tuner->settling = true;
	tuner->patience = MIN_PATIENCE;
	atomic64_set(&word->tunable, cpus >= CNET_TUNER_MIN_CPUS);
}

static bool is_crowded(const struct cnet_word *word)
{
	u64 before = atomic64_read(&word->value);

	cpu_relax();
	cpu_relax();
	return atomic64_read(&word->value) - before >= CROWD;
}

static void change_way(struct cnet_tuner *tuner, struct cnet_word *word, bool funnelled)
{
	atomic64_set(&word->funnelled, funnelled);
	tuner->settling = true;
}

/* The funnel has to win clearly, since it also makes callers wait for each other. */
static void end_trial(struct cnet_tuner *tuner, struct cnet_word *word, u64 cost, u64 now)
{
	bool funnelled = atomic64_read(&word->funnelled);
	u64 funnel = funnelled ? cost : tuner->cost, direct = funnelled ? tuner->cost : cost;
	bool pays = funnel + funnel / 16 < direct;

	tuner->probing = false;
	tuner->probe_ns = now + (now - tuner->probe_ns) * tuner->patience;
	if (pays == funnelled) {
		tuner->cost = cost;
		tuner->patience = MIN_PATIENCE;
	} else {
		change_way(tuner, word, pays);
		tuner->patience = min_t(u16, 2 * tuner->patience, MAX_PATIENCE);
	}
}

static void consider_trial(struct cnet_tuner *tuner, struct cnet_word *word, u64 cost, u64 now)
{
	bool funnelled = atomic64_read(&word->funnelled);
	/* A funnel whose traffic has halved is serving some other load by now. */
	bool due = now >= tuner->probe_ns || (funnelled && cost / 2 > tuner->cost);

	if (!due || (!funnelled && !is_crowded(word)))
		return;
	tuner->probing = true;
	tuner->probe_ns = now;
	tuner->cost = cost;
	change_way(tuner, word, !funnelled);
}

static bool try_lock(struct cnet_tuner *tuner)
{
	return !atomic64_xchg(&tuner->busy, 1);
}

static void unlock(struct cnet_tuner *tuner)
{
	/* Pairs with the exchange in try_lock(). */
	atomic64_set_release(&tuner->busy, 0);
}

/* The word has just been seen at @value. */
void cnet_tuner_tick(struct cnet_tuner *tuner, struct cnet_word *word, u64 value)
{
	u64 now, cost;
	s64 taken;

	if (!atomic64_read(&word->tunable) || !try_lock(tuner))
		return;
	taken = value - tuner->since_value;
	if (tuner->settling || taken >= tuner->window) {
		now = cnet_clock();
		if (tuner->settling) {
			tuner->settling = false;
		} else {
			cost = div64_u64((now - tuner->since_ns) << COST_SHIFT, taken);
			(tuner->probing ? end_trial : consider_trial)(tuner, word, cost, now);
		}
		tuner->since_ns = now;
		tuner->since_value = value;
	}
	unlock(tuner);
}

/* A caller has found itself alone in the funnel, which needs no trial. */
void cnet_tuner_give_up(struct cnet_tuner *tuner, struct cnet_word *word)
{
	if (!try_lock(tuner))
		return;
	tuner->probing = false;
	tuner->probe_ns = 0;
	change_way(tuner, word, false);
	unlock(tuner);
}
