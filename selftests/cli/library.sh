#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# libcnet as other programs see it.
# shellcheck source=selftests/tap.sh
. "$(dirname "$0")/../tap.sh"

cat >client.c <<'END'
#include <cnet.h>
int main(void)
{
	struct cnet_monotonic *m;

	if (cnet_monotonic_from_fd(-1, &m) == -EBADF)
		return 0;
	return cnet_increment(m, 1) + cnet_check(m, 1, NULL) + 1;
}
END

runs() {
	"$@" -Wall -Wextra -pedantic -Werror -I"$top/include/uapi" -I"$top/include" client.c \
		-L"$top/build" -lcnet -o client && LD_LIBRARY_PATH=$top/build ./client
}

exports_the_header() {
	diff <(sed -n 's/^\(int\|void\) \(cnet_[a-z_]*\)(.*/\2/p' "$top/include/cnet.h" | sort) \
		<(nm -D --defined-only "$top/build/libcnet.so" |
		  sed -n 's/.* T \(.*\)@@CNET_.*/\1/p' | sort)
}

check "from C99, through the exported fast paths" runs gcc -std=c99 -O0
check "from C, inline and static" runs gcc -O2 -static
check "from C++" runs g++ -O2 -x c++
check "every call is exported with a version, and nothing else" exports_the_header
finish
