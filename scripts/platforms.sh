#!/usr/bin/env bash
# Build and test on each named platform, under build/platforms. docs/install.md has their table.
set -euo pipefail

cd -P "$(dirname "$0")/.."
home=$PWD/build/platforms

# What calls OpenCV or FFmpeg itself, or rests on their pixels.
packages=(./internal/ground/picture/... ./internal/object/board ./internal/recording)
modules=(tests/test_films.py tests/test_encodings.py tests/test_released_recordings.py)
markers=(tests/test_labelling.py::test_the_sheet_is_at_true_scale tests/test_labelling.py::test_the_camera_is_found)

# Install packages from conda-forge into a folder that is named for them, and set $prefix to it.
fetch() {
  prefix=$home/$(echo "$*" | tr -c 'a-z0-9.\n' -)
  if [ ! -f "$prefix/done" ]; then
    command -v micromamba >/dev/null || { echo "Install micromamba: it fetches OpenCV and FFmpeg from conda-forge" >&2; exit 1; }
    rm -rf "$prefix"
    micromamba create -q -y -p "$prefix" --override-channels -c conda-forge "$@"
    touch "$prefix/done"
  fi
  export PKG_CONFIG_PATH=$prefix/lib/pkgconfig${PKG_CONFIG_PATH:+:$PKG_CONFIG_PATH}
  # Go's cache ignores what pkg-config says, so this flag also keeps the platforms apart there.
  export CGO_LDFLAGS="'-Wl,-rpath,$prefix/lib' ${CGO_LDFLAGS:-}"
}

# Any arguments are flags for go test.
test_libraries() {
  echo "OpenCV $(pkg-config --modversion opencv4), libavcodec $(pkg-config --modversion libavcodec), libjpeg $(pkg-config --modversion libjpeg)"
  # The bindings only pass calls on, so optimising them is wasted.
  export CGO_CFLAGS=-O0 CGO_CXXFLAGS=-O0 SLUE_ONNXRUNTIME=$PWD/build/lib/libonnxruntime.so PATH=$prefix/slue:$PATH
  go build -o "$prefix/slue/" ./cmd/slue
  local failed=0
  go test -vet=off "$@" "${packages[@]}" || failed=1
  pytest -q "${modules[@]}" "${markers[@]}" || failed=1
  return $failed
}

oldest() {
  fetch libopencv=4.5.3 ffmpeg=4.4
  # This OpenCV comes with IJG's libjpeg, whose pixels differ from Ubuntu's libjpeg-turbo. SLUE gets the system's.
  rm -f "$prefix"/include/j{config,error,morecfg,peglib}.h "$prefix"/lib/{libjpeg.so,libjpeg.a,pkgconfig/libjpeg.pc}
  test_libraries -skip TestAJPEGHasThePixelsThatOpenCVGives
}

jetpack() {
  fetch libopencv=4.8.1 ffmpeg=6.1
  # JetPack's OpenCV has only the main modules.
  rm -rf "$prefix"/include/opencv4/opencv2/aruco{,.hpp}
  local main=(calib3d core dnn features2d flann highgui imgcodecs imgproc ml objdetect photo stitching video videoio)
  sed -i "s|^Libs:.*|Libs: -L\${libdir} ${main[*]/#/-lopencv_}|" "$prefix/lib/pkgconfig/opencv4.pc"
  test_libraries
}

newest() {
  # This OpenCV was built with FFmpeg 8, so the two are installed apart.
  fetch 'libopencv=4.13=headless*'
  fetch ffmpeg=9.0
  test_libraries
}

# A copy of the checkout, with a build folder of its own and none of this one's environment.
kilted() {
  local copy=$home/kilted
  mkdir -p "$copy"
  find "$copy" -mindepth 1 -maxdepth 1 ! -name build -exec rm -rf {} +
  git ls-files -z --cached --others --exclude-standard | tar -c --null --ignore-failed-read -T - | tar -x -C "$copy"
  cp -p scripts/requirements/kilted.txt "$copy/scripts/requirements/ros.txt"
  env -u AMENT_PREFIX_PATH -u LD_LIBRARY_PATH -u PYTHONPATH -u CMAKE_PREFIX_PATH -u MAKEFLAGS \
    SLUE_ROS=wheels CGO_CFLAGS=-O0 CGO_CXXFLAGS=-O0 make -C "$copy" --no-print-directory demo-bag
}

failed=()
for platform in "$@"; do
  echo "== $platform"
  # set -e does not reach into a command whose failure is caught.
  set +e
  (
    set -e
    case $platform in
      oldest | jetpack | newest) source build/env.sh && "$platform" ;;
      kilted) kilted ;;
      *) echo "Choose from oldest, jetpack, newest and kilted" >&2 && exit 2 ;;
    esac
  )
  [ $? = 0 ] || failed+=("$platform")
  set -e
done
[ ${#failed[@]} = 0 ] || { echo "Failed on: ${failed[*]}" >&2; exit 1; }
echo "Passed on: $*"
