/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef CNET_COUNTER_H
#define CNET_COUNTER_H

#include <linux/fs.h>

#include "../core/engine.h"

int cnet_counter_create_fd(const struct cnet_counter_args __user *from);
long cnet_counter_ioctl(struct cnet_engine *engine, unsigned int cmd, void __user *arg);
ssize_t cnet_counter_read(struct cnet_engine *engine, void __user *buf, size_t size);

#endif
