/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* Opening named objects for a subcommand, and saying why not. */
#ifndef CNET_OBJECTS_H
#define CNET_OBJECTS_H

#include <cnet.h>

#include "cli.h"

extern const char *const kind_names[];

const char *explain(int err);
void require(int result, const char *action, const char *name);
struct cnet_counter *open_counter(const char *name, unsigned int rights);
struct cnet_monotonic *open_monotonic(const char *name, unsigned int rights);

#endif
