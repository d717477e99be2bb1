// SPDX-License-Identifier: GPL-2.0-only
/*
 * What a descriptor does whatever its kind of object.  A handle lives as long
 * as its file: through dup(), fork(), SCM_RIGHTS and any mapping of it.
 */
#include <linux/anon_inodes.h>
#include <linux/seq_file.h>
#include <linux/slab.h>

#include "compat.h"
#include "handle.h"
#include "names.h"
#include "uaccess.h"

/* Returns a descriptor.  Takes over the caller's reference, also on failure. */
int cnet_handle_install(struct cnet_object *object, u32 rights)
{
	struct cnet_handle *handle = kzalloc(sizeof(*handle), GFP_KERNEL_ACCOUNT);
	int fd = -ENOMEM;

	if (handle) {
		handle->object = object;
		handle->rights = rights;
		mutex_init(&handle->vital_lock);
		INIT_LIST_HEAD(&handle->vitals);
		fd = anon_inode_getfd(object->type->file_name, object->type->fops, handle,
				      O_CLOEXEC | (rights ? O_RDWR : O_RDONLY));
	}
	if (fd < 0) {
		kfree(handle);
		cnet_object_put(object, rights);
	}
	return fd;
}

int cnet_handle_release(struct inode *inode, struct file *file)
{
	struct cnet_handle *handle = file->private_data;

	cnet_object_put(handle->object, handle->rights);
	kfree(handle);
	return 0;
}

static void get_stat(const struct cnet_handle *handle, struct cnet_stat *stat)
{
	struct cnet_object *object = handle->object;

	*stat = (struct cnet_stat) {
		.kind = object->type->kind,
		.flags = object->flags,
		.rights = handle->rights,
	};
	object->type->stat(object, stat);
}

static int ioctl_dup(struct cnet_handle *handle, const u32 __user *arg)
{
	u32 rights;

	if (get_user(rights, arg))
		return -EFAULT;
	if (!cnet_rights_valid(rights))
		return -EINVAL;
	return cnet_handle_may(handle, rights) ?:
	       cnet_handle_install(cnet_object_get(handle->object, rights), rights);
}

long cnet_handle_ioctl(struct cnet_handle *handle, unsigned int cmd, void __user *arg)
{
	struct cnet_stat stat;

	switch (cmd) {
	case CNET_IOC_STAT:
		get_stat(handle, &stat);
		return copy_to_user(arg, &stat, sizeof(stat)) ? -EFAULT : 0;
	case CNET_IOC_DUP:
		return ioctl_dup(handle, arg);
	case CNET_IOC_LINK:
		return cnet_handle_may(handle, CNET_ALL_RIGHTS) ?:
		       cnet_name_link(handle->object, arg);
	default:
		return -ENOTTY;
	}
}

void cnet_handle_fdinfo(struct seq_file *seq, struct file *file)
{
	const struct cnet_handle *handle = file->private_data;
	struct cnet_stat stat;

	get_stat(handle, &stat);
	seq_printf(seq, "cnet-kind:\t%s\ncnet-value:\t%llu\ncnet-waiters:\t%llu\n",
		   handle->object->type->name, stat.value, stat.waiters);
	seq_printf(seq, "cnet-rights:\t%u\ncnet-flags:\t%u\ncnet-error:\t%u\n",
		   stat.rights, stat.flags, stat.error);
}

static vm_fault_t handle_fault(struct vm_fault *vmf)
{
	const struct cnet_handle *handle = vmf->vma->vm_file->private_data;

	if (vmf->pgoff)
		return VM_FAULT_SIGBUS;
	vmf->page = handle->object->page;
	get_page(vmf->page);
	return 0;
}

static const struct vm_operations_struct handle_vm_ops = {
	.fault = handle_fault,
};

int cnet_handle_mmap(struct file *file, struct vm_area_struct *vma)
{
	const struct cnet_handle *handle = file->private_data;
	bool writable = handle->object->flags & CNET_TRUSTED && handle->rights & CNET_MAY_ADVANCE;

	if (!handle->object->page)
		return -ENODEV;
	if (vma->vm_pgoff || vma_pages(vma) != 1 || !(vma->vm_flags & VM_MAYSHARE))
		return -EINVAL;
	if (vma->vm_flags & VM_WRITE && !writable)
		return -EACCES;

	/* Without VM_MAYWRITE, neither mprotect() nor ptrace can write. */
	cnet_vm_flags_mod(vma, VM_DONTEXPAND | VM_DONTDUMP, writable ? 0 : VM_MAYWRITE);
	vma->vm_ops = &handle_vm_ops;
	return 0;
}
