/* SPDX-License-Identifier: GPL-2.0-only */
/* The ioctls of /dev/cnet_ticker.  Each open file drives one counter, until it is closed. */
#ifndef CNET_TICKER_H
#define CNET_TICKER_H

#include <linux/ioctl.h>

/* Returns a wait-only descriptor of a new monotonic counter. */
#define TICKER_CREATE	_IO(0xD9, 0xf0)
/* The argument is the descriptor of one that the caller made. */
#define TICKER_DRIVE	_IO(0xD9, 0xf1)

#endif
