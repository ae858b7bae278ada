#!/usr/bin/env bash
# Run a command in the container, with the image's ROS 2 if it has one, and with SLUE once that is built.
set -e

command=("$@")
set --
for setup in "/opt/ros/${ROS_DISTRO:-}/setup.bash" "$(dirname "$0")/../build/env.sh"; do
  [ ! -f "$setup" ] || source "$setup"
done
exec "${command[@]}"
