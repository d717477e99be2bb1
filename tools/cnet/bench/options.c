// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* The command line of cnet bench. */
#include "workload.h"

const char *const place_names[] = { "device", "mapped", "native", "sim", NULL };
const char *const yardstick_names[] = { "", "adds", "eventfd", NULL };

const char bench_usage[] =
	"[OPTION]...\n\n"
	"Options marked with commas take lists, and every combination is run.\n\n"
	"  --on PLACE         device (ioctls; the default), mapped (libcnet on a trusted\n"
	"                     counter), native (no module) or sim\n"
	"  --machine M        to simulate: xeon-8s (default), epyc-2s, epyc-2c\n"
	"  --syscall NS       simulated cost of each call that would be an ioctl\n"
	"  --algorithm A,...  spinlock, atomic, bitonic, periodic, tree, funnel-flat,\n"
	"                     funnel, auto, lease; or a yardstick: adds, eventfd\n"
	"  --width W,...      of a network\n"
	"  --balancer B,...   toggle or diffracting\n"
	"  --filter F,...     none, waiting, skew or reverse-skew\n"
	"  --padding K        enough for steps that differ by less than a factor of K\n"
	"  --threads N,...    by default 1, 2, 4, ... up to the CPUs\n"
	"  --work NS,...      mean local work between calls\n"
	"  --batch N,...      values a call\n"
	"  --ops N            values a run, in all\n"
	"  --rounds N         runs of each row, taken in turn; the median counts\n"
	"  --seed N           for the local work\n"
	"  --verify           judge each row's history against its guarantee\n"
	"  --record FILE      keep the history of a single row\n"
	"  --plot FILE.svg    draw throughput against threads, with gnuplot\n"
	"  --workload JOB     count (default), or with only --on, --threads, --ops and\n"
	"                     --rounds: increment, staircase, ping-pong, watches\n"
	"  --json\n";

static const struct option long_options[] = {
	{ "on", required_argument, NULL, 'o' },
	{ "algorithm", required_argument, NULL, 'a' },
	{ "width", required_argument, NULL, 'w' },
	{ "balancer", required_argument, NULL, 'b' },
	{ "filter", required_argument, NULL, 'f' },
	{ "padding", required_argument, NULL, 'p' },
	{ "threads", required_argument, NULL, 't' },
	{ "work", required_argument, NULL, 'W' },
	{ "batch", required_argument, NULL, 'B' },
	{ "ops", required_argument, NULL, 'n' },
	{ "rounds", required_argument, NULL, 'r' },
	{ "seed", required_argument, NULL, 's' },
	{ "verify", no_argument, NULL, 'v' },
	{ "record", required_argument, NULL, 'R' },
	{ "plot", required_argument, NULL, 'P' },
	{ "machine", required_argument, NULL, 'm' },
	{ "syscall", required_argument, NULL, 'S' },
	{ "workload", required_argument, NULL, 'l' },
	{ "json", no_argument, NULL, 'j' },
	HELP_OPTION, {}
};

/* The yardsticks are numbered on from the last algorithm. */
static void parse_algorithms(struct list *list, char *text)
{
	const char *names[CNET_NR_ALGORITHMS + ARRAY_SIZE(yardstick_names) - 1];

	memcpy(names, cnet_algorithm_names, CNET_NR_ALGORITHMS * sizeof(*names));
	memcpy(names + CNET_NR_ALGORITHMS, yardstick_names + 1,
	       sizeof(yardstick_names) - sizeof(*names));
	parse_names(list, "--algorithm", text, names);
}

static void parse_option(struct options *options, int option)
{
	switch (option) {
	case 'o':
		options->on = parse_name("--on", optarg, place_names);
		break;
	case 'a':
		parse_algorithms(&options->algorithms, optarg);
		break;
	case 'w':
		parse_numbers(&options->widths, "--width", optarg, 1, CNET_MAX_WIDTH);
		break;
	case 'b':
		parse_names(&options->balancers, "--balancer", optarg, cnet_balancer_names);
		break;
	case 'f':
		parse_names(&options->filters, "--filter", optarg, cnet_filter_names);
		break;
	case 'p':
		options->padding = parse_number("--padding", optarg, 2, CNET_MAX_PADDING);
		break;
	case 't':
		parse_numbers(&options->threads, "--threads", optarg, 1, MAX_THREADS);
		break;
	case 'W':
		parse_numbers(&options->work, "--work", optarg, 0, 100 * NSEC_PER_MSEC);
		break;
	case 'B':
		parse_numbers(&options->batches, "--batch", optarg, 1, CNET_MAX_BATCH);
		break;
	case 'n':
		options->ops = parse_number("--ops", optarg, 1, 1ULL << 48);
		break;
	case 'r':
		options->rounds = parse_number("--rounds", optarg, 1, 1000);
		break;
	case 's':
		options->seed = parse_number("--seed", optarg, 0, U64_MAX);
		break;
	case 'v':
		options->verify = true;
		break;
	case 'R':
		options->record = optarg;
		break;
	case 'P':
		options->plot = optarg;
		break;
	case 'm':
		options->machine = parse_machine(optarg);
		break;
	case 'S':
		options->syscall_ns = parse_number("--syscall", optarg, 0, NSEC_PER_MSEC);
		break;
	case 'l':
		options->workload = parse_workload(optarg);
		break;
	case 'j':
		options->json = true;
		break;
	}
}

void parse_options(struct options *options, int argc, char **argv)
{
	bool counting = false;
	int option;

	*options = (struct options) { .seed = 1 };
	while ((option = next_option(argc, argv, "", long_options)) != -1) {
		parse_option(options, option);
		counting |= !strchr("lotnrj", option);
	}
	operands(argc, argv, 0, 0);
	if (options->on == ON_SIM)
		options->machine = options->machine ?: simulator_machines;
	else if (options->machine || options->syscall_ns)
		die("--machine and --syscall need --on sim");
	if (options->workload && counting)
		die("that workload takes only --on, --threads, --ops, --rounds and --json");
	if ((options->record || options->verify) && options->ops > HISTORY_MAX_ROWS)
		die("a history holds at most %d operations; lower --ops", HISTORY_MAX_ROWS);
}
