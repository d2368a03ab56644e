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
  timeout 120 "$copy/build/tests/emulated_tests" --gtest_filter="$tests" --gtest_fail_fast >/dev/null 2>&1
} 2>/dev/null

# hold_against TESTS: the mutations that follow must fail those
hold_against() {
  tests=$1
  build
  passes
  echo "the unchanged sources pass $tests"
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

hold_against '*Engine.Labels*/cuda:*Engine.Batches*/cuda'
mutate "a barrier removed" hoshen_kopelman/unite.cu '0,/__syncthreads\(\);/s///'
mutate "the links united before all are listed" hoshen_kopelman/links.cuh '/__syncthreads/d'
mutate "the links past the list's room lost" hoshen_kopelman/links.cuh 's/for \(; sites != 0; sites &=/for (; false; sites \&=/'
mutate "the hooking atomic replaced by a store" hoshen_kopelman/forest.cuh \
  's/atomicCAS\(.*\);/(*hk_parent_of(forest, high) = low, high);/'
mutate "the stitch skipped" hoshen_kopelman/unite.cu '/HK_OUT_OF_TILE/d'
mutate "a block's sums for old roots lost" hoshen_kopelman/recycle.cu 's/old\[i\].size != 0/false/'
mutate "a piece left without its boundary node" hoshen_kopelman/ghosts.cu 's/atomicOr\(faces, HK_ON_BOUNDARY\)/atomicOr(faces, 0U)/'
mutate "a bond drawn at its far end" hoshen_kopelman/bonds.cu 's/\(uint32_t\)\(low - step\)/(uint32_t)low/'

hold_against '*Volume.Ties*/cuda'
mutate "a cluster's earliest label lost" hoshen_kopelman/recycle.cu 's/atomicMin\(&(slab->provisional_labels\[top\]), provisional_label\)/\1/'

hold_against '*Split.LongRuns*/cuda'
mutate "a run listed again in its second word" hoshen_kopelman/ghosts.cu 's/first \+ goes_on/first + 0 * goes_on/'

hold_against '*Invasion.Sweeps*/cuda'
mutate "the perimeter written before it is read" invasion/flood.cu '/site = own->perimeter\[slot\]/{n;d}'
mutate "a flood's slot taken without an atomic" invasion/flood.cu \
  's/slot = atomicAdd\(&(state->held\[.*\]), 1U\);/slot = \1; if (slot != ~0U) *(volatile uint32_t *)\&\1 = slot + 1;/'
mutate "the accept cutoff raised past the grid's" invasion/flood.cu 's/HK_MIN\(flood->cutoffs\[low\], /HK_MAX(flood->cutoffs[low], /'
mutate "a row's end ignored" invasion/flood.cu 's/ && step <= \(walls >> 4 & 7\)//'

hold_against '*GpuGrowth.Every*/cuda:*GpuGrowth.Ties*/cuda'
mutate "a tile's sites added without an atomic" growth/rounds.cu \
  's/return sites & ~atomicOr\(.*/const hk_wide held = slot->held; if (held != ~0ULL) *(volatile hk_wide *)\&slot->held = held | sites; return sites \& ~held;/'
mutate "the blocks drawn before all are listed" growth/rounds.cu '/probe_neighbours\(growth, kind\);/{n;d}'
mutate "a bond tested from both its ends" growth/rounds.cu 's/slot->held < from->arrival/slot->held + 8 < from->arrival/'
mutate "a tie given to the higher site" growth/speculation.cuh 's/\? a.site < b.site/? a.site > b.site/'
mutate "a site taken that may have been discarded" growth/speculation.cuh 's/state->heaped == 0 \|\| heap\[0\].value > state->highest_kept/state->heaped == 0/'
mutate "a mass overshot unnoticed" growth/speculation.cuh 's/state->taken == UINT64_C/state->taken >= UINT64_C/; s/if \(state->taken > UINT64_C.*/if (false)/'
mutate "a full store unnoticed" growth/speculation.cuh 's/state->outcome : full;/state->outcome : full \& 1;/'

# The self-check alone, on a device with as many processors as an A100.
hold_against 'Device.EachIsCheckedOnceInAProcess'
mutate "a loop's second round a word late" hoshen_kopelman/view.cuh 's/\(word\) \+= \(slab\)/(word) += 1 + (slab)/'
mutate "uploaded sites read a bit off" hoshen_kopelman/field.cuh 's/pair >> first % 32/pair >> (first + 1) % 32/'

hold_against '*Engine.GivesTheKnownClusterStatistics/ptx'
mutate "a fault only in nvcc's code" hoshen_kopelman/forest.cuh \
  's/^  while \(\(a = hk_find_halving/#ifdef __CUDA_ARCH__\n  if (a % 64 == 0) return;\n#endif\n&/'
