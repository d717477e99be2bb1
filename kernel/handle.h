/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef CNET_HANDLE_H
#define CNET_HANDLE_H

#include <linux/mutex.h>

#include "object.h"

/**
 * struct cnet_handle - an open file's hold on an object
 * @object: referenced with @rights
 * @rights: fixed for life
 * @vital_lock: protects @vitals
 * @vitals: the processes that have marked it vital; see vital.c
 */
struct cnet_handle {
	struct cnet_object *object;
	u32 rights;
	struct mutex vital_lock;
	struct list_head vitals;
};

static inline int cnet_handle_may(const struct cnet_handle *handle, u32 rights)
{
	return rights & ~handle->rights ? -EPERM : 0;
}

int cnet_handle_install(struct cnet_object *object, u32 rights);
long cnet_handle_ioctl(struct cnet_handle *handle, unsigned int cmd, void __user *arg);
int cnet_handle_mmap(struct file *file, struct vm_area_struct *vma);
void cnet_handle_fdinfo(struct seq_file *seq, struct file *file);
int cnet_handle_release(struct inode *inode, struct file *file);

#endif
