// SPDX-License-Identifier: GPL-2.0-only OR MIT
/*
 * Runs a trial on pinned threads.  They draw their work from one budget, in
 * portions large enough that the budget is not what is measured.  So a fast
 * thread does more, which is how unfairness shows.
 */
#include "bench.h"
#include "host.h"

#define PORTIONS_PER_THREAD	64

struct race {
	const struct trial *trial;
	struct run *run;
	struct subject *subject;
	u64 portion;
	u64 work_loops;		/* twice the mean */
	pthread_barrier_t created;
	atomic64_t ready;
	atomic64_t drawn ____cacheline_aligned;
};

struct runner {
	struct race *race;
	pthread_t id;
	unsigned int index;
	u64 random;
	u64 *values;
	struct steps steps;
	u64 taken;
	u64 start;
	u64 end;
} __aligned(2 * SMP_CACHE_BYTES);

static noinline int take_delayed(struct runner *runner)
{
	struct cnet_fetch_delayed call = delayed_call(&runner->race->trial->delay, runner->index);
	struct subject *subject = runner->race->subject;
	int err = subject->fetch_delayed(subject, runner->index, &call);

	if (!err)
		steps_note(&runner->steps, &call);
	*runner->values = call.value;
	return err;
}

/* Returns how many values it got, which may be none. */
static inline unsigned int take(struct runner *runner, u64 left)
{
	struct subject *subject = runner->race->subject;
	unsigned int batch = runner->race->trial->batch;
	int result;

	if (unlikely(runner->race->trial->delay.enabled))
		result = take_delayed(runner) ?: 1;
	else if (batch > 1)
		result = subject->fetch_many(subject, runner->index, runner->values,
					     min_t(u64, batch, left));
	else
		result = subject->fetch_inc(subject, runner->index, runner->values) ?: 1;
	if (likely(result > 0))
		return result;
	if (result != -EAGAIN)
		die("cannot get a value: %s", strerror(-result));
	sched_yield();
	return 0;
}

static unsigned int take_timed(struct runner *runner, u64 left, struct operation *ops)
{
	u64 start = now_ns();
	unsigned int i, count = take(runner, left);
	u64 end = now_ns();

	for (i = 0; i < count; i++)
		ops[i] = (struct operation) {
			.start.whole = start,
			.end.whole = end,
			.value = runner->values[i],
			.thread = runner->index,
		};
	return count;
}

static void take_portion(struct runner *runner, u64 at, u64 end)
{
	struct operation *ops = runner->race->run->history.ops;
	u64 work_loops = runner->race->work_loops;

	runner->taken += end - at;
	while (at < end) {
		at += ops ? take_timed(runner, end - at, ops + at) : take(runner, end - at);
		if (work_loops)
			host_work((random_next(&runner->random) >> 32) * work_loops >> 32);
	}
}

static void *run_thread(void *arg)
{
	struct runner *runner = arg;
	struct race *race = runner->race;
	u64 at, ops = race->run->ops, each = race->trial->options->ops_each;

	host_pin(runner->index);
	/* Wake-ups from the barrier straggle, so meet again, awake. */
	pthread_barrier_wait(&race->created);
	atomic64_fetch_add(1, &race->ready);
	atomic64_cond_read_acquire(&race->ready, VAL == race->trial->threads);

	runner->start = now_ns();
	if (each)
		take_portion(runner, runner->index * each, (runner->index + 1) * each);
	while (!each && (at = atomic64_fetch_add_relaxed(race->portion, &race->drawn)) < ops)
		take_portion(runner, at, min_t(u64, at + race->portion, ops));
	runner->end = now_ns();
	return NULL;
}

void run_on_threads(const struct trial *trial, struct run *run)
{
	unsigned int i, threads = trial->threads;
	struct runner *runners = cnet_alloc(threads * sizeof(*runners), NUMA_NO_NODE);
	struct race race = {
		.trial = trial,
		.run = run,
		.subject = subject_open(trial),
		.portion = (run->ops / threads / PORTIONS_PER_THREAD / trial->batch + 1) *
			   trial->batch,
		.work_loops = trial->work_ns ? 2 * trial->work_ns * host_loops_per_ns() : 0,
	};
	u64 start = U64_MAX, end = 0, least = U64_MAX;

	if (!runners)
		die("out of memory");
	pthread_barrier_init(&race.created, NULL, threads);
	for (i = 0; i < threads; i++) {
		runners[i] = (struct runner) {
			.race = &race,
			.index = i,
			.random = run->seed * MAX_THREADS + i,
			.values = cnet_alloc(trial->batch * sizeof(u64), NUMA_NO_NODE),
		};
		if (!runners[i].values)
			die("out of memory");
		runners[i].id = start_thread(run_thread, &runners[i]);
	}
	for (i = 0; i < threads; i++) {
		pthread_join(runners[i].id, NULL);
		start = min_t(u64, start, runners[i].start);
		end = max_t(u64, end, runners[i].end);
		least = min_t(u64, least, runners[i].taken);
		steps_add(&run->steps, &runners[i].steps);
		cnet_free(runners[i].values);
	}

	run->seconds = (double)(end - start) / NSEC_PER_SEC;
	run->fairness = (double)least * threads / run->ops;
	race.subject->close(race.subject, &run->info);
	pthread_barrier_destroy(&race.created);
	cnet_free(runners);
}
