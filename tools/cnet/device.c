// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

#include "cli.h"
#include "device.h"

void require_device(void)
{
	int fd = open("/dev/cnet", O_RDWR | O_CLOEXEC);

	if (fd >= 0)
		close(fd);
	else if (errno == ENOENT)
		die("cannot open /dev/cnet: the module is not loaded (try: sudo modprobe cnet)");
	else
		die("cannot open /dev/cnet: %m");
}
