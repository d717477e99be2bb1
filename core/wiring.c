// SPDX-License-Identifier: GPL-2.0-only OR MIT
/*
 * The bitonic and periodic networks of Aspnes, Herlihy and Shavit, "Counting
 * Networks", and the counting tree of Shavit and Zemach, "Diffracting Trees".
 *
 * The paper builds Merger[w] from even and odd subsequences, which crosses
 * wires.  We use the isomorphic drawing in which lines stay straight: a merger
 * folds each block of lines about its middle and then halves it repeatedly.
 * Every aligned block of lines is then a whole smaller bitonic network up to
 * the layer where it is merged, and that is what a NUMA node is given.
 */
#include "wiring.h"

static void add_gate(struct cnet_wiring *wiring, unsigned int north, unsigned int south)
{
	wiring->gates[wiring->nr_gates++] = (struct cnet_gate) {
		.layer = wiring->depth,
		.line = { north, south },
	};
}

/*
 * Join each of the first @lines lines to the one whose number differs in the
 * bits of @mask.  A mask of size - 1 folds blocks of that size, and one of
 * size / 2 joins their halves.
 */
static void add_layer(struct cnet_wiring *wiring, unsigned int lines, unsigned int mask)
{
	unsigned int line;

	for (line = 0; line < lines; line++)
		if (line < (line ^ mask))
			add_gate(wiring, line, line ^ mask);
	wiring->depth++;
}

static void wire_bitonic(struct cnet_wiring *wiring)
{
	unsigned int size, half;

	for (size = 2; size <= wiring->width; size *= 2) {
		add_layer(wiring, wiring->width, size - 1);
		for (half = size / 4; half; half /= 2)
			add_layer(wiring, wiring->width, half);
	}
}

static void wire_periodic(struct cnet_wiring *wiring)
{
	unsigned int block, size;

	for (block = 1; block < wiring->width; block *= 2)
		for (size = wiring->width; size > 1; size /= 2)
			add_layer(wiring, wiring->width, size - 1);
}

/* Level k decides bit k of the output, so the north subtree feeds the even ones. */
static void wire_tree(struct cnet_wiring *wiring)
{
	unsigned int reached;

	for (reached = 1; reached < wiring->width; reached *= 2)
		add_layer(wiring, reached, reached);
}

unsigned int cnet_wiring_depth(enum cnet_algorithm shape, unsigned int width)
{
	unsigned int k = ilog2(width);

	if (shape == CNET_ALGORITHM_BITONIC)
		return k * (k + 1) / 2;
	return shape == CNET_ALGORITHM_PERIODIC ? k * k : k;
}

static unsigned int inputs_of(enum cnet_algorithm shape, unsigned int width)
{
	return shape == CNET_ALGORITHM_TREE ? 1 : width;
}

/* Lynch, Shavit, Shvartsman and Touitou, Corollary 3.10 */
static unsigned int padding_layers(enum cnet_algorithm shape, unsigned int width, unsigned int k)
{
	return k ? cnet_wiring_depth(shape, width) * (k - 2) : 0;
}

size_t cnet_wiring_gates(enum cnet_algorithm shape, unsigned int width, unsigned int padding)
{
	size_t idle = (size_t)padding_layers(shape, width, padding) * inputs_of(shape, width);

	if (shape == CNET_ALGORITHM_TREE)
		return idle + width - 1;
	return idle + cnet_wiring_depth(shape, width) * width / 2;
}

/* The arguments have been through cnet_config_check(). */
struct cnet_wiring *cnet_wiring_create(enum cnet_algorithm shape, unsigned int width,
				       unsigned int padding)
{
	size_t gates = cnet_wiring_gates(shape, width, padding);
	struct cnet_wiring *wiring;
	unsigned int line;

	wiring = cnet_alloc(sizeof(*wiring) + gates * sizeof(*wiring->gates), NUMA_NO_NODE);
	if (!wiring)
		return NULL;
	wiring->width = width;
	wiring->inputs = inputs_of(shape, width);
	for (; wiring->depth < padding_layers(shape, width, padding); wiring->depth++)
		for (line = 0; line < wiring->inputs; line++)
			add_gate(wiring, line, line);

	if (shape == CNET_ALGORITHM_BITONIC)
		wire_bitonic(wiring);
	else if (shape == CNET_ALGORITHM_PERIODIC)
		wire_periodic(wiring);
	else
		wire_tree(wiring);
	return wiring;
}

void cnet_wiring_destroy(struct cnet_wiring *wiring)
{
	cnet_free(wiring);
}
