// SPDX-License-Identifier: GPL-2.0-only OR MIT
/*
 * Tokens crossing a network: Aspnes, Herlihy and Shavit, "Counting Networks",
 * section 4.1.  One walker serves every shape.
 *
 * The paper's balancers are bits under locks.  Ours count their tokens with one
 * atomic add, which cannot fail, and the low bit is the toggle.  The step
 * property needs only that each add is atomic, and each address depends on the
 * result of the add before it, so all of them are relaxed.
 */
#include "network.h"
#include "prism.h"

static __always_inline const struct cnet_balancer *toggle(const struct cnet_balancer *at)
{
	return at->next[atomic64_fetch_add_relaxed(1, &at->cell->word) & 1];
}

static const struct cnet_balancer *cross(const struct cnet_balancer *at, struct cnet_lane *lane)
{
	enum cnet_meeting met = CNET_MET_NOBODY;

	if (at->slots && lane->patience)
		met = cnet_prism_visit(at->cell + 1, at->slots, lane);
	return met == CNET_MET_NOBODY ? toggle(at) : at->next[met];
}

/* Take @rounds indices from an output, a width apart, and return the first. */
static u64 leave(const struct cnet_network *net, const struct cnet_balancer *output,
		 unsigned int rounds)
{
	u64 round = atomic64_fetch_add_relaxed(rounds, &output->cell->word);

	return round * net->width + output->line;
}

static __always_inline u64 finish(const struct cnet_network *net, struct cnet_lane *lane,
				  const struct cnet_balancer *output)
{
	u64 index = leave(net, output, 1);

	if (net->diffracting)
		cnet_prism_note(lane, lane->entry->slots, index);
	cnet_stat_add(&lane->tokens, 1);
	return index;
}

/**
 * cnet_network_traverse() - shepherd one token
 * @net: the network
 * @lane: the caller's own
 *
 * Wait-free.  Once all tokens have left, their indices have no gap, but a later
 * token may well have a smaller one than an earlier.
 *
 * Return: the token's index.
 */
u64 cnet_network_traverse(const struct cnet_network *net, struct cnet_lane *lane)
{
	const struct cnet_balancer *at = lane->entry;

	while (unlikely(lane->patience) && at->next[0])
		at = cross(at, lane);
	while (at->next[0])
		at = toggle(at);
	return finish(net, lane, at);
}

/*
 * As cnet_network_traverse(), with a delay after each balancer and each step
 * timed: section 5 of Lynch, Shavit, Shvartsman and Touitou.
 */
u64 cnet_network_dawdle(const struct cnet_network *net, struct cnet_lane *lane,
			struct cnet_fetch_delayed *call)
{
	const struct cnet_balancer *at = lane->entry;
	u64 index = 0, before, now;

	call->shortest_ns = 0;
	call->longest_ns = 0;
	call->total_ns = 0;
	if (!at->next[0])
		return finish(net, lane, at);

	call->shortest_ns = U64_MAX;
	at = cross(at, lane);
	for (before = cnet_clock(); at; before = now) {
		if (call->flags & CNET_DELAY_RANDOM)
			cnet_delay((u64)call->delay_ns * cnet_lane_random(lane) >> 16);
		else if (call->delay_ns)
			cnet_delay(call->delay_ns);
		if (at->next[0]) {
			at = cross(at, lane);
		} else {
			index = finish(net, lane, at);
			at = NULL;
		}
		now = cnet_clock();
		call->shortest_ns = min_t(u64, call->shortest_ns, now - before);
		call->longest_ns = max_t(u64, call->longest_ns, now - before);
		call->total_ns += now - before;
	}
	return index;
}

/**
 * cnet_network_take() - shepherd many tokens
 * @net: the network
 * @lane: the caller's own
 * @indices: filled in no promised order
 * @count: entries of @indices
 *
 * A round of width tokens, spread evenly over the inputs, brings an even number
 * to every balancer and one to every output.  It leaves each toggle as it found
 * it, so whole rounds go straight to the outputs and only the rest walk.
 */
void cnet_network_take(const struct cnet_network *net, struct cnet_lane *lane,
		       u64 *indices, unsigned int count)
{
	unsigned int width = net->width, rounds = count / width, whole = rounds * width;
	unsigned int line, i;

	for (line = 0; rounds && line < width; line++) {
		u64 index = leave(net, net->outputs[line], rounds);

		for (i = line; i < whole; i += width, index += width)
			indices[i] = index;
	}
	cnet_stat_add(&lane->batched, whole);

	for (i = whole; i < count; i++)
		indices[i] = cnet_network_traverse(net, lane);
}

/* Indices taken so far. */
u64 cnet_network_count(const struct cnet_network *net)
{
	unsigned int line;
	u64 count = 0;

	for (line = 0; line < net->width; line++)
		count += atomic64_read(&net->outputs[line]->cell->word);
	return count;
}
