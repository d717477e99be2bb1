/* SPDX-License-Identifier: (GPL-2.0-only WITH Linux-syscall-note) OR MIT */
/*
 * The interface of /dev/cnet.  cnet(4) describes each call and its errors.
 *
 * Every struct has one layout for 32- and 64-bit callers.  A field named
 * "reserved" and any flag not defined here must be zero; they are where the
 * interface grows.  Zero always asks for the default.
 */
#ifndef _UAPI_LINUX_CNET_H
#define _UAPI_LINUX_CNET_H

#include <linux/ioctl.h>
#include <linux/types.h>

#define CNET_MAX_WIDTH		1024	/* wires of a network */
#define CNET_MAX_BATCH		65536	/* values from one call */

enum cnet_guarantee {
	CNET_GUARANTEE_DEFAULT,
	CNET_LINEARIZABLE,	/* no gap, and in real-time order */
	CNET_DENSE,		/* no gap once all calls have finished */
	CNET_UNIQUE,		/* no value twice */
};

enum cnet_algorithm {
	CNET_ALGORITHM_DEFAULT,
	CNET_ALGORITHM_SPINLOCK,
	CNET_ALGORITHM_ATOMIC,
	CNET_ALGORITHM_BITONIC,
	CNET_ALGORITHM_PERIODIC,
	CNET_ALGORITHM_TREE,
};

enum cnet_balancer_kind {
	CNET_BALANCER_DEFAULT,
	CNET_BALANCER_TOGGLE,
	CNET_BALANCER_DIFFRACTING,
};

/**
 * struct cnet_counter_args - the counter to create
 * @flags: none yet
 * @guarantee: the least that the counter must promise; &enum cnet_guarantee
 * @algorithm: &enum cnet_algorithm; by default it follows from @guarantee
 * @width: networks only: a power of two; by default it follows the CPU count
 * @balancer: networks only: &enum cnet_balancer_kind; diffracting by default
 * @reserved: zero
 * @start: the first value
 */
struct cnet_counter_args {
	__u32 flags;
	__u32 guarantee;
	__u32 algorithm;
	__u32 width;
	__u32 balancer;
	__u32 reserved[9];
	__aligned_u64 start;
};

/**
 * struct cnet_fetch_many - a request for several values
 * @values: address of an array of @count __u64
 * @count: at most %CNET_MAX_BATCH
 * @flags: zero
 */
struct cnet_fetch_many {
	__aligned_u64 values;
	__u32 count;
	__u32 flags;
};

/**
 * struct cnet_counter_info - a counter's shape and traffic
 * @args: as created, with each default filled in and the guarantee really given
 * @depth: balancers on a token's path
 * @balancers: balancers in all
 * @subnets: sub-networks; see &struct cnet_subnet_info
 * @max_tokens: the most calls that can be inside at once
 * @memory: bytes held by the algorithm
 * @tokens: tokens that crossed the network one by one
 * @toggled: times that such a token flipped a toggle
 * @diffracted: times that it met a partner in a prism instead
 * @batched: values taken in whole rounds, which touch no balancer
 * @reserved: zero
 *
 * The statistics are summed from per-CPU counts, and are exact only at rest.
 */
struct cnet_counter_info {
	struct cnet_counter_args args;
	__u32 depth;
	__u32 balancers;
	__u32 subnets;
	__u32 max_tokens;
	__aligned_u64 memory;
	__aligned_u64 tokens;
	__aligned_u64 toggled;
	__aligned_u64 diffracted;
	__aligned_u64 batched;
	__aligned_u64 reserved[9];
};

/**
 * struct cnet_subnet_info - one NUMA node's share of a network
 * @index: in: which sub-network; all else is out
 * @node: the node that it was made for
 * @memory_node: the node that holds all of its memory, or -1 if none does
 * @cpus: CPUs whose tokens enter here
 * @balancers: balancers in its memory, its share of the mergers included
 * @reserved: zero
 * @tokens: tokens that entered here
 */
struct cnet_subnet_info {
	__u32 index;
	__s32 node;
	__s32 memory_node;
	__u32 cpus;
	__u32 balancers;
	__u32 reserved[5];
	__aligned_u64 tokens;
};

/**
 * struct cnet_monotonic_args - the monotonic counter to create
 * @flags: none yet
 * @reserved: zero
 * @start: the initial value
 */
struct cnet_monotonic_args {
	__u32 flags;
	__u32 reserved[5];
	__aligned_u64 start;
};

/* Flags of a wait */
#define CNET_WAIT_DEADLINE	(1U << 0)	/* deadline_ns is set */

/**
 * struct cnet_check_args - a wait for one level
 * @level: the wait ends when the value is at least this
 * @deadline_ns: absolute, on the caller's CLOCK_MONOTONIC; zero without
 *	%CNET_WAIT_DEADLINE
 * @flags: ``CNET_WAIT_*``
 * @reserved: zero
 */
struct cnet_check_args {
	__aligned_u64 level;
	__aligned_u64 deadline_ns;
	__u32 flags;
	__u32 reserved[3];
};

#define CNET_IOC_TYPE		0xD9

/* On a counter, and on /dev/cnet for the system-wide one */
#define CNET_IOC_FETCH_INC	_IOR(CNET_IOC_TYPE, 0x00, __u64)
#define CNET_IOC_FETCH_MANY	_IOW(CNET_IOC_TYPE, 0x01, struct cnet_fetch_many)
#define CNET_IOC_COUNTER_INFO	_IOR(CNET_IOC_TYPE, 0x02, struct cnet_counter_info)
#define CNET_IOC_SUBNET_INFO	_IOWR(CNET_IOC_TYPE, 0x03, struct cnet_subnet_info)

/* On a monotonic counter */
#define CNET_IOC_INCREMENT	_IOW(CNET_IOC_TYPE, 0x10, __u64)
#define CNET_IOC_CHECK		_IOW(CNET_IOC_TYPE, 0x11, struct cnet_check_args)

/* On /dev/cnet */
#define CNET_IOC_CREATE_COUNTER	_IOW(CNET_IOC_TYPE, 0x20, struct cnet_counter_args)
#define CNET_IOC_CREATE_MONOTONIC _IOW(CNET_IOC_TYPE, 0x21, struct cnet_monotonic_args)

#endif /* _UAPI_LINUX_CNET_H */
