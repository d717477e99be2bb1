/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/*
 * A counter that is one word, and never wraps.
 *
 * A blind atomic add is the fast way under contention, but it cannot refuse.
 * So whoever finds the word within CNET_WORD_MARGIN of the top raises a flag,
 * and from then on adds are checked.  A caller can overrun the mark only once
 * before it raises the flag itself, and by less than 2^32; the margin outlasts
 * four times as many callers as Linux can have threads.
 */
#ifndef CNET_WORD_H
#define CNET_WORD_H

#include "platform.h"

#define CNET_WORD_MARGIN	(1ULL << 56)

/**
 * struct cnet_word - the word and its flag, two cache lines apart
 * @value: the next value to hand out
 * @unused: keeps the prefetcher from pairing them
 * @careful: nonzero near the top; a hint that orders nothing
 */
struct cnet_word {
	atomic64_t value;
	u64 unused[15];
	atomic64_t careful;
};

void cnet_word_init(struct cnet_word *word, u64 start);
int cnet_word_add_carefully(struct cnet_word *word, u64 amount, u64 *first);

/* Fully ordered, like every value-returning atomic. */
static __always_inline u64 cnet_word_add_blindly(struct cnet_word *word, u64 amount)
{
	u64 first = atomic64_fetch_add(amount, &word->value);

	if (unlikely(first >= U64_MAX - CNET_WORD_MARGIN))
		atomic64_set(&word->careful, 1);
	return first;
}

static __always_inline int cnet_word_add(struct cnet_word *word, u32 amount, u64 *first)
{
	if (unlikely(atomic64_read(&word->careful)))
		return cnet_word_add_carefully(word, amount, first);
	*first = cnet_word_add_blindly(word, amount);
	return 0;
}

#endif
