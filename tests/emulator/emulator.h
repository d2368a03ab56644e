// Control of the CUDA emulator. It checks logic, not speed, and is no GPU: threads take turns on
// one core, so memory is always coherent between them.
#pragma once

#include <cstdint>

namespace emulator {

// Each can also be set in the environment, as HKPERC_EMULATOR_DEVICES and so on. Counts start at 1,
// and 0 turns a fault off.
struct Settings {
  uint64_t devices = 1;
  uint64_t first_uuid = 0; // ranks with different values see different devices
  uint64_t memory = 256 << 20;
  uint64_t schedule = 1;        // the seed for the order of threads and for garbage
  uint64_t largest_block = 0;   // a cudaMalloc of more bytes fails, though they seem free
  uint64_t fail_allocation = 0; // this cudaMalloc fails
  uint64_t fail_launch = 0;     // this kernel faults, which shows at the next call
  uint64_t corrupt_from = 0;    // from this download on, tallies come back wrong
};

struct Counts {
  uint64_t allocations, launches, downloads, waits, shared_atomics, global_atomics;
  uint64_t bytes_held, peak_bytes, bytes_copied;
};

// Also clears the counts and any fault. No kernel may be running.
void reset(const Settings &chosen);
Counts counts();

} // namespace emulator
