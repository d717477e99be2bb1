// SPDX-License-Identifier: GPL-2.0-only OR MIT
/*
 * Lays a wiring out in the memory of a NUMA machine.
 *
 * The lines are cut into equal blocks, one for each node, with the node count
 * rounded up to a power of two.  A node's CPUs enter only on its block, and the
 * balancers within a block live in its memory; in a bitonic network they begin
 * with a whole smaller one.  Balancers that join two blocks are shared out
 * evenly.  A network counts however unevenly tokens enter, so a spare block
 * needs no CPUs, and CPUs may come and go.
 */
#include "network.h"
#include "prism.h"
#include "wiring.h"

/* What each sub-network needs, and then what it has left. */
struct stock {
	unsigned int nr_cells;
	unsigned int nr_wires;
	struct cnet_balancer *wires;
};

struct plan {
	struct cnet_network *net;
	struct cnet_wiring *wiring;
	unsigned int cpus;
	struct stock *stock;
};

unsigned int cnet_network_subnets(unsigned int nodes, unsigned int width)
{
	return clamp_t(unsigned int, width / 2, 1, roundup_pow_of_two(nodes));
}

/* Near enough to hold against a limit: a cell and wires for each, and one prism slot. */
u64 cnet_network_size(const struct cnet_counter_args *args)
{
	u64 balancers = cnet_wiring_gates(args->algorithm, args->width, args->padding);

	return (balancers + args->width) *
	       (2 * sizeof(struct cnet_cell) + sizeof(struct cnet_balancer));
}

static unsigned int line_home(const struct cnet_network *net, unsigned int line)
{
	return line * net->nr_subnets / net->width;
}

static unsigned int gate_home(const struct plan *plan, const struct cnet_gate *gate)
{
	return line_home(plan->net, gate->line[gate->line[0] & 1]);
}

static unsigned int gate_slots(const struct plan *plan, const struct cnet_gate *gate)
{
	const struct cnet_wiring *wiring = plan->wiring;

	if (!plan->net->diffracting || gate->line[0] == gate->line[1])
		return 0;
	/* The lines of a tree's balancer are as far apart as its level has balancers. */
	return cnet_prism_slots(plan->cpus, wiring->inputs == 1 ? gate->line[1] - gate->line[0] :
								  (int)wiring->width / 2);
}

static int allocate_subnets(struct plan *plan, const struct cnet_topology *topo)
{
	struct cnet_network *net = plan->net;
	unsigned int outputs = net->width / net->nr_subnets;
	unsigned int i;

	for (i = 0; i < plan->wiring->nr_gates; i++) {
		const struct cnet_gate *gate = &plan->wiring->gates[i];
		unsigned int home = gate_home(plan, gate);

		net->subnets[home].nr_balancers++;
		plan->stock[home].nr_cells += 1 + gate_slots(plan, gate);
	}

	for (i = 0; i < net->nr_subnets; i++) {
		struct cnet_subnet *subnet = &net->subnets[i];
		struct stock *stock = &plan->stock[i];

		stock->nr_cells += outputs;
		stock->nr_wires = subnet->nr_balancers + outputs;
		subnet->node = topo->nodes[i % topo->nr_nodes].id;
		subnet->size = stock->nr_cells * sizeof(*subnet->cells) +
			       stock->nr_wires * sizeof(*stock->wires);
		subnet->cells = cnet_alloc(subnet->size, subnet->node);
		if (!subnet->cells)
			return -ENOMEM;
		stock->wires = (struct cnet_balancer *)(subnet->cells + stock->nr_cells);
	}
	return 0;
}

static struct cnet_balancer *new_balancer(struct plan *plan, unsigned int home,
					  unsigned int slots)
{
	struct stock *stock = &plan->stock[home];
	struct cnet_balancer *balancer = &stock->wires[--stock->nr_wires];

	stock->nr_cells -= 1 + slots;
	balancer->cell = &plan->net->subnets[home].cells[stock->nr_cells];
	balancer->slots = slots;
	return balancer;
}

/* From the outputs backwards; inputs[] holds what is foremost on each line so far. */
static void connect_wires(struct plan *plan)
{
	struct cnet_network *net = plan->net;
	struct cnet_balancer *balancer;
	unsigned int i;

	for (i = 0; i < net->width; i++) {
		balancer = new_balancer(plan, line_home(net, i), 0);
		balancer->line = i;
		net->outputs[i] = balancer;
		net->inputs[i] = balancer;
	}

	for (i = plan->wiring->nr_gates; i--;) {
		const struct cnet_gate *gate = &plan->wiring->gates[i];

		balancer = new_balancer(plan, gate_home(plan, gate), gate_slots(plan, gate));
		balancer->next[0] = net->inputs[gate->line[0]];
		balancer->next[1] = net->inputs[gate->line[1]];
		net->inputs[gate->line[0]] = balancer;
		net->inputs[gate->line[1]] = balancer;
	}
}

/* @args has been through cnet_config_resolve().  Returns NULL without memory. */
struct cnet_network *cnet_network_create(const struct cnet_counter_args *args,
					 const struct cnet_topology *topo)
{
	unsigned int subnets = cnet_network_subnets(topo->nr_nodes, args->width);
	struct plan plan = { .cpus = topo->nr_placed };
	struct cnet_network *net;
	int err = -ENOMEM;

	net = cnet_alloc(sizeof(*net) + subnets * sizeof(*net->subnets), NUMA_NO_NODE);
	if (!net)
		return NULL;
	net->width = args->width;
	net->nr_subnets = subnets;
	net->nr_nodes = topo->nr_nodes;
	net->diffracting = args->balancer == CNET_BALANCER_DIFFRACTING;
	net->inputs = cnet_alloc(2 * net->width * sizeof(*net->inputs), NUMA_NO_NODE);

	plan.net = net;
	plan.wiring = cnet_wiring_create(args->algorithm, args->width, args->padding);
	plan.stock = cnet_alloc(subnets * sizeof(*plan.stock), NUMA_NO_NODE);
	if (net->inputs && plan.wiring && plan.stock)
		err = allocate_subnets(&plan, topo);
	if (err) {
		cnet_network_destroy(net);
		net = NULL;
	} else {
		net->outputs = net->inputs + net->width;
		net->depth = plan.wiring->depth;
		net->nr_inputs = plan.wiring->inputs;
		connect_wires(&plan);
	}

	cnet_free(plan.stock);
	cnet_wiring_destroy(plan.wiring);
	return net;
}

void cnet_network_destroy(struct cnet_network *net)
{
	unsigned int i;

	if (!net)
		return;
	for (i = 0; i < net->nr_subnets; i++)
		cnet_free(net->subnets[i].cells);
	cnet_free(net->inputs);
	cnet_free(net);
}

/* A tree has one input, in the first sub-network. */
unsigned int cnet_network_subnet_of(const struct cnet_network *net,
				    const struct cnet_place *place)
{
	return net->nr_inputs == 1 ? 0 : place->rank % net->nr_subnets;
}

void cnet_network_attach(const struct cnet_network *net, struct cnet_lane *lane,
			 const struct cnet_place *place)
{
	unsigned int lines = net->width / net->nr_subnets;
	unsigned int line = cnet_network_subnet_of(net, place) * lines + place->index % lines;

	lane->entry = net->inputs[line % net->nr_inputs];
	lane->rank = place->rank;
	lane->nr_nodes = net->nr_nodes;
	lane->seed = (place->rank << 16 | place->index) * 2654435761U;
}
