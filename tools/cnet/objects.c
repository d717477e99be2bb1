// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include <string.h>

#include "core/config.h"
#include "device.h"
#include "objects.h"

const char *const kind_names[] = { "unknown", "counter", "monotonic" };

/* What libcnet means by @err. */
const char *explain(int err)
{
	switch (-err) {
	case ENOENT:
		return "there is no such name (see: cnet ls)";
	case EEXIST:
		return "the name is taken (see: cnet ls, cnet rm)";
	case EACCES:
		return "its owner or mode does not allow it (see: cnet ls)";
	case EDQUOT:
		return "you hold too many names (remove some, or raise the module's max_names)";
	case EINVAL:
	case ENAMETOOLONG:
		return "a name is 1 to 127 printable ASCII characters, without spaces";
	case EPERM:
		return "so deep a shape needs CAP_SYS_ADMIN; lower the width or padding";
	case E2BIG:
		return CNET_TOO_BIG;
	case EOVERFLOW:
		return "the value would pass the end of its range, which is below 2^64";
	case ECANCELED:
		return "a holder has failed the counter";
	case EPIPE:
		return "nobody is left who could increment it";
	case EOWNERDEAD:
		return "a process that was vital to it has died";
	default:
		return strerror(-err);
	}
}

/* Ends the program if @result is an error. */
void require(int result, const char *action, const char *name)
{
	if (result >= 0)
		return;
	require_device();
	die("cannot %s %s: %s", action, name, explain(result));
}

static int open_kind(const char *name, unsigned int rights, unsigned int kind)
{
	int fd = cnet_open(name, rights);
	struct cnet_stat stat;

	require(fd, "open", name);
	require(cnet_get_stat(fd, &stat), "open", name);
	if (stat.kind == kind)
		return fd;
	if (kind == CNET_KIND_COUNTER)
		die("%s is a monotonic counter (use: cnet inc, cnet wait)", name);
	die("%s is not a monotonic counter (use: cnet next)", name);
}

/* A NULL @name is the system-wide one. */
struct cnet_counter *open_counter(const char *name, unsigned int rights)
{
	struct cnet_counter *counter;

	if (name)
		require(cnet_counter_from_fd(open_kind(name, rights, CNET_KIND_COUNTER), &counter),
			"open", name);
	else
		require(cnet_counter_open_system(&counter), "open", "/dev/cnet");
	return counter;
}

struct cnet_monotonic *open_monotonic(const char *name, unsigned int rights)
{
	struct cnet_monotonic *mono;

	require(cnet_monotonic_from_fd(open_kind(name, rights, CNET_KIND_MONOTONIC), &mono),
		"open", name);
	return mono;
}
