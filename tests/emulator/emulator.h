// Control of the CUDA emulator. It checks logic, not speed, and is no GPU: threads take turns on
// one core, so memory is always coherent between them.
#pragma once

#include <functional>

#include "ptx.h"

namespace emulator {

// Each can also be set in the environment, as HKPERC_EMULATOR_DEVICES and so on. Counts start at 1,
// and 0 turns a fault off.
struct Settings {
  uint64_t devices = 1;
  uint64_t first_uuid = 0; // ranks with different values see different devices
  uint64_t mig = 0;        // all devices are parts of one GPU
  uint64_t processors = 1; // so that grid-stride loops go round more than once
  uint64_t watchdog = 0;   // the devices report a limit on the time of a kernel
  uint64_t memory = 256 << 20;
  uint64_t schedule = 1;        // the seed for the order of threads and for garbage
  uint64_t busy = 0;            // a bit for each device that another process holds exclusively
  uint64_t no_image = 0;        // no kernel was built for the devices
  uint64_t largest_block = 0;   // a cudaMalloc of more bytes fails, though they seem free
  uint64_t fail_allocation = 0; // this cudaMalloc fails
  uint64_t fail_launch = 0;     // this kernel faults, which shows at the next call
  uint64_t corrupt_from = 0;    // from this download on, statistics come back wrong
  std::string ptx;              // a file to interpret, in place of the host's build of the kernels
};

struct Counts {
  uint64_t allocations, launches, downloads, waits;
  uint64_t bytes_held, peak_bytes, bytes_copied, bytes_cleared;
  uint64_t contexts;                              // a bit for each device that has been given one
  std::map<std::string, ptx::Counts> interpreted; // by kernel
};

// Also clears the counts and any fault. No kernel may be running.
void reset(const Settings &chosen);
Counts counts();
// The defaults, but for devices that have yet to pass the self-check.
Settings unseen_devices();

struct Kernel {
  std::string name;
  size_t parameter_bytes;
  std::function<void(const void *parameter)> run;
};
std::map<const void *, Kernel> &kernels();

// A kernel must be made known before it is launched, as nvcc's stubs do for CUDA.
template <typename Parameter> const void *enrol(const char *name, void (*kernel)(Parameter)) {
  const auto run = [kernel](const void *parameter) {
    kernel(*static_cast<const Parameter *>(parameter));
  };
  const void *key = reinterpret_cast<const void *>(kernel);
  kernels()[key] = {name, sizeof(Parameter), run};
  return key;
}

} // namespace emulator
