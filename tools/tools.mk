# SPDX-License-Identifier: GPL-2.0-only OR MIT
# User space.  Objects go to $(B)/FLAVOUR/, since core/ is built in several ways.

CFLAGS ?= -O2 -g
PKG_CONFIG ?= pkg-config
WARNINGS := -Wall -Wextra -Wno-unused-parameter -Wmissing-prototypes -Wshadow $(WERROR)
COMMON := -std=gnu11 -D_GNU_SOURCE -D_FILE_OFFSET_BITS=64 -DCNET_VERSION='"$(VERSION)"' \
	-pthread -Iinclude/uapi -Iinclude
JSON_CFLAGS = $(patsubst -I%,-isystem %,$(shell $(PKG_CONFIG) --cflags json-c))

# flavour NAME, FLAGS
define flavour
$(B)/$1/%.o: %.c
	@mkdir -p $$(@D)
	$$(call quiet,CC)$$(CC) $$(COMMON) $$(WARNINGS) $2 $$(CPPFLAGS) $$(CFLAGS) $$(EXTRA) \
		-MMD -MP -c -o $$@ $$<
endef
# objects FLAVOUR, SOURCES
objects = $(patsubst %.c,$(B)/$1/%.o,$2)
link = $(call quiet,LD)mkdir -p $(@D) && $(CC) -pthread $(CFLAGS) $(LDFLAGS) -o $@ \
	$(filter %.o %.a,$^)

NATIVE := -I. -Itools/native
$(eval $(call flavour,native,$(NATIVE)))
$(eval $(call flavour,pic,-fPIC))

CORE := $(wildcard core/*.c)
NATIVE_CORE := $(CORE) tools/native/platform.c
LIBRARY := $(wildcard tools/lib/*.c)
COMMAND := $(wildcard tools/cnet/*.c tools/cnet/*/*.c)
COMMAND_LIBS := -ljson-c -lnuma -lm

.PHONY: tools
tools: $(B)/cnet $(B)/libcnet.a ## user space alone; needs no kernel headers

$(B)/libcnet.a: $(call objects,pic,$(LIBRARY))
	$(call quiet,AR)rm -f $@ && $(AR) rcs $@ $^

$(call objects,native,$(COMMAND)): EXTRA += -Itools/cnet $(JSON_CFLAGS)
$(B)/cnet: $(call objects,native,$(COMMAND) $(NATIVE_CORE)) $(B)/libcnet.a
	$(link) $(COMMAND_LIBS)

-include $(shell find $(B) -name '*.d' -not -path '$(B)/kmod/*' 2>/dev/null)
