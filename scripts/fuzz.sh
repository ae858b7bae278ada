#!/usr/bin/env bash
# Usage: scripts/fuzz.sh [TIME [PATTERN]]
# Fuzz each target whose folder or name matches, on one core, for that time. The default is all of them, for 10m each.
# An input that fails is left in its package's testdata/fuzz, where it is a test from then on.
set -euo pipefail
cd "$(dirname "$0")/.."
time=${1:-10m} pattern=${2:-.} store=$PWD/build/fuzz failed=0
export SLUE_ONNXRUNTIME=${SLUE_ONNXRUNTIME:-$PWD/build/lib/libonnxruntime.so}

targets=$(git grep --untracked -o '^func Fuzz\w*' -- '*_test.go' | sed 's|/[^/]*:func | |' | grep -E "$pattern")
while read -r folder target; do
	mkdir -p "$store/$folder"
	# go test -fuzz would instrument every package, and so compile OpenCV's wrapper again.
	go test -c -vet=off -gcflags=slue/...=-d=libfuzzer -gcflags=go.yaml.in/...=-d=libfuzzer -o "$store/$folder/$target.test" "./$folder"
	log=$store/$folder/$target.log
	if (cd "$folder" && "$store/$folder/$target.test" -test.run '^$' -test.fuzz "^$target\$" -test.parallel 1 \
		-test.fuzztime "$time" -test.fuzzminimizetime 20x -test.fuzzcachedir "$store/$folder" </dev/null >"$log" 2>&1); then
		echo "ok     $folder $target: $(grep -o 'execs: [0-9]*' "$log" | tail -1)"
	else
		echo "FAILED $folder $target: see $log"
		failed=1
	fi
	rm "$store/$folder/$target.test"
done <<<"$targets"
exit $failed
