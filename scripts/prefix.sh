#!/usr/bin/env bash
# Link what ros2 run and ros2 launch look for into the ament prefix $1, from the project's files in $2 and the
# programs in $3. The links are relative, so the three may move together.
set -euo pipefail

prefix=$1 files=$2 programs=$3
# ros2 launch does not look into a linked folder, so its files are linked one by one.
rm -rf "$prefix/share/slue/launch"
mkdir -p "$prefix/share/slue/launch" "$prefix/lib/slue"
ln -sfr -t "$prefix/share/slue/launch" "$files"/launch/*
ln -sfr -t "$prefix/share/slue" "$files"/{models,params,rviz,bags/demo}
ln -sfr -t "$prefix/lib/slue" "$programs"/{slue,slue_node}
