#!/usr/bin/env bash
# Pack the programs, ONNX Runtime, the messages and the demo into an archive that runs from any folder.
# OpenCV, FFmpeg, libdeflate and libjpeg come from the system. So does ROS 2, unless this build took it from wheels:
# then its libraries are packed too.
set -euo pipefail

cd -P "$(dirname "$0")/.."
name=slue-$(slue --version | cut -d ' ' -f 2)-$(uname -m)
root=build/dist/$name
rm -rf "$root"
mkdir -p "$root"/{bin,lib,bags,share/slue}

cp build/bin/{slue,slue_node} "$root/bin/"
cp -L scripts/fastdds.sh build/lib/* build/ros/install/lib/*.so "$root/lib/"
cp -RL build/ros/install/lib/python3*/site-packages "$root/python"
cp -RL build/ros/install/share/slue/{msg,srv,package.xml} "$root/share/slue/"
cp -R README.md LICENSE docs examples launch models params rig rviz sim "$root/"
cp -R bags/demo "$root/bags/"
if [ "$SLUE_ROS" = wheels ]; then
  mkdir -p "$root/ros/lib"
  for library in build/venv/lib/*.so* build/venv/lib/python3*/site-packages/ros_*.libs/*; do
    cp -L "$library" "$root/ros/lib/"
  done
fi
for index in share/ament_index/resource_index/{packages,rosidl_interfaces}/slue; do
  install -D -m 644 "build/ros/install/$index" "$root/$index"
done
scripts/prefix.sh "$root" "$root" "$root/bin"

cat >"$root/env.sh" <<'END'
# Source this in bash, after your ROS 2's setup.bash if you have one.
slue_root=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)
if [ -z "${ROS_DISTRO:-}" ] && [ -d "$slue_root/ros" ]; then
  export LD_LIBRARY_PATH="$slue_root/ros/lib${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}"
fi
export PATH="$slue_root/bin:$PATH"
export LD_LIBRARY_PATH="$slue_root/lib${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}"
export PYTHONPATH="$slue_root/python${PYTHONPATH:+:$PYTHONPATH}"
export AMENT_PREFIX_PATH="$slue_root${AMENT_PREFIX_PATH:+:$AMENT_PREFIX_PATH}"
. "$slue_root/lib/fastdds.sh" "$slue_root/params/fastdds.xml"
unset slue_root
END
tar -C build/dist --exclude __pycache__ -czf "build/$name.tar.gz" "$name"
rm -rf build/dist
echo "build/$name.tar.gz"
