/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* Threads that run only when told to, all on the caller's own. */
#ifndef CNET_FIBER_H
#define CNET_FIBER_H

struct fiber;

/* Returns NULL without memory.  It first runs when resumed. */
struct fiber *fiber_create(void (*function)(void *arg), void *arg);
/* Run it until it yields; returns zero once its function has returned. */
int fiber_resume(struct fiber *fiber);
void fiber_yield(void);
/* At any time but while it runs. */
void fiber_destroy(struct fiber *fiber);

#endif
