#!/usr/bin/env bash
# Breaks a copy of the CUDA sources in several ways, and checks that the engine's tests on the emulator
# fail for each and pass without.
set -euo pipefail
root=$(cd "$(dirname "$0")/../.." && pwd)
copy=$(mktemp -d)
trap 'rm -rf "$copy"' EXIT
cp -r "$root"/{CMakeLists.txt,README.md,src,cpu,cuda,slurm,tests,bench} "$copy"
cmake -S "$copy" -B "$copy/build" -DHKPERC_TESTS=ON -DHKPERC_CUDA=ON -DHKPERC_MPI=OFF >/dev/null

build() { cmake --build "$copy/build" --target emulated_tests -j "$(nproc)" >/dev/null; }
passes() {
  timeout 300 "$copy/build/tests/emulated_tests" --gtest_filter='*Engine.Labels*/cuda' \
    --gtest_fail_fast >/dev/null 2>&1
}

# mutate WHAT FILE SED_SCRIPT
mutate() {
  sed -E "$3" "$root/cuda/$2" >"$copy/cuda/$2"
  if cmp -s "$root/cuda/$2" "$copy/cuda/$2"; then
    echo "cannot apply: $1" >&2
    exit 1
  fi
  build
  if passes; then
    echo "NOT CAUGHT: $1" >&2
    exit 1
  fi
  echo "caught: $1"
  cp "$root/cuda/$2" "$copy/cuda/$2"
}

build
passes
echo "the unchanged sources pass"
mutate "a barrier removed" unite.cu '0,/__syncthreads\(\);/s///'
mutate "the hooking atomic replaced by a store" forest.cuh \
  's/atomicCAS\(.*\);/(*hk_parent_of(forest, high) = low, high);/'
mutate "the stitch skipped" unite.cu 's/unite_in_global_memory\(&slab, HK_TO_WINDOW\)/(void)slab/'
mutate "a piece left without its knot" ghosts.cu 's/atomicOr\(faces, HK_KNOTTED\)/atomicOr(faces, 0U)/'
mutate "a bond drawn at its far end" bonds.cu 's/\(uint32_t\)\(low - step\)/(uint32_t)low/'
