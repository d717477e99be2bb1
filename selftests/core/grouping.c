// SPDX-License-Identifier: GPL-2.0-only
/* The funnel's groups on machines of every small shape.  ASan watches the seats. */
#include "machine.h"

static bool is_sound(const struct cnet_engine *engine, enum cnet_grouping groups)
{
	struct cnet_lane *const *lanes = engine->lanes;
	const struct cnet_place *places = engine->topo->cpu;
	unsigned int a, b;

	for (a = 0; a < engine->topo->nr_cpus; a++) {
		const struct cnet_member *member = &lanes[a]->member[groups];

		cnet_seat_leave(member->seat);
		for (b = 0; b < a; b++)
			if (member->seat == lanes[b]->member[groups].seat ||
			    (member->aggregator == lanes[b]->member[groups].aggregator &&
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

			ASSERT_TRUE(is_sound(engine, CNET_LARGE_GROUPS));
			ASSERT_TRUE(is_sound(engine, CNET_SMALL_GROUPS));
			free_engine(engine);
		}
	}
}

TEST_HARNESS_MAIN
