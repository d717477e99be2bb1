// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* The workloads of monotonic counters. */
#include <cnet.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "host.h"
#include "levels.h"
#include "workload.h"

#define STEP_NS		(2 * NSEC_PER_MSEC)
#define FAR		(1ULL << 60)

#ifdef HAVE_CK
#define CK_ENTRANT	{ .name = "ck_ec", .how = &ck_levels },
#else
#define CK_ENTRANT
#endif
#define RIVALS \
	CK_ENTRANT { .name = "futex", .how = &futex_levels }, \
	{ .name = "condvar", .how = &condvar_levels }, { .name = "eventfd", .how = &eventfd_levels }
#define OURS(label, levels, watches)	{ label, &(levels), watches, true }

static int *add_watches(struct cnet_monotonic *mono, unsigned int count, u64 *seed)
{
	int *watches = xcalloc(count, sizeof(*watches));
	struct rlimit files;
	unsigned int i;

	getrlimit(RLIMIT_NOFILE, &files);
	files.rlim_max = max_t(rlim_t, files.rlim_max, count + 64);
	files.rlim_cur = files.rlim_max;
	if (setrlimit(RLIMIT_NOFILE, &files))
		die("cannot have %u watches: %m (see: ulimit -Hn)", count);
	for (i = 0; i < count; i++) {
		watches[i] = cnet_watch(mono, FAR + random_below(seed, FAR));
		must(watches[i], "make a watch");
	}
	return watches;
}

static void close_watches(int *watches, unsigned int count)
{
	while (count)
		close(watches[--count]);
	free(watches);
}

static void run_increment(const struct entrant *entrant, struct outcome *outcome)
{
	const struct levels *levels = entrant->how;
	void *counter = levels->create(1);
	u64 i, start, seed = 1;
	int *watches = add_watches(counter, entrant->size, &seed);

	start = now_ns();
	for (i = 0; i < outcome->ops; i++)
		levels->increment(counter);
	outcome->seconds = seconds_since(start);
	close_watches(watches, entrant->size);
	levels->destroy(counter);
}

const struct workload increment_workload = {
	.name = "increment",
	.title = "An increment that reaches nobody",
	.size_key = "watches",
	.ops = 1000000,
	.threads = 1,
	.fixed_threads = true,
	.entrants = (const struct entrant[]) {
		RIVALS, { .name = "cnet-inline", .how = &inline_levels },
		OURS("cnet-trusted", trusted_levels, 0),
		OURS("cnet-trusted", trusted_levels, 10000),
		OURS("cnet", protected_levels, 0), OURS("cnet", protected_levels, 10000), {}
	},
	.run = run_increment,
};

struct climber {
	const struct levels *levels;
	void *counter;
	u64 level;
	pthread_t id;
	u64 cpu_ns;
	long sleeps;
};

static long sleeps_so_far(void)
{
	struct rusage usage;

	getrusage(RUSAGE_THREAD, &usage);
	return usage.ru_nvcsw;
}

static void *climb(void *arg)
{
	struct climber *climber = arg;
	long sleeps = sleeps_so_far();
	u64 cpu_ns = clock_ns(CLOCK_THREAD_CPUTIME_ID);

	climber->levels->wait(climber->counter, climber->level);
	climber->cpu_ns = clock_ns(CLOCK_THREAD_CPUTIME_ID) - cpu_ns;
	climber->sleeps = sleeps_so_far() - sleeps;
	return NULL;
}

