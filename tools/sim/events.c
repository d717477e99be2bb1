// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* The event queue.  Equal times keep their order, so a run depends on its seed alone. */
#include <stdlib.h>

#include "events.h"
#include "fiber.h"
#include "platform.h"

struct event {
	u64 time;
	u64 order;
	void (*action)(void *subject, u64 time);
	void *subject;
};

const struct sim_machine *sim_machine;
struct sim_core sim_cores[SIM_MAX_CORES];
struct sim_core *sim_current;

static struct event *heap;
static size_t nr_events, room;
static u64 events_made;
static unsigned int cores_running;

static bool earlier(const struct event *a, const struct event *b)
{
	return a->time != b->time ? a->time < b->time : a->order < b->order;
}

void sim_at(u64 time, void (*action)(void *subject, u64 time), void *subject)
{
	struct event event = { time, events_made++, action, subject };
	size_t at;

	if (nr_events == room) {
		room = 2 * room + SIM_MAX_CORES;
		heap = reallocarray(heap, room, sizeof(*heap));
		if (!heap)
			abort();
	}
	for (at = nr_events++; at && earlier(&event, &heap[(at - 1) / 2]); at = (at - 1) / 2)
		heap[at] = heap[(at - 1) / 2];
	heap[at] = event;
}

static struct event take_first(void)
{
	struct event first = heap[0], last = heap[--nr_events];
	size_t at = 0, child;

	for (; (child = 2 * at + 1) < nr_events; at = child) {
		child += child + 1 < nr_events && earlier(&heap[child + 1], &heap[child]);
		if (!earlier(&heap[child], &last))
			break;
		heap[at] = heap[child];
	}
	heap[at] = last;
	return first;
}

static void resume(void *core, u64 time)
{
	sim_current = core;
	if (!fiber_resume(sim_current->fiber))
		cores_running--;
	sim_current = NULL;
}

void sim_wake(struct sim_core *core, u64 time)
{
	core->now = max_t(u64, core->now, time);
	sim_at(core->now, resume, core);
}

/* Until sim_wake(). */
void sim_block(void)
{
	fiber_yield();
}

/* Let all happen that comes before the current core's own time. */
void sim_catch_up(void)
{
	if (nr_events && heap[0].time <= sim_current->now) {
		sim_wake(sim_current, 0);
		sim_block();
	}
}

/* Returns false if some core was left waiting. */
bool sim_run_cores(unsigned int count, void (*function)(void *core))
{
	unsigned int i;

	for (i = 0; i < count; i++) {
		sim_cores[i] = (struct sim_core) { .id = i };
		sim_cores[i].fiber = fiber_create(function, &sim_cores[i]);
		if (!sim_cores[i].fiber)
			abort();
		sim_wake(&sim_cores[i], 0);
	}
	for (cores_running = count; nr_events;) {
		struct event event = take_first();

		event.action(event.subject, event.time);
	}
	for (i = 0; i < count; i++)
		fiber_destroy(sim_cores[i].fiber);
	return !cores_running;
}

void sim_pause(void)
{
	sim_current->now += picoseconds(sim_machine->pause);
}

u64 sim_clock(void)
{
	return sim_current->now / PS_PER_NS;
}

void sim_lock(int change)
{
}
