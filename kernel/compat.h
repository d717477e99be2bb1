/* SPDX-License-Identifier: GPL-2.0-only */
/* Every difference between kernel versions and architectures is here. */
#ifndef CNET_COMPAT_H
#define CNET_COMPAT_H

#include <linux/topology.h>
#include <linux/version.h>

/* The scheduler's view of shared caches is not exported; x86's own is. */
static inline int cnet_llc_id(unsigned int cpu)
{
#if defined(CONFIG_X86) && LINUX_VERSION_CODE >= KERNEL_VERSION(6, 7, 0)
	return cpu_data(cpu).topo.llc_id;
#elif defined(CONFIG_X86)
	return get_llc_id(cpu);
#else
	return topology_physical_package_id(cpu);
#endif
}

#endif
