// SPDX-License-Identifier: GPL-2.0-only OR MIT
/*
 * cnet bench.  Throughput comes from runs that read no clock, taken in turn so
 * that a noisy moment hurts all rows alike.  Latencies and the history come from
 * one more run, which times every call.
 */
#include "commands.h"
#include "device.h"
#include "host.h"
#include "plot.h"
#include "shape.h"
#include "workload.h"

#define LATENCY_OPS	100000

#define TRIAL_COLUMNS	SHAPE_COLUMNS, TEXT("threads", "threads")

static const struct column speed_columns[] = {
	TRIAL_COLUMNS, TEXT("work_ns", "work ns"), TEXT("batch", "batch"),
	REAL("ops_per_sec", "Mops/s", 1e-6, 2), REAL("ratio", "ratio", 1, 2),
	TEXT("p50_ns", "p50 ns"), TEXT("p99_ns", "p99 ns"), TEXT("p999_ns", "p99.9 ns"),
	REAL("fairness", "fairness", 1, 2), {}
};

static const struct column traffic_columns[] = {
	TRIAL_COLUMNS, REAL("transfers_per_op", "transfers/op", 1, 2),
	REAL("remote_transfers_per_op", "remote/op", 1, 3), TEXT("hottest_line", "hottest line"),
	REAL("hottest_busy", "busy %", 100, 0), {}
};

static const struct column verdict_columns[] = { TRIAL_COLUMNS, VERDICT_COLUMNS, {} };

static const char *measured(const struct options *options)
{
	return options->machine ? "simulated" : host_kind();
}

static void run_trial(const struct trial *trial, struct run *run)
{
	(trial->options->machine ? run_in_simulator : run_on_threads)(trial, run);
}

static void put_trial(json_object *row, const struct trial *trial, const struct run *run)
{
	const struct cnet_counter_info *info = &run->info;

	put_text(row, "on", place_names[trial->options->on]);
	if (trial->yardstick) {
		put_text(row, "algorithm", yardstick_names[trial->yardstick]);
		if (info->args.width) {
			put_count(row, "width", info->args.width);
			put_count(row, "depth", info->depth);
		}
	} else {
		put_counter_info(row, info);
	}
	put_count(row, "threads", trial->threads);
	put_count(row, "work_ns", trial->work_ns);
	put_count(row, "batch", trial->batch);
	put_count(row, "ops", run->ops);
	if (trial->options->machine)
		put_simulated(row, &run->sim);
}

static void put_latencies(json_object *row, const struct history *history)
{
	u64 *times = xcalloc(history->count, sizeof(*times));
	size_t i, last = history->count - 1;

	for (i = 0; i <= last; i++)
		times[i] = history->ops[i].end.whole - history->ops[i].start.whole;
	qsort(times, history->count, sizeof(*times), compare_u64);
	put_count(row, "p50_ns", times[last / 2]);
	put_count(row, "p99_ns", times[last - last / 100]);
	put_count(row, "p999_ns", times[last - last / 1000]);
	put_count(row, "max_ns", times[last]);
	free(times);
}

/* Returns false if the counter broke its promise. */
static bool time_each_call(const struct trial *trial, json_object *row)
{
	const struct options *options = trial->options;
	struct run run = { .ops = options->ops, .seed = options->seed };
	struct verdict verdict = {};

	if (!options->record && !options->verify)
		run.ops = min_t(u64, run.ops, LATENCY_OPS);
	run.history.count = run.ops;
	run.history.ops = xcalloc(run.ops, sizeof(*run.history.ops));
	/* Page faults would keep the threads out of each other's way. */
	explicit_bzero(run.history.ops, run.ops * sizeof(*run.history.ops));
	run_trial(trial, &run);

	put_latencies(row, &run.history);
	if (options->record)
		history_write(&run.history, options->record);
	if (options->verify && !trial->yardstick) {
		history_judge(&run.history, &verdict);
		put_verdict(row, &verdict, run.info.args.guarantee);
	}
	free(run.history.ops);
	return verdict_keeps(&verdict, run.info.args.guarantee);
}

