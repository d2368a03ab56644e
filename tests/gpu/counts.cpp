// Prints as CSV what the CUDA engine does for some samples, counted on nvcc's PTX.
// Usage: emulated_counts L NEIGHBOURS SAMPLES clusters|label|invade P...
//        emulated_counts LOG2_MASS NEIGHBOURS SAMPLES grow MODEL
// The lattice has 4 dimensions.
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
  moved.atomic_sectors = counts.bytes_cleared / 32;
  return moved;
}

static void print(const std::string &name, const ptx::Counts &counts) {
  using ptx::Counts;
  std::cout << name;
  for (const auto figure :
       {&Counts::launches, &Counts::instructions, &Counts::lanes, &Counts::divisions,
        &Counts::shared_atomics, &Counts::global_atomics, &Counts::sectors, &Counts::atomic_sectors,
        &Counts::draws, &Counts::draw_lanes})
    std::cout << ',' << counts.*figure;
  std::cout << '\n';
}

// The self-check comes first, and is left out of the counts.
static void label(const std::vector<std::string> &words, const emulator::Settings &device) {
  const uint64_t side = std::stoull(words[0]), samples = std::stoull(words[2]);
  const uint64_t shape[] = {side, side, side, side};
  const std::string &work = words[3];
  std::vector<double> grid;
  for (size_t i = 4; i < words.size(); i++)
    grid.push_back(std::stod(words[i]));
  hk_labeller *labeller;
  check(hk_labeller_create(4, shape, &labeller));
  check(hk_labeller_set(labeller, "backend", "cuda"));
  check(hk_labeller_set(labeller, "neighbours", words[1].c_str()));
  check(hk_labeller_set(labeller, "method", work == "clusters" ? "label" : work.c_str()));
  const char *const options[] = {"backend", "cuda", "neighbours", words[1].c_str(), nullptr};
  std::vector<uint64_t> spanning(grid.size());
  shim_totals totals;
  check(shim_count_clusters(4, shape, options, 0, 0, false, &totals));
  emulator::reset(device);
  check(work == "clusters"
            ? shim_count_clusters(4, shape, options, grid[0], samples, false, &totals)
            : hk_sweep(labeller, 1, 0, samples, grid.data(), grid.size(), spanning.data()));
  hk_labeller_free(labeller);
}

// One processor takes the samples, so that 32 of them share blocks as 3,456 do on an A100. Smaller
// clusters come first, as in a search for a threshold, and are left out of the counts.
static void grow(const std::vector<std::string> &words, emulator::Settings device) {
  const char *const options[] = {"neighbours", words[1].c_str(), "model", words[4].c_str(),
                                 nullptr};
  device.processors = 1;
  emulator::reset(device);
  static emulator::Settings fresh = device;
  check(shim_grow_on_gpu(options, static_cast<uint32_t>(std::stoul(words[2])), std::stoi(words[0]),
                         [] { emulator::reset(fresh); }));
}

int main(int count, char **arguments) {
  if (count < 6)
    return 2;
  const std::vector<std::string> words(arguments + 1, arguments + count);
  emulator::Settings a100;
  a100.processors = 108;
  a100.memory = uint64_t{16} << 30;
  const char *other = std::getenv("HKPERC_EMULATOR_PTX");
  a100.ptx = other ? other : HK_KERNELS_PTX;
  emulator::reset(a100);
  if (words[3] == "grow")
    grow(words, a100);
  else
    label(words, a100);
  const emulator::Counts counts = emulator::counts();
  std::cout << "kernel,launches,instructions,lanes,divisions,shared_atomics,global_atomics,sectors,"
               "atomic_sectors,draws,draw_lanes\n";
  for (const auto &[name, of_kernel] : counts.interpreted)
    print(name, of_kernel);
  print("clearing and copies", of_host(counts));
}
