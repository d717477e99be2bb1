// SPDX-License-Identifier: GPL-2.0-only OR MIT
/*
 * Values of a "lease" counter, from blocks that each thread keeps for itself.
 *
 * A thread finds its block by the handle's id, which is never given twice.  The
 * id lives in a page that the kernel wipes in a child, however that was forked,
 * so a child takes a new id and never finds its parent's blocks.
 */
#include "private.h"
#include "../native/util.h"

#define SLOTS		16
#define FIRST_BLOCK	16	/* a thread that takes few values wastes few */
#define LAST_BLOCK	16384

struct lease {
	uint64_t id;
	uint64_t next;
	uint32_t left;
	uint32_t block;
};

static __thread struct {
	bool busy;		/* against a signal handler of the same thread */
	struct lease leases[SLOTS];
} own;

static uint64_t last_id;

static uint64_t get_id(struct cnet_counter *c)
{
	uint64_t id = READ_ONCE(*c->lease_id);

	if (unlikely(!id)) {
		/* If two threads race here, one loses a block. */
		id = __atomic_add_fetch(&last_id, 1, __ATOMIC_RELAXED);
		WRITE_ONCE(*c->lease_id, id);
	}
	return id;
}

static noinline bool renew(struct cnet_counter *c, struct lease *lease, uint64_t id)
{
	uint32_t block = lease->id == id ? min_t(u32, 2 * lease->block, LAST_BLOCK) : FIRST_BLOCK;
	uint64_t first;

	if (cnet_fetch_add(c, block, &first))
		return false;
	*lease = (struct lease) { .id = id, .next = first, .left = block, .block = block };
	return true;
}

/* Returns false if the caller must ask the kernel. */
bool cnet_lease_take(struct cnet_counter *c, uint64_t *value)
{
	uint64_t id = get_id(c);
	struct lease *lease = &own.leases[id % SLOTS];
	bool held;

	if (own.busy)
		return false;
	own.busy = true;
	__atomic_signal_fence(__ATOMIC_SEQ_CST);
	held = (lease->id == id && lease->left) || renew(c, lease, id);
	if (held) {
		*value = lease->next++;
		lease->left--;
	}
	__atomic_signal_fence(__ATOMIC_SEQ_CST);
	own.busy = false;
	return held;
}
