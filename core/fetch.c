// SPDX-License-Identifier: GPL-2.0-only OR MIT
/*
 * Taking values from a counter of any algorithm.
 *
 * No counter moves past U64_MAX, so the last value handed out is one less.
 */
#include "engine.h"

static int locked_add(struct cnet_locked *locked, u32 amount, u64 *first)
{
	int err = -EOVERFLOW;
	u64 value;

	raw_spin_lock(&locked->lock);
	value = atomic64_read(&locked->value);
	if (amount <= U64_MAX - value) {
		atomic64_set(&locked->value, value + amount);
		*first = value;
		err = 0;
	}
	raw_spin_unlock(&locked->lock);
	return err;
}

/* For every algorithm but the networks. */
static __always_inline int add(struct cnet_engine *engine, unsigned int cpu, u32 amount,
			       u64 *first)
{
	switch (engine->args.algorithm) {
	case CNET_ALGORITHM_SPINLOCK:
		return locked_add(&engine->locked, amount, first);
	default:
		return cnet_word_add(engine->word, amount, first);
	}
}

static int index_to_value(const struct cnet_engine *engine, u64 index, u64 *value)
{
	if (unlikely(index >= U64_MAX - engine->args.start))
		return -EOVERFLOW;
	*value = engine->args.start + index;
	return 0;
}

static noinline int network_fetch_inc(struct cnet_engine *engine, unsigned int cpu, u64 *value)
{
	u64 index = cnet_network_traverse(engine->net, engine->lanes[cpu]);

	return index_to_value(engine, index, value);
}

/**
 * cnet_engine_fetch_inc() - take one value, under the engine's guarantee
 * @engine: the counter
 * @cpu: the caller's lane
 * @value: the result
 *
 * Return: 0, or -EOVERFLOW when no value is left.
 */
int cnet_engine_fetch_inc(struct cnet_engine *engine, unsigned int cpu, u64 *value)
{
	if (engine->net)
		return network_fetch_inc(engine, cpu, value);
	return add(engine, cpu, 1, value);
}

static int network_fetch_many(struct cnet_engine *engine, unsigned int cpu, u64 *values,
			      unsigned int count)
{
	unsigned int i, taken = 0;

	cnet_network_take(engine->net, engine->lanes[cpu], values, count);
	for (i = 0; i < count; i++)
		if (!index_to_value(engine, values[i], &values[taken]))
			taken++;
	return taken ? (int)taken : -EOVERFLOW;
}

/**
 * cnet_engine_fetch_many() - take values as so many concurrent calls would
 * @engine: the counter
 * @cpu: the caller's lane
 * @values: the results
 * @count: entries of @values, at least one
 *
 * Return: how many were taken, which may be fewer than @count, or -EOVERFLOW.
 */
int cnet_engine_fetch_many(struct cnet_engine *engine, unsigned int cpu, u64 *values,
			   unsigned int count)
{
	unsigned int i;
	u64 first;
	int err;

	if (engine->net)
		return network_fetch_many(engine, cpu, values, count);

	/* The last values of the range go one by one. */
	err = add(engine, cpu, count, &first);
	if (err)
		return cnet_engine_fetch_inc(engine, cpu, values) ?: 1;
	for (i = 0; i < count; i++)
		values[i] = first + i;
	return count;
}
