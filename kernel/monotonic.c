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
 *
 * Only a new waiter lowers quiet_until.  Raising it needs no barrier, since a
 * stale value costs no more than a look at the tree.  selftests/model has this
 * protocol in Promela.
 *
 * The add is a compare-and-swap because any amount is allowed and the value
 * must never wrap, not even for a moment.
 */
#include <linux/mm.h>
#include <linux/sched.h>
#include <linux/slab.h>

#include "monotonic.h"

#define CREATE_TRACE_POINTS
#include "trace.h"

#define WAKE_BATCH	16	/* waiters served with interrupts off */
#define ADD_TRIES	64	/* a user who writes the page can foil any number */

#define SAME_PLACE(member) (offsetof(struct cnet_monotonic_shared, member) == \
			    offsetof(struct cnet_monotonic_page, member))
static_assert(SAME_PLACE(value) && SAME_PLACE(quiet_until) && SAME_PLACE(error));

/* Returns zero, CNET_PENDING or the failure.  A level reached beats a failure. */
int cnet_monotonic_test(const struct cnet_monotonic *mono, u64 level)
{
	/* Pairs with set_error(): what was added before the failure is seen below. */
	int error = smp_load_acquire(&mono->error);

	if (cnet_monotonic_value(mono) >= level)
		return 0;
	return error ?: CNET_PENDING;
}

static struct cnet_waiter *first_waiter(struct cnet_monotonic *mono)
{
	return rb_entry_safe(rb_first_cached(&mono->waiters), struct cnet_waiter, node);
}

static void publish(struct cnet_monotonic *mono)
{
	struct cnet_waiter *first = first_waiter(mono);

	lockdep_assert_held(&mono->lock);
	atomic64_set(&mono->shared->quiet_until, first ? first->level - 1 : U64_MAX);
}

static void dequeue(struct cnet_monotonic *mono, struct cnet_waiter *waiter)
{
	rb_erase_cached(&waiter->node, &mono->waiters);
	WRITE_ONCE(mono->nr_waiters, mono->nr_waiters - 1);
	publish(mono);
}

/* Tell @waiter its result, if it has one by now. */
static bool settle(struct cnet_monotonic *mono, struct cnet_waiter *waiter)
{
	int result = cnet_monotonic_test(mono, waiter->level);

	if (result == CNET_PENDING)
		return false;
	dequeue(mono, waiter);
	trace_cnet_wake(mono, waiter->level, result);
	/* Pairs with the acquire in watch.c, which reads without the lock. */
	smp_store_release(&waiter->result, result);
	waiter->notify(waiter);
	return true;
}

static bool waiter_less(struct rb_node *a, const struct rb_node *b)
{
	return rb_entry(a, struct cnet_waiter, node)->level <
	       rb_entry(b, struct cnet_waiter, node)->level;
}

/* It may be notified before this returns.  Either way, cnet_waiter_remove() must follow. */
void cnet_waiter_add(struct cnet_monotonic *mono, struct cnet_waiter *waiter)
{
	spin_lock_irq(&mono->lock);
	WRITE_ONCE(waiter->result, CNET_PENDING);
	rb_add_cached(&waiter->node, &mono->waiters, waiter_less);
	WRITE_ONCE(mono->nr_waiters, mono->nr_waiters + 1);
	/* Level zero is settled below, and would publish a value that hides the others. */
	if (waiter->level)
		publish(mono);
	smp_mb();	/* see the top of the file */
	if (!settle(mono, waiter))
		trace_cnet_sleep(mono, waiter->level, CNET_PENDING);
	spin_unlock_irq(&mono->lock);
}

/* Afterwards the counter no longer touches @waiter, nor is its notify running. */
void cnet_waiter_remove(struct cnet_monotonic *mono, struct cnet_waiter *waiter)
{
	spin_lock_irq(&mono->lock);
	if (waiter->result == CNET_PENDING)
		dequeue(mono, waiter);
	spin_unlock_irq(&mono->lock);
}

/* Returns whether there may be more to wake. */
static bool wake_batch(struct cnet_monotonic *mono)
{
	unsigned int left = WAKE_BATCH;
	struct cnet_waiter *waiter;
	unsigned long flags;

	spin_lock_irqsave(&mono->lock, flags);
	while (left && (waiter = first_waiter(mono)) && settle(mono, waiter))
		left--;
	spin_unlock_irqrestore(&mono->lock, flags);
	return !left;
}

/*
 * Settle all who can be; may sleep.  Those who come later are the business of
 * later increments, so the count at the start bounds the work.
 */
