// SPDX-License-Identifier: GPL-2.0-only
/*
 * Vital handles: noticing that a process died while it held one.
 *
 * A handle may be shared by many processes, so its release says nothing about
 * any one of them.  But each descriptor that is closed gets a flush, which names
 * the descriptor table; POSIX locks know their owners in the same way.  If the
 * table itself closes its last descriptor of the handle, that is letting go.
 * If exit or exec closes it, that is death.
 */
#include <linux/fdtable.h>
#include <linux/sched.h>
#include <linux/slab.h>

#include "monotonic.h"
#include "uaccess.h"

struct mark {
	struct list_head link;
	fl_owner_t owner;	/* compared, never followed */
	unsigned int hint;	/* where its descriptor was last found */
};

static struct mark *find_mark(struct cnet_handle *handle, fl_owner_t owner)
{
	struct mark *mark;

	lockdep_assert_held(&handle->vital_lock);
	list_for_each_entry(mark, &handle->vitals, link)
		if (mark->owner == owner)
			return mark;
	return NULL;
}

static void drop_mark(struct mark *mark)
{
	list_del(&mark->link);
	kfree(mark);
}

static int is_descriptor_of(const void *handle, struct file *file, unsigned int fd)
{
	return file->private_data == handle && file->f_op == &cnet_monotonic_fops ? fd + 1 : 0;
}

/* Without the hint, closing a run of duplicates would take quadratic time. */
static bool caller_holds(struct cnet_handle *handle, struct mark *mark)
{
	int found = iterate_fd(current->files, mark->hint, is_descriptor_of, handle) ?:
		    iterate_fd(current->files, 0, is_descriptor_of, handle);

	mark->hint = found - 1;
	return found;
}

static int add_mark(struct cnet_handle *handle)
{
	struct mark *mark = kzalloc(sizeof(*mark), GFP_KERNEL_ACCOUNT);

	if (!mark)
		return -ENOMEM;
	mark->owner = current->files;
	list_add(&mark->link, &handle->vitals);
	/* Another thread may have closed it, and then no flush would remove the mark. */
	if (caller_holds(handle, mark))
		return 0;
	drop_mark(mark);
	return -EBADF;
}

int cnet_vital_set(struct cnet_handle *handle, const u32 __user *from)
{
	struct mark *mark;
	int err = 0;
	u32 vital;

	if (get_user(vital, from))
		return -EFAULT;
	if (vital > 1)
		return -EINVAL;

	mutex_lock(&handle->vital_lock);
	mark = find_mark(handle, current->files);
	if (vital && !mark)
		err = add_mark(handle);
	else if (!vital && mark)
		drop_mark(mark);
	mutex_unlock(&handle->vital_lock);
	return err;
}

/* @owner has closed one descriptor of @file. */
bool cnet_vital_died(struct file *file, fl_owner_t owner)
{
	struct cnet_handle *handle = file->private_data;
	bool died = false;
	struct mark *mark;

	mutex_lock(&handle->vital_lock);
	mark = find_mark(handle, owner);
	if (mark) {
		died = owner != current->files || current->in_execve;
		if (died || !caller_holds(handle, mark))
			drop_mark(mark);
	}
	mutex_unlock(&handle->vital_lock);
	return died;
}
