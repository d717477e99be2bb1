/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* Says why /dev/cnet cannot be used. */
#ifndef CNET_DEVICE_H
#define CNET_DEVICE_H

void require_device(void);

#endif
