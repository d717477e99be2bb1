// SPDX-License-Identifier: GPL-2.0-only
/* Every kind of counter under crowds, kills and stops. */
#include <cnet.h>

#include "device.h"
#include "kinds.h"

DEVICE_SETUP(kind);

#define VICTIMS	12
#define ROOM	20000

SLOW_TEST(kind, a_crowd_gets_each_value_once)
{
	u64 *values = take_in_crowd(new_counter(variant->args), 16, 2500);

	ASSERT_NE(NULL, values);
	EXPECT_TRUE(ARE_RIGHT(values, 16 * 2500, 0));
}

TEST_F(kind, values_never_wrap)
{
	struct cnet_counter_args args = variant->args;
	u64 values[3], value;
	int fd;

	args.start = U64_MAX - 3;
	fd = new_counter(args);
	ASSERT_EQ(0, take_values(fd, values, 3, 1));
	EXPECT_TRUE(are_dense(values, 3, args.start));
	EXPECT_EQ(-EOVERFLOW, call(fd, CNET_IOC_FETCH_INC, &value));
	EXPECT_EQ(-EOVERFLOW, fetch_many(fd, values, 3));
}

/* Keeps the first values, and goes on until it is killed. */
static int take_for_ever(int fd, u64 *values, u64 *count)
{
	struct cnet_counter *counter;
	uint64_t value;

	if (cnet_counter_from_fd(fd, &counter))
		return -EIO;
	while (!cnet_fetch_inc(counter, &value)) {
		if (*count < ROOM) {
			values[*count] = value;
			__atomic_store_n(count, *count + 1, __ATOMIC_RELEASE);
		}
	}
	return -EIO;
}

SLOW_TEST(kind, stops_and_kills_block_nobody)
{
	u64 *values = shared(VICTIMS * ROOM * 8), *counts = shared(VICTIMS * 8);
	int i, j, fd = new_counter(variant->args);
	u64 seed = 1, total = 0, first;
	pid_t pids[VICTIMS];

	for (i = 0; i < VICTIMS; i++)
		pids[i] = SPAWN(take_for_ever(fd, values + i * ROOM, &counts[i]));
	for (i = 0; i < VICTIMS; i++) {
		for (j = 0; j < 4; j++) {
			kill(pids[i + random_below(&seed, VICTIMS - i)], j % 2 ? SIGCONT : SIGSTOP);
			usleep(random_below(&seed, 1000));
			ASSERT_NE(U64_MAX, next(fd));
		}
		ASSERT_EQ(SIGKILL, kill_and_reap(pids[i]));
	}

	for (i = 0; i < VICTIMS; total += counts[i++])
		memmove(values + total, values + i * ROOM, counts[i] * 8);
	ASSERT_GT(total, 0);
	ASSERT_TRUE(are_unique(values, total));
	if (!IS_DENSE)
		return;

	/* At rest, and only then, one caller gets consecutive values. */
	first = next(fd);
	ASSERT_GT(first, values[total - 1]);
	for (i = 1; i < 100; i++)
		ASSERT_EQ(first + i, next(fd));
}

TEST_HARNESS_MAIN
