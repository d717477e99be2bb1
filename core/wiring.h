/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* The shapes of the counting networks, as data. */
#ifndef CNET_WIRING_H
#define CNET_WIRING_H

#include "platform.h"

/**
 * struct cnet_gate - where a balancer stands in the wire diagram
 * @layer: counted from the inputs
 * @line: the two lines that it joins; odd tokens leave on the first.  Padding
 *	names one line twice.
 */
struct cnet_gate {
	u16 layer;
	u16 line[2];
};

/**
 * struct cnet_wiring - a network of balancers on parallel lines
 * @width: lines; line i ends in output i
 * @inputs: tokens enter on the lines below this
 * @depth: layers
 * @nr_gates: entries of @gates
 * @gates: in order of layer
 */
struct cnet_wiring {
	unsigned int width;
	unsigned int inputs;
	unsigned int depth;
	unsigned int nr_gates;
	struct cnet_gate gates[];
};

unsigned int cnet_wiring_depth(enum cnet_algorithm shape, unsigned int width);
size_t cnet_wiring_gates(enum cnet_algorithm shape, unsigned int width, unsigned int padding);
struct cnet_wiring *cnet_wiring_create(enum cnet_algorithm shape, unsigned int width,
				       unsigned int padding);
void cnet_wiring_destroy(struct cnet_wiring *wiring);

#endif
