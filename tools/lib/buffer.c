// SPDX-License-Identifier: GPL-2.0-only OR MIT
/*
 * The bounded buffer of Aspnes, Herlihy and Shavit, "Counting Networks", 4.2.
 *
 * There a caller takes a ticket and waits at its slot for as long as it takes.
 * But a ticket cannot be given back, so no call could time out.  Here a caller is
 * first admitted, which waits until the other side has completed enough calls,
 * and only then takes its ticket.  Its slot is then ready, or a peer that was
 * admitted too is about to make it so.
 *
 * To shut down, the producers' admission is marked, and their wait is ended by an
 * increment past any level.  Once each producer admitted before the mark has put
 * its item or backed out, their monotonic counter is failed, which consumers
 * take for the end.
 */
#include <string.h>

#include "buffer.h"

#define CLOSED		(1ULL << 63)
#define PAST_ANY_LEVEL	(1ULL << 62)

/* All fully ordered, so that of the last producer and the closer, one sees the other. */
#define LOAD(word)	__atomic_load_n(&(word), __ATOMIC_SEQ_CST)
#define ADD(word, n)	__atomic_fetch_add(&(word), n, __ATOMIC_SEQ_CST)

/* What the other side must have completed before call number @count of @side may go on. */
static uint64_t level_for(const struct cnet_buffer *b, int side, uint64_t count)
{
	if (side == GET)
		return count + 1;
	return count < b->capacity ? 0 : count + 1 - b->capacity;
}

/* Its place is fixed at once, so each waiter has a level of its own. */
static int admit_for_sure(struct cnet_buffer *b, int side)
{
	uint64_t count = ADD(b->ring->admitted[side].count, 1);

	return count & CLOSED ? -EPIPE :
				cnet_check(b->done[!side], level_for(b, side, count), NULL);
}

/* It takes a place only when that needs no waiting, so it can give up at any time before. */
static int admit_if_possible(struct cnet_buffer *b, int side, const struct timespec *deadline,
			     unsigned int flags)
{
	uint64_t *admitted = &b->ring->admitted[side].count, count = LOAD(*admitted);
	int err;

	do {
		if (count & CLOSED)
			return -EPIPE;
		err = cnet_check_flags(b->done[!side], level_for(b, side, count), deadline, flags);
	} while (!err && !__atomic_compare_exchange_n(admitted, &count, count + 1, false,
						      __ATOMIC_SEQ_CST, __ATOMIC_SEQ_CST));
	return err;
}

static int admit(struct cnet_buffer *b, int side, const struct timespec *deadline,
		 unsigned int flags)
{
	int err = flags & ~CNET_WAIT_INTERRUPTIBLE ? -EINVAL : cnet_buffer_join(b);

	if (err)
		return err;
	return deadline || flags ? admit_if_possible(b, side, deadline, flags) :
				   admit_for_sure(b, side);
}

/* Take a ticket, and wait for its slot's turn. */
static int claim(struct cnet_buffer *b, int side, struct slot **slot)
{
	uint64_t ticket, turn, done;
	int err = cnet_fetch_inc(b->tickets[side], &ticket);

	if (err)
		return err;
	*slot = (struct slot *)(b->ring->slots + ticket % b->capacity * b->stride);
	turn = 2 * (ticket / b->capacity) + side;
	/* Pairs with the release in hand_over(), which comes before its increment. */
	while (!err && __atomic_load_n(&(*slot)->turn, __ATOMIC_ACQUIRE) != turn) {
		cnet_monotonic_read(b->done[!side], &done);
		if (__atomic_load_n(&(*slot)->turn, __ATOMIC_ACQUIRE) != turn)
			err = cnet_check(b->done[!side], done + 1, NULL);
	}
	return err;
}

static int hand_over(struct cnet_buffer *b, int side, struct slot *slot)
{
	__atomic_store_n(&slot->turn, READ_ONCE(slot->turn) + 1, __ATOMIC_RELEASE);
	return cnet_increment(b->done[side], 1);
}

static bool puts_are_over(struct cnet_buffer *b)
{
	uint64_t closed_at = LOAD(b->ring->closed_at);

	return closed_at &&
	       LOAD(b->ring->refused) + LOAD(b->done[PUT]->head.page->value) >= closed_at - 1;
}

static void end_if_over(struct cnet_buffer *b)
{
	if (puts_are_over(b))
		cnet_fail(b->done[PUT]);
}

/*
 * What a counter's failure means for the buffer.  A member that dies as it joins or
 * leaves fails only one of the two, so whoever learns of a death tells both sides.
 */
static int interpret(struct cnet_buffer *b, int err)
{
	if (err == -ECANCELED)
		return puts_are_over(b) ? -EPIPE : -EOWNERDEAD;
	if (err == -EOWNERDEAD) {
		cnet_fail(b->done[PUT]);
		cnet_fail(b->done[GET]);
	}
	return err;
}

int cnet_buffer_put(struct cnet_buffer *b, const void *item, const struct timespec *deadline,
		    unsigned int flags)
{
	int err = admit(b, PUT, deadline, flags);
	struct slot *slot;

	if (err)
		return interpret(b, err);
	if (LOAD(b->ring->closed_at)) {
		/* The shutdown may be what ended its wait, so there may be no room. */
		ADD(b->ring->refused, 1);
		err = -EPIPE;
	} else {
		err = claim(b, PUT, &slot);
		if (err)
			return interpret(b, err);
		memcpy(slot->item, item, b->item_size);
		err = interpret(b, hand_over(b, PUT, slot));
	}
	end_if_over(b);
	return err;
}

int cnet_buffer_get(struct cnet_buffer *b, void *item, const struct timespec *deadline,
		    unsigned int flags)
{
	struct slot *slot;
	int err = admit(b, GET, deadline, flags) ?: claim(b, GET, &slot);

	if (err)
		return interpret(b, err);
	memcpy(item, slot->item, b->item_size);
	/* The caller has its item, even if the buffer has broken meanwhile. */
	interpret(b, hand_over(b, GET, slot));
	return 0;
}

static int or_again(int err)
{
	return err == -ETIMEDOUT ? -EAGAIN : err;
}

int cnet_buffer_try_put(struct cnet_buffer *b, const void *item)
{
	return or_again(cnet_buffer_put(b, item, &(struct timespec) {}, 0));
}

int cnet_buffer_try_get(struct cnet_buffer *b, void *item)
{
	return or_again(cnet_buffer_get(b, item, &(struct timespec) {}, 0));
}

int cnet_buffer_shutdown(struct cnet_buffer *b)
{
	int err = cnet_buffer_join(b);
	uint64_t count;

	if (err)
		return err;
	count = __atomic_fetch_or(&b->ring->admitted[PUT].count, CLOSED, __ATOMIC_SEQ_CST);
	if (count & CLOSED)
		return 0;
	__atomic_store_n(&b->ring->closed_at, count + 1, __ATOMIC_SEQ_CST);
	err = interpret(b, cnet_increment(b->done[GET], PAST_ANY_LEVEL));
	end_if_over(b);
	return err;
}
