// Prints as CSV what the CUDA engine does for some samples, counted on nvcc's PTX.
// Usage: emulated_counts L NEIGHBOURS SAMPLES clusters|label|invade P... The lattice has 4
// dimensions.
#include <cstdio>
#include <cstdlib>
#include <iostream>
#include <string>

#include "emulator.h"
#include "hkperc.h"
#include "shim.h"

static void check(hk_status status) {
  if (status != HK_OK) {
    std::fprintf(stderr, "%s\n", hk_last_error());
    std::exit(1);
  }
}

static ptx::Counts of_host(const emulator::Counts &counts) {
  ptx::Counts moved = {};
  moved.sectors = (counts.bytes_cleared + counts.bytes_copied) / 32;
  return moved;
}

static void print(const std::string &name, const ptx::Counts &counts) {
  using ptx::Counts;
  std::cout << name;
  for (const auto figure :
       {&Counts::launches, &Counts::instructions, &Counts::lanes, &Counts::divisions,
        &Counts::shared_atomics, &Counts::global_atomics, &Counts::sectors})
    std::cout << ',' << counts.*figure;
  std::cout << '\n';
}

int main(int count, char **arguments) {
  if (count < 6)
    return 2;
  const uint64_t side = std::stoull(arguments[1]), samples = std::stoull(arguments[3]);
  const uint64_t shape[] = {side, side, side, side};
  const std::string work = arguments[4];
  std::vector<double> grid;
  for (int i = 5; i < count; i++)
    grid.push_back(std::stod(arguments[i]));

  emulator::Settings a100;
  a100.processors = 108;
  a100.memory = uint64_t{16} << 30;
  const char *other = std::getenv("HKPERC_EMULATOR_PTX");
  a100.ptx = other ? other : HK_KERNELS_PTX;
  emulator::reset(a100);
  hk_labeller *labeller;
  check(hk_labeller_create(4, shape, &labeller));
  check(hk_labeller_set(labeller, "backend", "cuda"));
  check(hk_labeller_set(labeller, "neighbours", arguments[2]));
  check(hk_labeller_set(labeller, "method", work == "clusters" ? "label" : work.c_str()));
  const char *const options[] = {"backend", "cuda", "neighbours", arguments[2], nullptr};
  std::vector<uint64_t> spanning(grid.size());
  shim_totals totals;
  // This gets the self-check out of the way.
  check(shim_count_clusters(4, shape, options, 0, 0, false, &totals));
  emulator::reset(a100);
  check(work == "clusters"
            ? shim_count_clusters(4, shape, options, grid[0], samples, false, &totals)
            : hk_sweep(labeller, 1, 0, samples, grid.data(), grid.size(), spanning.data()));
  const emulator::Counts counts = emulator::counts();
  std::cout
      << "kernel,launches,instructions,lanes,divisions,shared_atomics,global_atomics,sectors\n";
  for (const auto &[name, of_kernel] : counts.interpreted)
    print(name, of_kernel);
  print("clearing and copies", of_host(counts));
  hk_labeller_free(labeller);
}
