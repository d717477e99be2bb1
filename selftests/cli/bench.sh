#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# cnet bench without the module.  What it reports is checked, never how fast it was.
# shellcheck source=selftests/tap.sh
. "$(dirname "$0")/../tap.sh"
cnet() { "$top/build/selftests/cnet-asan" "$@"; }
bench() { cnet bench --on native --ops 5000 --rounds 2 "$@"; }

check "a row for each algorithm and thread count" gives 0 \
	'[.results[] | [.on, .algorithm, .threads]] == [["native", "spinlock", 1],
	 ["native", "tree", 1], ["native", "spinlock", 3], ["native", "tree", 3]]' \
	bench --algorithm spinlock,tree --threads 1,3 --width 8
check "every default row holds and has its figures" gives 0 \
	'all(.results[]; .holds and .operations == 5000 and .ops_per_sec > 0 and
	 .p50_ns <= .p99_ns and .p99_ns <= .max_ns and .fairness <= 1)' bench --verify --work 20
check "the yardstick is as deep as the network" gives 0 '[.results[].depth] == [16, 16]' \
	bench --algorithm adds,periodic --width 16 --threads 1
check "people get tables" says 0 Linearizability bench --verify --threads 1
bench --algorithm atomic --threads 3 --batch 7 --record h.csv >/dev/null
check "a recorded history is whole" gives 0 '.operations == 5000' cnet verify h.csv
check "one history for many rows is refused" says 2 "keeps one history" \
	bench --threads 1,2 --record h.csv
check "and the file is left alone" gives 0 '.operations == 5000' cnet verify h.csv
check "a full disk is told" says 2 "cannot write /dev/full" bench --record /dev/full
check "a delay is seen in the steps" gives 0 '.results[0] | .cmax_ns >= 20000 and .holds' \
	cnet bench --on native --threads 2 --ops-each 50 --delay 20000
check "a delay is bounded" says 2 "lower --delay" bench --width 32 --delay 200000
check "a bad width" says 2 "power of two" bench --width 6
check "a bad algorithm" says 2 "not 'fast'" bench --algorithm atomic,fast
check "a bad number" says 2 "--threads takes a whole number" bench --threads 0
check "a bad option" says 2 "unknown option --nope" bench --nope
check "a bad command" says 2 "unknown command" cnet nope
check "help" says 0 "Usage: cnet bench" cnet bench --help
finish
