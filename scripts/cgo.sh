# Source this to let cgo find the ROS 2 that AMENT_PREFIX_PATH names.
#
# Search paths go in C_INCLUDE_PATH and LIBRARY_PATH, which may hold spaces, and which Go's build cache ignores:
# in CGO_CFLAGS, each new checkout would compile SQLite and our own C again.
slue_cgo() {
  local prefix folder
  while IFS= read -r prefix; do
    [ -d "$prefix/include" ] || continue
    while IFS= read -r folder; do
      export C_INCLUDE_PATH="${C_INCLUDE_PATH:+$C_INCLUDE_PATH:}$folder"
    done < <(find "$prefix/include/" -mindepth 1 -maxdepth 1 -type d)
    export LIBRARY_PATH="${LIBRARY_PATH:+$LIBRARY_PATH:}$prefix/lib"
  done < <(printf '%s\n' "${AMENT_PREFIX_PATH:-}" | tr : '\n')
}
slue_cgo
unset -f slue_cgo
