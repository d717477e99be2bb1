/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/*
 * The timing theorems.  LSST is Lynch, Shavit, Shvartsman and Touitou; MPT is
 * Mavronicolas, Papatriantafilou and Tsigas.  All assume a network that counts.
 */
#ifndef CNET_THEOREMS_H
#define CNET_THEOREMS_H

#include "timed.h"

/**
 * struct theorem - a condition on a network and its timing
 * @name: as cited; NULL ends the list
 * @option: for --theorem
 * @applies: whether the condition holds
 * @construct: the violating schedule; NULL if the condition is sufficient instead
 */
struct theorem {
	const char *name;
	const char *option;
	bool (*applies)(const struct graph *graph, const struct timing *timing);
	void (*construct)(struct schedule *schedule, const struct graph *graph,
			  const struct timing *timing);
};

/* In the order in which they are tried. */
extern const struct theorem theorems[];

long double uncovered_ticks(const struct graph *graph, const struct timing *timing);

#endif
