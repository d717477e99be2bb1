# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=sh
# TAP for the tests that are shell scripts.  Each runs in a scratch directory.

top=$(cd "$(dirname "$0")/../.." && pwd)
scratch=$(mktemp -d)
tests=0 failures=0
trap 'rm -rf "$scratch"' EXIT
cd "$scratch" || exit
export top
echo "TAP version 13"

# check NAME COMMAND...: a test that passes if COMMAND does.
check() {
	tests=$((tests + 1))
	check_name=$1
	shift
	if "$@" >"$scratch/.log" 2>&1; then
		echo "ok $tests $check_name"
	else
		sed 's/^/# /' "$scratch/.log"
		echo "not ok $tests $check_name"
		failures=$((failures + 1))
	fi
}

# says STATUS TEXT COMMAND...: it exits with STATUS, and its output contains TEXT.
says() {
	says_status=$1 says_text=$2
	shift 2
	says_output=$("$@" 2>&1)
	set -- $?
	echo "status $1: $says_output"
	[ "$1" = "$says_status" ] && case $says_output in *"$says_text"*) ;; *) false ;; esac
}

# prints TEXT COMMAND...: it succeeds, and its lines joined by spaces are TEXT.
prints() {
	prints_text=$1
	shift
	prints_output=$("$@") || return
	echo "$prints_output"
	[ "$(printf %s "$prints_output" | tr '\n' ' ')" = "$prints_text" ]
}

# gives STATUS FILTER COMMAND...: it exits with STATUS, and jq finds FILTER true.
gives() {
	gives_status=$1 gives_filter=$2
	shift 2
	"$@" --json >"$scratch/.json"
	set -- $?
	echo "status $1: $(head -c 4000 "$scratch/.json")"
	[ "$1" = "$gives_status" ] && [ "$(jq "$gives_filter" "$scratch/.json")" = true ]
}

skip_all() {
	echo "ok 1 ${0##*/} # SKIP $1"
	echo "1..1"
	exit 0
}

finish() {
	echo "1..$tests"
	[ "$failures" -eq 0 ]
}