static int by_seconds(const void *a, const void *b)
{
	const struct run *x = a, *y = b;

	return (x->seconds > y->seconds) - (x->seconds < y->seconds);
}

static bool measure(const struct trial *trials, unsigned int count, json_object *rows)
{
	const struct options *options = trials->options;
	unsigned int i, round, rounds = options->rounds;
	struct run *runs = xcalloc((size_t)count * rounds, sizeof(*runs));
	double first = 0;
	bool kept = true;

	for (round = 0; round < rounds; round++) {
		for (i = 0; i < count; i++) {
			struct run *run = &runs[i * rounds + round];

			progress("round %u of %u, row %u of %u", round + 1, rounds, i + 1, count);
			*run = (struct run) { .ops = options->ops, .seed = options->seed + round };
			run_trial(&trials[i], run);
		}
	}

	for (i = 0; i < count; i++) {
		const struct run *median = &runs[i * rounds + rounds / 2];
		json_object *row = add_row(rows);

		progress("latencies, row %u of %u", i + 1, count);
		qsort(&runs[i * rounds], rounds, sizeof(*runs), by_seconds);
		if (!i || trials[i].threads != trials[i - 1].threads ||
		    trials[i].work_ns != trials[i - 1].work_ns)
			first = median->seconds;
		put_trial(row, &trials[i], median);
		put_real(row, "ops_per_sec", median->ops / median->seconds);
		put_real(row, "ratio", first / median->seconds);
		put_real(row, "fairness", median->fairness);
		kept &= time_each_call(&trials[i], row);
	}
	progress("%s", "");
	free(runs);
	return kept;
}

static void plot_throughput(const struct options *options, json_object *rows, const char *title)
{
	static const struct column series[] = {
		TEXT("algorithm", ""), TEXT("width", "width "), TEXT("balancer", " "),
		TEXT("filter", ""), TEXT("work_ns", "work "), TEXT("batch", "batch "), {}
	};
	const struct plot plot = {
		.title = title,
		.x = TEXT("threads", "threads"),
		.y = REAL("ops_per_sec", "million values a second", 1e-6, 0),
		.series = series,
	};

	draw_plot(&plot, rows, options->plot);
}

static bool run_counters(struct options *options, json_object *rows)
{
	unsigned int count;
	struct trial *trials = plan_trials(options, &count);
	char title[128];
	bool kept;

	if (needs_module(options->on))
		require_device();
	if (options->record)
		require_writable(options->record);
	if (options->plot) {
		require_gnuplot();
		require_writable(options->plot);
	}
	kept = measure(trials, count, rows);
	free(trials);

	snprintf(title, sizeof(title), "Throughput (%s, %s %s)", measured(options),
		 options->machine ? "--machine" : "--on",
		 options->machine ? options->machine->name : place_names[options->on]);
	if (options->plot)
		plot_throughput(options, rows, title);
	if (options->json)
		return kept;

	printf("%s; ratios to the first row with as many threads\n", title);
	print_table(rows, speed_columns);
	if (options->machine) {
		puts("\nCache lines");
		print_table(rows, traffic_columns);
	}
	if (options->verify) {
		puts("\nLinearizability");
		print_table(rows, verdict_columns);
	}
	return kept;
}

static int run(int argc, char **argv)
{
	json_object *rows, *report = json_object_new_object();
	struct options options;
	bool kept = true;

	parse_options(&options, argc, argv);
	put_text(report, "measured", measured(&options));
	rows = put_array(report, "results");
	if (options.workload)
		run_workload(&options, rows);
	else
		kept = run_counters(&options, rows);
	if (options.json)
		print_json(report);
	json_object_put(report);
	return kept ? EXIT_SUCCESS : EXIT_NO;
}

const struct command bench_command = {
	.name = "bench",
	.summary = "measure throughput, latency, fairness and linearizability",
	.usage = bench_usage,
	.run = run,
};
