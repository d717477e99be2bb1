/* SPDX-License-Identifier: GPL-2.0-only */
/* Every difference between kernel versions and architectures is here. */
#ifndef CNET_COMPAT_H
#define CNET_COMPAT_H

#include <linux/mm.h>
#include <linux/topology.h>
#include <linux/user_namespace.h>
#include <linux/version.h>

#if LINUX_VERSION_CODE < KERNEL_VERSION(6, 3, 0)
static inline void cnet_vm_flags_mod(struct vm_area_struct *vma, vm_flags_t set, vm_flags_t clear)
{
	vma->vm_flags = (vma->vm_flags | set) & ~clear;
}
#else
#define cnet_vm_flags_mod vm_flags_mod
#endif

static inline unsigned int cnet_user_ns_refs(struct user_namespace *ns)
{
#if LINUX_VERSION_CODE < KERNEL_VERSION(6, 18, 0)
	return refcount_read(&ns->ns.count);
#else
	return ns_ref_read(ns);
#endif
}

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
