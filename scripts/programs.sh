#!/usr/bin/env bash
# Build slue and slue_node into the folder $1, against the ROS 2 that is sourced. Any further
# arguments are go build flags for slue_node, which is then built alone.
set -euo pipefail

mkdir -p "$1"
out=$(realpath "$1")
cd "$(dirname "$0")/.."
toolchain=$(dirname "$out")/toolchain
scripts/go.sh "$toolchain"
if [ -d "$toolchain" ]; then
  export PATH=$toolchain/go/bin:$PATH GOROOT=$toolchain/go
fi
source scripts/cgo.sh

# The wheels' librcl refers to Python's symbols; a ROS 2 install's does not.
link=""
while IFS= read -r prefix; do
  if [ -f "$prefix/pyvenv.cfg" ] && [ -e "$prefix/lib/librcl.so" ]; then
    link=$("$prefix/bin/python" -c 'import sysconfig as s; print("-L{0} -Wl,-rpath,{0} -Wl,--no-as-needed -lpython{1}".format(*s.get_config_vars("LIBDIR", "LDVERSION")))')
  fi
done < <(printf '%s\n' "${AMENT_PREFIX_PATH:-}" | tr : '\n')

# The race detector compiles the bindings to C and C++ again. They only pass calls on, so optimising is wasted.
[ "${2:-}" != -race ] || export CGO_CFLAGS=-O0 CGO_CXXFLAGS=-O0

[ $# -gt 1 ] || go build -trimpath -o "$out/" ./cmd/slue
go build -trimpath -o "$out/" -ldflags "-extldflags '$link'" "${@:2}" ./cmd/slue_node
