// Runs one kernel: every thread a fibre, several blocks in flight, in a seeded random order.
#pragma once

#include <cuda_runtime.h>

#include <functional>

namespace emulator {

// Returns the fault, if there is one.
const char *run_grid(const std::function<void()> &thread, dim3 blocks, dim3 threads,
                     size_t shared_bytes, uint64_t seed);

void fill_with_garbage(void *memory, size_t bytes, uint64_t seed);

} // namespace emulator
