/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* libcnet */
#ifndef CNET_H
#define CNET_H

#include <linux/cnet.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

struct cnet_counter;

struct cnet_counter_attr {
	uint32_t flags;
	uint32_t guarantee;
	uint32_t algorithm;
	uint32_t width;
	uint32_t balancer;
	uint32_t reserved[9];
	uint64_t start;
};

int cnet_counter_create(const struct cnet_counter_attr *attr, struct cnet_counter **out);
int cnet_counter_open_system(struct cnet_counter **out);
int cnet_fetch_inc(struct cnet_counter *c, uint64_t *value);
int cnet_fetch_many(struct cnet_counter *c, uint64_t *values, size_t count);
int cnet_counter_get_info(struct cnet_counter *c, struct cnet_counter_info *info);
void cnet_counter_close(struct cnet_counter *c);

#ifdef __cplusplus
}
#endif

#endif
