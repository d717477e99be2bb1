// SPDX-License-Identifier: GPL-2.0-only
/*
 * A counter behind a descriptor.
 *
 * Nobody is caught inside: a token enters and leaves with preemption off, and
 * touches no user memory in between, so no signal, stop or page fault can hold
 * it.  The destination is tried before a value is taken, so a bad pointer costs
 * none.  A caller that unmaps its buffer during the call loses its values, as
 * it could by ignoring them.
 */
#include <linux/anon_inodes.h>
#include <linux/module.h>
#include <linux/pagemap.h>
#include <linux/sched/signal.h>
#include <linux/slab.h>

#include "counter.h"
#include "uaccess.h"

/* Values taken with preemption off; a buffer for the former fits on the stack. */
#define SMALL_CHUNK	32
#define LARGE_CHUNK	CNET_MAX_WIDTH

static long fetch_inc(struct cnet_engine *engine, u64 __user *to)
{
	u64 value;
	int err;

	if (put_user(0, to))
		return -EFAULT;

	err = cnet_engine_fetch_inc(engine, get_cpu(), &value);
	put_cpu();

	return err ?: put_user(value, to);
}

static int fetch_chunk(struct cnet_engine *engine, u64 __user *to, u64 *chunk,
		       unsigned int count)
{
	int taken;

	count -= DIV_ROUND_UP(fault_in_writeable((char __user *)to, count * sizeof(*to)),
			      sizeof(*to));
	if (!count)
		return -EFAULT;

	taken = cnet_engine_fetch_many(engine, get_cpu(), chunk, count);
	put_cpu();

	if (taken > 0 && copy_to_user(to, chunk, taken * sizeof(*to)))
		return -EFAULT;
	return taken;
}

/* As with read(), what was delivered before an error or a kill is the result. */
static long fetch_many(struct cnet_engine *engine, u64 __user *to, unsigned int count)
{
	unsigned int room = min_t(unsigned int, count, LARGE_CHUNK), done = 0;
	u64 small[SMALL_CHUNK], *large = NULL;
	int taken = 0;

	if (room > SMALL_CHUNK)
		large = kmalloc_array(room, sizeof(*large), GFP_KERNEL | __GFP_NOWARN);
	if (!large)
		room = SMALL_CHUNK;

	while (done < count) {
		taken = fetch_chunk(engine, to + done, large ?: small, min(count - done, room));
		if (taken < 0)
			break;
		done += taken;
		if (fatal_signal_pending(current))
			break;
		cond_resched();
	}

	kfree(large);
	return done ? (long)done : taken;
}

static long ioctl_fetch_many(struct cnet_engine *engine, const void __user *arg)
{
	struct cnet_fetch_many args;

	if (copy_from_user(&args, arg, sizeof(args)))
		return -EFAULT;
	if (args.flags || args.count > CNET_MAX_BATCH)
		return -EINVAL;
	return fetch_many(engine, u64_to_user_ptr(args.values), args.count);
}

static long ioctl_info(struct cnet_engine *engine, void __user *arg)
{
	struct cnet_counter_info info;

	cnet_engine_info(engine, &info);
	return copy_to_user(arg, &info, sizeof(info)) ? -EFAULT : 0;
}

static long ioctl_subnet_info(struct cnet_engine *engine, void __user *arg)
{
	struct cnet_subnet_info info;
	int err;

	err = cnet_get_args(&info, arg) ?: cnet_engine_subnet_info(engine, &info);
	if (err)
		return err;
	return copy_to_user(arg, &info, sizeof(info)) ? -EFAULT : 0;
}

long cnet_counter_ioctl(struct cnet_engine *engine, unsigned int cmd, void __user *arg)
{
	switch (cmd) {
	case CNET_IOC_FETCH_INC:
		return fetch_inc(engine, arg);
	case CNET_IOC_FETCH_MANY:
		return ioctl_fetch_many(engine, arg);
	case CNET_IOC_COUNTER_INFO:
		return ioctl_info(engine, arg);
	case CNET_IOC_SUBNET_INFO:
		return ioctl_subnet_info(engine, arg);
	default:
		return -ENOTTY;
	}
}

ssize_t cnet_counter_read(struct cnet_engine *engine, void __user *buf, size_t size)
{
	long count;

	if (size < sizeof(u64))
		return -EINVAL;
	count = fetch_many(engine, buf, min_t(size_t, size / sizeof(u64), CNET_MAX_BATCH));
	return count < 0 ? count : count * (long)sizeof(u64);
}

static long counter_ioctl(struct file *file, unsigned int cmd, unsigned long arg)
{
	return cnet_counter_ioctl(file->private_data, cmd, (void __user *)arg);
}

static ssize_t counter_read(struct file *file, char __user *buf, size_t size, loff_t *pos)
{
	return cnet_counter_read(file->private_data, buf, size);
}

static int counter_release(struct inode *inode, struct file *file)
{
	cnet_engine_destroy(file->private_data);
	return 0;
}

static const struct file_operations counter_fops = {
	.owner		= THIS_MODULE,
	.read		= counter_read,
	.unlocked_ioctl	= counter_ioctl,
	.compat_ioctl	= compat_ptr_ioctl,
	.release	= counter_release,
};

int cnet_counter_create_fd(const struct cnet_counter_args __user *from)
{
	struct cnet_counter_args args;
	struct cnet_engine *engine;
	const char *why;
	int err, fd;

	if (copy_from_user(&args, from, sizeof(args)))
		return -EFAULT;
	err = cnet_config_resolve(&args, cnet_machine, &why) ?:
	      cnet_engine_create(&args, cnet_machine, &engine);
	if (err)
		return err;

	fd = anon_inode_getfd("[cnet-counter]", &counter_fops, engine, O_RDWR | O_CLOEXEC);
	if (fd < 0)
		cnet_engine_destroy(engine);
	return fd;
}
