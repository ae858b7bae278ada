#!/usr/bin/env bash
# Put libonnxruntime.so and its licence into the folder $1, taking them from the onnxruntime wheel.
set -euo pipefail

[ ! -f "$1/libonnxruntime.so" ] || exit 0
wheel=$(mktemp -d)
trap 'rm -rf "$wheel"' EXIT
python3 -m pip download -q --no-deps --only-binary :all: -d "$wheel" 'onnxruntime>=1.22,<=1.32.0'
python3 -m zipfile -e "$wheel"/*.whl "$wheel"
mkdir -p "$1"
cp "$wheel/onnxruntime/LICENSE" "$1/onnxruntime-LICENSE"
cp "$wheel/onnxruntime/ThirdPartyNotices.txt" "$1/onnxruntime-ThirdPartyNotices.txt"
cp "$wheel"/onnxruntime/capi/libonnxruntime.so.* "$1/libonnxruntime.so.draft"
mv "$1/libonnxruntime.so.draft" "$1/libonnxruntime.so"
