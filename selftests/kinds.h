/* SPDX-License-Identifier: GPL-2.0-only */
/* Every kind of counter, as the variants of a fixture named "kind". */
#ifndef SELFTESTS_KINDS_H
#define SELFTESTS_KINDS_H

#include <kselftest_harness.h>
#include <linux/cnet.h>

FIXTURE(kind) {};
FIXTURE_VARIANT(kind) { struct cnet_counter_args args; };

#define KIND(name, which, ...) \
	FIXTURE_VARIANT_ADD(kind, name) { { .algorithm = CNET_ALGORITHM_##which, __VA_ARGS__ } }

KIND(spinlock, SPINLOCK);
KIND(atomic, ATOMIC);
KIND(bitonic, BITONIC, .width = 8);
KIND(bitonic_toggle, BITONIC, .width = 8, .balancer = CNET_BALANCER_TOGGLE);
KIND(periodic, PERIODIC, .width = 4);
KIND(tree, TREE, .width = 4);

#endif
