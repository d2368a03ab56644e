// An interpreter of the PTX that nvcc makes of the kernels, after NVIDIA's "Parallel Thread
// Execution ISA". It runs warps in lockstep and counts their work. It is no GPU, and has no clock.
#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <stdexcept>
#include <string>
#include <vector>

namespace ptx {

// Text that it does not know, or a kernel that does what the manual leaves undefined.
struct Error : std::runtime_error {
  using std::runtime_error::runtime_error;
};

struct Kernel;
// By their names in the source.
using Module = std::map<std::string, std::shared_ptr<const Kernel>>;
Module parse(const std::string &text);

struct Launch {
  uint32_t blocks, threads;
  size_t shared_bytes;
  std::vector<char> parameter;
  std::map<uint64_t, uint64_t> memory; // where each allocation starts, and its bytes
};

struct Counts {
  uint64_t launches;
  uint64_t instructions, lanes;            // of warps; and their active threads, summed
  uint64_t divisions;                      // among those instructions; a GPU needs many for each
  uint64_t shared_atomics, global_atomics; // of threads
  uint64_t sectors;           // distinct 32 bytes of global memory in each instruction of a warp
  uint64_t atomic_sectors;    // those of atomics
  uint64_t draws, draw_lanes; // a warp's multiplications by Philox's first constant; their threads
};

// Adds to `counts`.
void run(const Kernel &kernel, const Launch &launch, Counts &counts);

} // namespace ptx
