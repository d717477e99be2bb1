// SPDX-License-Identifier: GPL-2.0-only
/* libFuzzer on the reader of networks. */
#include <stdlib.h>

#include "analyze/graph.h"

int LLVMFuzzerTestOneInput(const u8 *data, size_t size)
{
	FILE *file = fmemopen((void *)data, size, "r");
	static struct text text;
	struct graph graph;

	text_init(&text, file, "input", GRAPH_MAX_BYTES);
	/* It is read, or there is a reason; never both. */
	if (graph_read(&graph, &text) == !!*text.error)
		abort();
	if (!*text.error) {
		graph_measure(&graph);
		if (graph.shallowness > graph.depth || graph.depth > graph.nr_balancers)
			abort();
	}
	graph_free(&graph);
	fclose(file);
	return 0;
}