void cnet_monotonic_wake(struct cnet_monotonic *mono)
{
	unsigned long batches;

	if (!wake_batch(mono))
		return;
	batches = DIV_ROUND_UP(READ_ONCE(mono->nr_waiters), WAKE_BATCH);
	do {
		cond_resched();
	} while (batches-- && wake_batch(mono));
}

static void wake_later(struct work_struct *work)
{
	cnet_monotonic_wake(container_of(work, struct cnet_monotonic, waker));
}

/* On PREEMPT_RT our lock and those of wait queues sleep, and lockdep may pretend so. */
static bool may_take_lock(void)
{
	return preemptible() ||
	       !(IS_ENABLED(CONFIG_PREEMPT_RT) || IS_ENABLED(CONFIG_PROVE_RAW_LOCK_NESTING));
}

/* The worker is unbound, so that a busy task on this CPU cannot hold the wake-up back. */
void cnet_monotonic_wake_atomic(struct cnet_monotonic *mono)
{
	if (!may_take_lock() || wake_batch(mono))
		queue_work(system_unbound_wq, &mono->waker);
}

/*
 * Returns 1 if a waiter may be reached, so that the caller must wake, or else 0;
 * or -EOVERFLOW, the failure, or -EAGAIN if trusted users kept it from adding.
 */
int cnet_monotonic_advance(struct cnet_monotonic *mono, u64 amount)
{
	struct cnet_monotonic_shared *shared = mono->shared;
	int error = READ_ONCE(mono->error), tries = ADD_TRIES;
	s64 old = atomic64_read(&shared->value);

	if (error)
		return error;
	do {
		if (amount > U64_MAX - old)
			return -EOVERFLOW;
		if (mono->object.flags & CNET_TRUSTED && !tries--)
			return -EAGAIN;
	} while (!atomic64_try_cmpxchg(&shared->value, &old, old + amount));

	return old + amount > (u64)atomic64_read(&shared->quiet_until);
}

static void set_error(struct cnet_monotonic *mono, int error)
{
	lockdep_assert_held(&mono->lock);
	/* Pairs with cnet_monotonic_test(). */
	smp_store_release(&mono->error, error);
	WRITE_ONCE(mono->shared->error, -error);
}

/* The first failure stands until a reset.  May sleep. */
void cnet_monotonic_abort(struct cnet_monotonic *mono, int error)
{
	spin_lock_irq(&mono->lock);
	if (!mono->error) {
		set_error(mono, error);
		trace_cnet_failure(mono, error);
	}
	spin_unlock_irq(&mono->lock);
	cnet_monotonic_wake(mono);
}

int cnet_monotonic_reset(struct cnet_monotonic *mono, u64 value)
{
	int err = -EBUSY;

	spin_lock_irq(&mono->lock);
	if (!mono->nr_waiters) {
		atomic64_set(&mono->shared->value, value);
		set_error(mono, 0);
		publish(mono);
		err = 0;
	}
	spin_unlock_irq(&mono->lock);
	return err;
}

static void monotonic_stat(struct cnet_object *object, struct cnet_stat *stat)
{
	struct cnet_monotonic *mono = to_monotonic(object);

	stat->error = -READ_ONCE(mono->error);
	stat->value = cnet_monotonic_value(mono);
	stat->waiters = READ_ONCE(mono->nr_waiters);
}

static void monotonic_abandon(struct cnet_object *object)
{
	cnet_monotonic_abort(to_monotonic(object), -EPIPE);
}

static void monotonic_destroy(struct cnet_object *object)
{
	cancel_work_sync(&to_monotonic(object)->waker);
	kfree(to_monotonic(object));
}

static const struct cnet_object_type monotonic_type = {
	.kind		= CNET_KIND_MONOTONIC,
	.name		= "monotonic",
	.file_name	= "[cnet-monotonic]",
	.fops		= &cnet_monotonic_fops,
	.stat		= monotonic_stat,
	.abandon	= monotonic_abandon,
	.destroy	= monotonic_destroy,
};

/* The caller's reference may advance it. */
struct cnet_monotonic *cnet_monotonic_new(u32 flags, u64 start)
{
	struct cnet_monotonic *mono = kzalloc(sizeof(*mono), GFP_KERNEL_ACCOUNT);
	struct page *page = mono ? cnet_object_alloc_page() : NULL;

	if (!page) {
		kfree(mono);
		return ERR_PTR(-ENOMEM);
	}
	cnet_object_init(&mono->object, &monotonic_type, flags, page);
	mono->shared = page_address(page);
	atomic64_set(&mono->shared->value, start);
	atomic64_set(&mono->shared->quiet_until, U64_MAX);
	INIT_WORK(&mono->waker, wake_later);
	spin_lock_init(&mono->lock);
	return mono;
}
