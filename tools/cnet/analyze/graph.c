// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* Building a graph. */
#include "cli.h"
#include "core/wiring.h"
#include "graph.h"

/* Room for @more after @count items; the room is always a power of two. */
static void *grow(void *array, size_t count, size_t more, size_t size)
{
	if (array && count + more <= roundup_pow_of_two(count))
		return array;
	array = reallocarray(array, roundup_pow_of_two(count + more), size);
	if (!array)
		die("out of memory");
	return array;
}

/* In order of layer, and then graph_connect(). */
void graph_add(struct graph *graph, unsigned int layer, const unsigned int *lines, unsigned int fan)
{
	unsigned int i;

	graph->balancers = grow(graph->balancers, graph->nr_balancers, 1, sizeof(struct balancer));
	graph->ports = grow(graph->ports, graph->nr_ports, fan, sizeof(struct port));
	graph->balancers[graph->nr_balancers++] = (struct balancer) { layer, graph->nr_ports, fan };
	for (i = 0; i < fan; i++) {
		graph->ports[graph->nr_ports++].line = lines[i];
		graph->width = max_t(unsigned int, graph->width, lines[i] + 1);
	}
}

/* From the outputs backwards; entry[] holds what is foremost on each line so far. */
void graph_connect(struct graph *graph)
{
	unsigned int node, i;

	graph->inputs = graph->inputs ?: graph->width;
	for (i = 0; i < graph->width; i++)
		graph->entry[i] = graph->nr_balancers + i;
	for (node = graph->nr_balancers; node--;) {
		struct port *ports = &graph->ports[graph->balancers[node].first];

		for (i = 0; i < graph->balancers[node].fan; i++) {
			ports[i].next = graph->entry[ports[i].line];
			graph->entry[ports[i].line] = node;
		}
	}
}

/* The very wiring that the module would build from the resolved @args. */
void graph_from_shape(struct graph *graph, const struct cnet_counter_args *args)
{
	struct cnet_wiring *wiring = cnet_wiring_create(args->algorithm, args->width,
							args->padding);
	const struct cnet_gate *gate;

	if (!wiring)
		die("out of memory");
	*graph = (struct graph) {
		.algorithm = args->algorithm, .width = wiring->width, .inputs = wiring->inputs
	};
	for (gate = wiring->gates; gate < wiring->gates + wiring->nr_gates; gate++)
		graph_add(graph, gate->layer, (unsigned int []) { gate->line[0], gate->line[1] },
			  gate->line[0] == gate->line[1] ? 1 : 2);
	graph_connect(graph);
	cnet_wiring_destroy(wiring);
}

void graph_free(struct graph *graph)
{
	free(graph->balancers);
	free(graph->ports);
}
