// SPDX-License-Identifier: GPL-2.0-only OR MIT
/*
 * Lynch, Shavit, Shvartsman and Touitou, Definition 2.5: an operation is
 * non-linearizable if one with a higher value ended before it started.  So one
 * sort by value, and a pass from the top that remembers the earliest end, finds
 * them all.
 */
#include <stdlib.h>

#include "core/config.h"
#include "history.h"

static int by_value(const void *a, const void *b)
{
	const struct operation *x = a, *y = b;

	if (x->value != y->value)
		return x->value < y->value ? -1 : 1;
	return (x->line > y->line) - (x->line < y->line);
}

static void find_repeats_and_gaps(const struct history *history, struct verdict *verdict)
{
	size_t i;

	for (i = 1; i < history->count; i++) {
		const struct operation *pair = &history->ops[i - 1];
		u64 step = pair[1].value - pair[0].value;

		if (!step && !verdict->duplicates++)
			memcpy(verdict->duplicate, pair, sizeof(verdict->duplicate));
		if (step > 1) {
			if (!verdict->missing)
				verdict->first_missing = pair[0].value + 1;
			verdict->missing += step - 1;
		}
	}
}

static void find_inversions(const struct history *history, struct verdict *verdict)
{
	/* The first to end: of all passed so far, and of those with higher values. */
	const struct operation *passed = NULL, *higher = NULL;
	size_t i;

	for (i = history->count; i--;) {
		const struct operation *op = &history->ops[i];

		if (passed && op[0].value != op[1].value)
			higher = passed;
		if (!passed || stamp_before(op->end, passed->end))
			passed = op;
		if (!higher || !stamp_before(higher->end, op->start))
			continue;
		if (!verdict->non_linearizable++ ||
		    !stamp_before(verdict->inversion[1].end, op->end)) {
			verdict->inversion[0] = *higher;
			verdict->inversion[1] = *op;
		}
	}
}

/* Leaves @history sorted by value. */
void history_judge(struct history *history, struct verdict *verdict)
{
	*verdict = (struct verdict) { .operations = history->count };
	if (!history->count)
		return;
	qsort(history->ops, history->count, sizeof(*history->ops), by_value);
	find_repeats_and_gaps(history, verdict);
	find_inversions(history, verdict);
}

bool verdict_keeps(const struct verdict *verdict, unsigned int guarantee)
{
	return !verdict->duplicates && (guarantee == CNET_UNIQUE || !verdict->missing) &&
	       (guarantee != CNET_LINEARIZABLE || !verdict->non_linearizable);
}

void put_verdict(json_object *object, const struct verdict *verdict, unsigned int guarantee)
{
	put_count(object, "operations", verdict->operations);
	put_count(object, "duplicates", verdict->duplicates);
	put_count(object, "missing", verdict->missing);
	put_count(object, "non_linearizable", verdict->non_linearizable);
	/* Definition 2.6 */
	put_real(object, "non_linearizable_fraction",
		 (double)verdict->non_linearizable / (verdict->operations ?: 1));
	put_text(object, "guarantee", cnet_guarantee_names[guarantee]);
	put_bool(object, "holds", verdict_keeps(verdict, guarantee));
}
