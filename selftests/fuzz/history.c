// SPDX-License-Identifier: GPL-2.0-only
/* libFuzzer on the reader and the judge of histories. */
#include <stdlib.h>

#include "history/history.h"

int LLVMFuzzerTestOneInput(const u8 *data, size_t size)
{
	FILE *file = fmemopen((void *)data, size, "r");
	static struct text text;
	struct history history;
	struct verdict verdict;

	text_init(&text, file, "input", HISTORY_MAX_BYTES);
	/* It is read, or there is a reason; never both. */
	if (history_read(&history, &text) == !!*text.error)
		abort();
	if (!*text.error) {
		history_judge(&history, &verdict);
		if (history.count && (verdict.duplicates >= history.count ||
				      verdict.non_linearizable >= history.count))
			abort();
	}
	free(history.ops);
	fclose(file);
	return 0;
}
