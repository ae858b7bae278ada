# Source this to let cgo find the ROS 2 that AMENT_PREFIX_PATH names.
#
# Search paths go in C_INCLUDE_PATH and LIBRARY_PATH, which Go's build cache ignores: in the flags, each new checkout
# would compile OpenCV's bindings and SQLite again.
slue_cgo() {
  local prefix folder includes=() libraries=()
  while IFS= read -r prefix; do
    [ -d "$prefix/include" ] || continue
    libraries+=("$prefix/lib")
    # A package's headers are in include/NAME/NAME. Other folders can shadow libc's, as Cyclone's idl/string.h does.
    for folder in "$prefix"/include/*; do
      [ ! -d "$folder/${folder##*/}" ] || includes+=("$folder")
    done
    # Kilted dropped a function that rclgo calls.
    if [ -f "$prefix/include/rcl/rcl/timer.h" ] && ! grep -q '^rcl_timer_init(' "$prefix/include/rcl/rcl/timer.h"; then
      includes=("$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)/include" "${includes[@]}")
    fi
  done < <(printf '%s\n' "${AMENT_PREFIX_PATH:-}" | tr : '\n')
  [ ${#includes[@]} -gt 0 ] || return 0
  export C_INCLUDE_PATH=$(IFS=: && echo "${includes[*]}")${C_INCLUDE_PATH:+:$C_INCLUDE_PATH}
  export LIBRARY_PATH=$(IFS=: && echo "${libraries[*]}")${LIBRARY_PATH:+:$LIBRARY_PATH}

  # So the cache needs a flag to tell other distributions from Jazzy.
  [ "${ROS_DISTRO:-jazzy}" = jazzy ] || slue_flag CGO_CPPFLAGS "-DSLUE_ROS_$ROS_DISTRO"

  # rclgo's own flags name Humble's folders, and only other flags come before those.
  if [[ -d /opt/ros/humble && ${ROS_DISTRO:-} != humble ]]; then
    for folder in "${includes[@]}"; do slue_flag CGO_CPPFLAGS "-I$folder"; done
    for folder in "${libraries[@]}"; do slue_flag CGO_LDFLAGS "-L$folder"; done
  fi
}

# Adds $2 to the variable $1 only once, so that sourcing this again compiles nothing again.
slue_flag() {
  [[ ${!1:-} == *"'$2'"* ]] || export "$1=${!1:+${!1} }'$2'"
}

slue_cgo
unset -f slue_cgo slue_flag
