# SPDX-License-Identifier: GPL-2.0-only OR MIT
obj-m := cnet.o

cnet-y := cnet_mod.o
cnet-y += $(addprefix core/, config.o engine.o fetch.o layout.o network.o prism.o topology.o)
cnet-y += $(addprefix core/, wiring.o word.o)
cnet-y += $(addprefix kernel/, counter.o handle.o monotonic.o monotonic_file.o names.o object.o)
cnet-y += $(addprefix kernel/, platform.o vital.o wait.o watch.o)

ccflags-y := -I$(src)/include -I$(src)/kernel
