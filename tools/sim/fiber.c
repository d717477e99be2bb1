// SPDX-License-Identifier: GPL-2.0-only OR MIT
/*
 * swapcontext() makes a system call, which would be most of a simulation's time.
 * So it only starts a fiber, and later switches are jumps that leave the signal
 * mask alone.  The fortified jump refuses to change stacks.
 */
#undef _FORTIFY_SOURCE
#include <setjmp.h>
#include <stdlib.h>
#include <ucontext.h>

#include "fiber.h"

#define STACK_SIZE	(64 * 1024)

struct fiber {
	sigjmp_buf state;
	enum { NEW, STARTED, ENDED } stage;
	void (*function)(void *arg);
	void *arg;
	char stack[STACK_SIZE];
};

static sigjmp_buf resumer;
static struct fiber *running;

struct fiber *fiber_create(void (*function)(void *arg), void *arg)
{
	struct fiber *fiber = malloc(sizeof(*fiber));

	if (fiber) {
		fiber->stage = NEW;
		fiber->function = function;
		fiber->arg = arg;
	}
	return fiber;
}

static void enter(void)
{
	running->stage = STARTED;
	running->function(running->arg);
	running->stage = ENDED;
	siglongjmp(resumer, 1);
}

static void start(void)
{
	ucontext_t context;

	getcontext(&context);
	context.uc_stack = (stack_t) { .ss_sp = running->stack, .ss_size = STACK_SIZE };
	makecontext(&context, enter, 0);
	setcontext(&context);
}

int fiber_resume(struct fiber *fiber)
{
	running = fiber;
	if (!sigsetjmp(resumer, 0)) {
		if (running->stage == NEW)
			start();
		if (running->stage == STARTED)
			siglongjmp(running->state, 1);
	}
	return running->stage != ENDED;
}

void fiber_yield(void)
{
	if (!sigsetjmp(running->state, 0))
		siglongjmp(resumer, 1);
}

void fiber_destroy(struct fiber *fiber)
{
	free(fiber);
}
