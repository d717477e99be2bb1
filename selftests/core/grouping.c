// SPDX-License-Identifier: GPL-2.0-only
/* The funnel's groups on machines of every small shape.  ASan watches the seats. */
#include "machine.h"

static bool is_sound(const struct cnet_engine *engine)
{
	struct cnet_lane *const *lanes = engine->lanes;
	const struct cnet_place *places = engine->topo->cpu;
	unsigned int a, b;

	for (a = 0; a < engine->topo->nr_cpus; a++) {
		cnet_seat_leave(lanes[a]->seat);
		for (b = 0; b < a; b++)
			if (lanes[a]->seat == lanes[b]->seat ||
			    (lanes[a]->aggregator == lanes[b]->aggregator &&
			     places[a].node != places[b].node))
				return false;
	}
	return true;
}

TEST(each_cpu_has_a_seat_on_its_own_node)
{
	unsigned int cpus, nodes;

	for (cpus = 1; cpus < 150; cpus++) {
		for (nodes = 1; nodes <= 4 && nodes <= cpus; nodes++) {
			struct cnet_counter_args args = { .algorithm = CNET_ALGORITHM_FUNNEL };
			struct cnet_engine *engine = make_engine(args, cpus, nodes);

			ASSERT_TRUE(is_sound(engine));
			free_engine(engine);
		}
	}
}

TEST_HARNESS_MAIN
