// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* cnet next, cnet inc and cnet wait */
#include <inttypes.h>
#include <string.h>

#include "commands.h"
#include "objects.h"

static int run_next(int argc, char **argv)
{
	static const struct option options[] = {
		{ "count", required_argument, NULL, 'n' },
		{ "json", no_argument, NULL, 'j' },
		HELP_OPTION, {}
	};
	struct cnet_counter *counter;
	uint64_t values[1024];
	u64 count = 1, done = 0;
	int option, i, got = 0;
	bool json = false;
	const char *name;

	while ((option = next_option(argc, argv, "n:", options)) != -1) {
		if (option == 'j')
			json = true;
		else
			count = parse_number("-n", optarg, 0, U64_MAX);
	}
	name = operands(argc, argv, 0, 1) ? argv[optind] : NULL;
	counter = open_counter(name, CNET_MAY_ADVANCE);

	/* Streamed, since there may be no end to them. */
	fputs(json ? "{ \"values\": [" : "", stdout);
	while (done < count && got >= 0 && !ferror(stdout)) {
		got = cnet_fetch_many(counter, values,
				      min_t(u64, count - done, ARRAY_SIZE(values)));
		for (i = 0; i < got; i++, done++)
			printf("%s%" PRIu64 "%s", json && done ? ", " : "", values[i],
			       json ? "" : "\n");
	}
	fputs(json ? "] }\n" : "", stdout);
	require(got, "take a value from", name ?: "/dev/cnet");
	cnet_counter_close(counter);
	return EXIT_SUCCESS;
}

const struct command next_command = {
	.name = "next",
	.summary = "take values from a counter",
	.usage = "[NAME] [-n COUNT] [--json]\n\nWithout a name, from the system-wide counter.\n",
	.run = run_next,
};

static int run_inc(int argc, char **argv)
{
	struct cnet_monotonic *mono;
	u64 amount = 1;

	no_options(argc, argv);
	if (operands(argc, argv, 1, 2) == 2)
		amount = parse_number("the amount", argv[optind + 1], 0, U64_MAX);
	mono = open_monotonic(argv[optind], CNET_MAY_ADVANCE);
	require(cnet_increment(mono, amount), "increment", argv[optind]);
	cnet_monotonic_close(mono);
	return EXIT_SUCCESS;
}

const struct command inc_command = {
	.name = "inc",
	.summary = "advance a monotonic counter",
	.usage = "NAME [AMOUNT]\n",
	.run = run_inc,
};

static u64 parse_duration(const char *text)
{
	static const struct {
		const char *name;
		double ns;
	} units[] = {
		{ "ns", 1 }, { "us", 1e3 }, { "ms", 1e6 }, { "", 1e9 }, { "s", 1e9 },
		{ "m", 60e9 }, { "min", 60e9 }, { "h", 3600e9 }, { "d", 86400e9 },
	};
	char *unit;
	double number = strtod(text, &unit);
	size_t i;

	for (i = 0; i < ARRAY_SIZE(units); i++)
		if (unit > text && unit == text + strspn(text, "0123456789.") &&
		    !strcmp(unit, units[i].name))
			return min_t(double, number * units[i].ns, 0x1p62);
	die("--timeout takes a time such as 1.5s, 200ms or 2m, not '%s'", text);
}

static int run_wait(int argc, char **argv)
{
	static const struct option options[] = {
		{ "timeout", required_argument, NULL, 't' }, HELP_OPTION, {}
	};
	struct timespec at, *deadline = NULL;
	struct cnet_monotonic *mono;
	u64 level;
	int err;

	while (next_option(argc, argv, "t:", options) != -1) {
		at = ns_to_timespec(now_ns() + parse_duration(optarg));
		deadline = &at;
	}
	operands(argc, argv, 2, 2);
	level = parse_number("the level", argv[optind + 1], 0, U64_MAX);
	mono = open_monotonic(argv[optind], CNET_WAIT_ONLY);
	err = cnet_check(mono, level, deadline);
	cnet_monotonic_close(mono);
	if (err == -ETIMEDOUT) {
		fprintf(stderr, "cnet: timed out before %s reached %llu\n", argv[optind], level);
		return EXIT_NO;
	}
	require(err, "wait for", argv[optind]);
	return EXIT_SUCCESS;
}

const struct command wait_command = {
	.name = "wait",
	.summary = "sleep until a monotonic counter reaches a level",
	.usage = "NAME LEVEL [--timeout TIME]\n\n"
		 "TIME is a number with ns, us, ms, s, m, h or d.  Exits with 1 if it runs out,\n"
		 "and with 2 if the counter has failed or been removed.\n",
	.run = run_wait,
};
