/* SPDX-License-Identifier: GPL-2.0-only */
/* Reading an ioctl's argument. */
#ifndef CNET_UACCESS_H
#define CNET_UACCESS_H

#include <linux/string.h>
#include <linux/uaccess.h>

static inline int __cnet_get_args(void *args, const void __user *from, size_t size,
				  const void *reserved, size_t reserved_size)
{
	if (copy_from_user(args, from, size))
		return -EFAULT;
	return memchr_inv(reserved, 0, reserved_size) ? -EINVAL : 0;
}

/* Copy a struct in, and insist that its member "reserved" is zero. */
#define cnet_get_args(args, from) ({						\
	typeof(args) __args = (args);						\
	__cnet_get_args(__args, from, sizeof(*__args),				\
			&__args->reserved, sizeof(__args->reserved));		\
})

#endif
