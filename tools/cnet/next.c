// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* cnet next */
#include <cnet.h>
#include <inttypes.h>
#include <string.h>

#include "commands.h"
#include "device.h"

static int run(int argc, char **argv)
{
	static const struct option options[] = {
		{ "count", required_argument, NULL, 'n' }, HELP_OPTION, {}
	};
	struct cnet_counter *counter;
	uint64_t values[1024];
	u64 left = 1;
	int i, n;

	while (next_option(argc, argv, "n:", options) != -1)
		left = parse_number("-n", optarg, 0, U64_MAX);
	operands(argc, argv, 0, 0);
	require_device();
	n = cnet_counter_open_system(&counter);
	for (; left && n >= 0; left -= n) {
		n = cnet_fetch_many(counter, values, min_t(u64, left, ARRAY_SIZE(values)));
		for (i = 0; i < n; i++)
			printf("%" PRIu64 "\n", values[i]);
	}
	if (n < 0)
		die("cannot take a value: %s", strerror(-n));
	return EXIT_SUCCESS;
}

const struct command next_command = {
	.name = "next",
	.summary = "take values from a counter",
	.usage = "[-n COUNT]\n",
	.run = run,
};
