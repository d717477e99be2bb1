// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* The one-word counter near the end of its range; see word.h. */
#include "word.h"

void cnet_word_init(struct cnet_word *word, u64 start)
{
	atomic64_set(&word->value, start);
	atomic64_set(&word->careful, start >= U64_MAX - CNET_WORD_MARGIN);
}

int cnet_word_add_carefully(struct cnet_word *word, u64 amount, u64 *first)
{
	s64 old = atomic64_read(&word->value);

	do {
		if (amount > U64_MAX - old)
			return -EOVERFLOW;
	} while (!atomic64_try_cmpxchg(&word->value, &old, old + amount));

	*first = old;
	return 0;
}