/* The CPU time is that inside the waits and the increments. */
static void run_staircase(const struct entrant *entrant, struct outcome *outcome)
{
	unsigned int i, count = outcome->threads;
	struct climber *climbers = xcalloc(count, sizeof(*climbers));
	const struct levels *levels = entrant->how;
	struct timespec step = ns_to_timespec(STEP_NS);
	void *counter = levels->create(count);
	u64 start, cpu_ns = 0;

	for (i = 0; i < count; i++) {
		climbers[i] = (struct climber) {
			.levels = levels, .counter = counter, .level = i + 1
		};
		climbers[i].id = start_thread(climb, &climbers[i]);
	}
	start = now_ns();
	for (i = 0; i < count; i++) {
		nanosleep(&step, NULL);
		cpu_ns -= clock_ns(CLOCK_THREAD_CPUTIME_ID);
		levels->increment(counter);
		cpu_ns += clock_ns(CLOCK_THREAD_CPUTIME_ID);
	}
	for (i = 0; i < count; i++) {
		pthread_join(climbers[i].id, NULL);
		cpu_ns += climbers[i].cpu_ns;
		outcome->sleeps += (double)climbers[i].sleeps / count;
	}
	outcome->seconds = seconds_since(start);
	outcome->cpu_seconds = (double)cpu_ns / NSEC_PER_SEC;
	levels->destroy(counter);
	free(climbers);
}

const struct workload staircase_workload = {
	.name = "staircase",
	.title = "A waiter at each level, and a step every 2 ms",
	.threads = 256,
	.entrants = (const struct entrant[]) {
		OURS("cnet", protected_levels, 0), OURS("cnet-trusted", trusted_levels, 0),
		RIVALS, {}
	},
	.run = run_staircase,
};

static __noreturn void answer(const struct levels *levels, void *ping, void *pong, u64 times)
{
	u64 i;

	prctl(PR_SET_PDEATHSIG, SIGKILL);
	host_pin(1);
	for (i = 1; i <= times; i++) {
		levels->wait(ping, i);
		levels->increment(pong);
	}
	_exit(0);
}

static void run_ping_pong(const struct entrant *entrant, struct outcome *outcome)
{
	const struct levels *levels = entrant->how;
	void *ping = levels->create(1), *pong = levels->create(1);
	pid_t child = fork();
	u64 i, start = 0;

	if (child < 0)
		die("cannot fork: %m");
	if (!child)
		answer(levels, ping, pong, outcome->ops + 1);

	host_pin(0);
	/* The first round trip waits for the child to start. */
	for (i = 1; i <= outcome->ops + 1; i++) {
		levels->increment(ping);
		levels->wait(pong, i);
		start = start ?: now_ns();
	}
	outcome->seconds = seconds_since(start);
	waitpid(child, NULL, 0);
	levels->destroy(ping);
	levels->destroy(pong);
}

const struct workload ping_pong_workload = {
	.name = "ping-pong",
	.title = "A round trip between two processes",
	.ops = 10000,
	.threads = 2,
	.fixed_threads = true,
	.entrants = (const struct entrant[]) {
		RIVALS, OURS("cnet", protected_levels, 0), OURS("cnet-trusted", trusted_levels, 0),
		OURS("cnet-trusted-no-spin", sleepy_levels, 0), {}
	},
	.run = run_ping_pong,
};

/* A re-arm takes one waiter out of the tree and adds one. */
static void run_watches(const struct entrant *entrant, struct outcome *outcome)
{
	struct cnet_monotonic *mono = protected_levels.create(1);
	u64 i, start, seed = 1;
	int *watches = add_watches(mono, entrant->size, &seed);

	start = now_ns();
	for (i = 0; i < outcome->ops; i++)
		must(cnet_watch_rearm(*watches, FAR + random_below(&seed, FAR)), "re-arm a watch");
	outcome->seconds = seconds_since(start);
	close_watches(watches, entrant->size);
	cnet_monotonic_close(mono);
}

const struct workload watches_workload = {
	.name = "watches",
	.title = "Moving a waiter to a random level among others",
	.size_key = "watches",
	.ops = 100000,
	.threads = 1,
	.fixed_threads = true,
	.entrants = (const struct entrant[]) {
		OURS("cnet", protected_levels, 1000), OURS("cnet", protected_levels, 100000), {}
	},
	.run = run_watches,
};
