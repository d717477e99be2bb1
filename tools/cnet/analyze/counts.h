/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* Does a network count? */
#ifndef CNET_COUNTS_H
#define CNET_COUNTS_H

#include "graph.h"

#define DEFAULT_STATES	1000000

/**
 * struct counting - the answer
 * @answer: only the search of all states says yes
 * @exact: that search came to an end
 * @states: that it visited
 * @tokens: that the seeded search sent
 * @inputs: if no: tokens sent one by one on these lines; the caller frees it
 * @length: of @inputs
 * @output: where the last of them left, which is not (@length - 1) mod width
 */
struct counting {
	enum { COUNTS_UNKNOWN, COUNTS_YES, COUNTS_NO } answer;
	bool exact;
	u64 states;
	u64 tokens;
	unsigned int *inputs;
	size_t length;
	unsigned int output;
};

void decide_counting(const struct graph *graph, u64 most_states, u64 seed, struct counting *result);

#endif
