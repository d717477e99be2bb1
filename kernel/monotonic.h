/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef CNET_MONOTONIC_H
#define CNET_MONOTONIC_H

#include <uapi/linux/cnet.h>

int cnet_monotonic_create_fd(const struct cnet_monotonic_args __user *from);

#endif
