// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* cnet doctor */
#include "commands.h"
#include "device.h"
#include "report.h"

static int run(int argc, char **argv)
{
	static const struct column columns[] = {
		TEXT("usable", "/dev/cnet is usable"), TEXT("cause", "because"),
		TEXT("cure", "try"), {}
	};
	bool json = json_option(argc, argv);
	struct diagnosis diagnosis;
	json_object *report;

	operands(argc, argv, 0, 0);
	diagnosis = diagnose_device();
	report = json_object_new_object();
	put_bool(report, "usable", !diagnosis.problem);
	if (diagnosis.problem) {
		put_text(report, "problem", diagnosis.problem);
		put_text(report, "cause", diagnosis.cause);
		put_text(report, "cure", diagnosis.cure);
	}
	if (json)
		print_json(report);
	else
		print_record(report, columns);
	json_object_put(report);
	return diagnosis.problem ? EXIT_NO : EXIT_SUCCESS;
}

const struct command doctor_command = {
	.name = "doctor",
	.summary = "tell why /dev/cnet cannot be used",
	.usage = "[--json]\n\nTells why /dev/cnet cannot be used, and then exits with 1.\n",
	.run = run,
};
