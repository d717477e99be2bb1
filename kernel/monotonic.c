// SPDX-License-Identifier: GPL-2.0-only
/*
 * The monotonic counter of Thornley and Chandy, "Monotonic Counters: A New
 * Mechanism for Thread Synchronization".  Their waiters sit in a sorted list
 * under a lock that every call takes.  Ours sit in a tree, and the lowest level
 * is published, so an increment that reaches nobody takes no lock.
 *
 * Either the waiter sees the new value or the incrementer sees its level:
 *
 *	waiter				incrementer
 *	store quiet_until		add to value
 *	smp_mb()			full barrier
 *	load value			load quiet_until
 */
#include <linux/anon_inodes.h>
#include <linux/fs.h>
#include <linux/hrtimer.h>
#include <linux/module.h>
#include <linux/rbtree.h>
#include <linux/sched/signal.h>
#include <linux/slab.h>
#include <linux/time_namespace.h>

#include "monotonic.h"
#include "uaccess.h"

#define WAKE_BATCH	32

struct cnet_monotonic {
	atomic64_t value;
	atomic64_t quiet_until;		/* the highest value that reaches no waiter */
	spinlock_t lock;		/* protects waiters, and stores to quiet_until */
	struct rb_root_cached waiters;
};

struct waiter {
	struct rb_node node;
	u64 level;
	struct task_struct *task;
};

static bool reached(struct cnet_monotonic *mono, u64 level)
{
	/* Pairs with the fully ordered add in increment(). */
	return (u64)atomic64_read_acquire(&mono->value) >= level;
}

static struct waiter *first_waiter(struct cnet_monotonic *mono)
{
	return rb_entry_safe(rb_first_cached(&mono->waiters), struct waiter, node);
}

static void publish(struct cnet_monotonic *mono)
{
	struct waiter *first = first_waiter(mono);

	atomic64_set(&mono->quiet_until, first ? first->level - 1 : U64_MAX);
	smp_mb();	/* see the top of the file */
}

static void dequeue(struct cnet_monotonic *mono, struct waiter *waiter)
{
	rb_erase_cached(&waiter->node, &mono->waiters);
	RB_CLEAR_NODE(&waiter->node);
	publish(mono);
}

static bool wake_batch(struct cnet_monotonic *mono)
{
	unsigned int left = WAKE_BATCH;
	struct waiter *waiter;

	spin_lock(&mono->lock);
	while (left && (waiter = first_waiter(mono)) && reached(mono, waiter->level)) {
		dequeue(mono, waiter);
		wake_up_process(waiter->task);
		left--;
	}
	spin_unlock(&mono->lock);
	return !left;
}

static int increment(struct cnet_monotonic *mono, u64 amount)
{
	s64 old = atomic64_read(&mono->value);

	do {
		if (amount > U64_MAX - old)
			return -EOVERFLOW;
	} while (!atomic64_try_cmpxchg(&mono->value, &old, old + amount));

	if (old + amount > (u64)atomic64_read(&mono->quiet_until))
		while (wake_batch(mono))
			cond_resched();
	return 0;
}

static bool waiter_less(struct rb_node *a, const struct rb_node *b)
{
	return rb_entry(a, struct waiter, node)->level < rb_entry(b, struct waiter, node)->level;
}

static int check(struct cnet_monotonic *mono, u64 level, ktime_t *deadline)
{
	struct waiter waiter = { .level = level, .task = current };
	int err = 0;

	if (reached(mono, level))
		return 0;

	spin_lock(&mono->lock);
	rb_add_cached(&waiter.node, &mono->waiters, waiter_less);
	publish(mono);
	spin_unlock(&mono->lock);

	while (!err) {
		set_current_state(TASK_INTERRUPTIBLE);
		if (reached(mono, level))
			break;
		if (signal_pending(current))
			err = -ERESTARTSYS;
		else if (!schedule_hrtimeout_range(deadline, current->timer_slack_ns,
						   HRTIMER_MODE_ABS))
			err = -ETIMEDOUT;
	}
	__set_current_state(TASK_RUNNING);

	spin_lock(&mono->lock);
	if (!RB_EMPTY_NODE(&waiter.node))
		dequeue(mono, &waiter);
	spin_unlock(&mono->lock);
	return reached(mono, level) ? 0 : err;
}

static long ioctl_check(struct cnet_monotonic *mono, const void __user *arg)
{
	struct cnet_check_args args;
	ktime_t deadline;
	int err = cnet_get_args(&args, arg);

	if (err)
		return err;
	if (args.flags & ~CNET_WAIT_DEADLINE || (!args.flags && args.deadline_ns))
		return -EINVAL;
	deadline = min_t(u64, args.deadline_ns, KTIME_MAX);
	return check(mono, args.level, args.flags ? &deadline : NULL);
}

static long monotonic_ioctl(struct file *file, unsigned int cmd, unsigned long arg)
{
	u64 amount;

	switch (cmd) {
	case CNET_IOC_INCREMENT:
		if (copy_from_user(&amount, (void __user *)arg, sizeof(amount)))
			return -EFAULT;
		return increment(file->private_data, amount);
	case CNET_IOC_CHECK:
		return ioctl_check(file->private_data, (void __user *)arg);
	default:
		return -ENOTTY;
	}
}

static int monotonic_release(struct inode *inode, struct file *file)
{
	kfree(file->private_data);
	return 0;
}

static const struct file_operations monotonic_fops = {
	.owner		= THIS_MODULE,
	.unlocked_ioctl	= monotonic_ioctl,
	.compat_ioctl	= compat_ptr_ioctl,
	.release	= monotonic_release,
};

int cnet_monotonic_create_fd(const struct cnet_monotonic_args __user *from)
{
	struct cnet_monotonic_args args;
	struct cnet_monotonic *mono;
	int fd, err = cnet_get_args(&args, from);

	if (err)
		return err;
	if (args.flags)
		return -EINVAL;

	mono = kzalloc(sizeof(*mono), GFP_KERNEL_ACCOUNT);
	if (!mono)
		return -ENOMEM;
	atomic64_set(&mono->value, args.start);
	atomic64_set(&mono->quiet_until, U64_MAX);
	spin_lock_init(&mono->lock);

	fd = anon_inode_getfd("[cnet-monotonic]", &monotonic_fops, mono, O_RDWR | O_CLOEXEC);
	if (fd < 0)
		kfree(mono);
	return fd;
}
