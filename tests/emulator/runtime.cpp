// Devices, memory and streams, as strict as CUDA or stricter.
#include <cuda.h>

#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <fstream>
#include <map>
#include <mutex>
#include <sstream>
#include <string>
#include <utility>
#include <vector>

#include "emulator.h"
#include "scheduler.h"

namespace emulator {

// A download reaches the host only when the stream is waited for, and until then the source of an
// upload must not change.
struct Stream {
  int device;
  std::vector<std::pair<void *, std::vector<char>>> downloads;
  std::vector<std::pair<const char *, std::vector<char>>> uploads;
};

namespace {

struct Allocation {
  size_t bytes;
  int device;
};

Settings from_environment() {
  Settings settings;
  const std::pair<const char *, uint64_t *> variables[] = {
      {"DEVICES", &settings.devices},
      {"FIRST_UUID", &settings.first_uuid},
      {"MIG", &settings.mig},
      {"PROCESSORS", &settings.processors},
      {"WATCHDOG", &settings.watchdog},
      {"BUSY", &settings.busy},
      {"NO_IMAGE", &settings.no_image},
      {"MEMORY", &settings.memory},
      {"SCHEDULE", &settings.schedule},
      {"LARGEST_BLOCK", &settings.largest_block},
      {"FAIL_ALLOCATION", &settings.fail_allocation},
      {"FAIL_LAUNCH", &settings.fail_launch},
      {"CORRUPT_FROM", &settings.corrupt_from}};
  for (const auto &[name, value] : variables)
    if (const char *text = std::getenv((std::string("HKPERC_EMULATOR_") + name).c_str()))
      *value = std::strtoull(text, nullptr, 10);
  if (const char *path = std::getenv("HKPERC_EMULATOR_PTX"))
    settings.ptx = path;
  return settings;
}

std::mutex lock;
Settings settings = from_environment();
Counts totals;
std::map<const char *, Allocation> allocations;
std::string fault;                         // once a kernel has faulted, every call fails
constexpr std::align_val_t alignment{256}; // as cudaMalloc promises
constexpr int no_context = -1;
thread_local int current_device = no_context;

using Guard = std::lock_guard<std::mutex>;

bool is_device(int device) {
  return device >= 0 && static_cast<uint64_t>(device) < settings.devices;
}

// The allocation that holds `memory`, or null for the host's memory.
const std::pair<const char *const, Allocation> *holder_of(const void *memory) {
  const char *address = static_cast<const char *>(memory);
  auto after = allocations.upper_bound(address);
  if (after == allocations.begin())
    return nullptr;
  --after;
  return address < after->first + after->second.bytes ? &*after : nullptr;
}

cudaError_t check_stream(const Stream *stream) {
  if (!fault.empty())
    return cudaErrorLaunchFailure;
  return stream && stream->device == current_device ? cudaSuccess : cudaErrorInvalidResourceHandle;
}

cudaError_t check_device_range(const void *memory, size_t bytes, const Stream *stream) {
  if (const cudaError_t error = check_stream(stream))
    return error;
  const auto *holder = holder_of(memory);
  const bool inside =
      holder && holder->second.device == current_device &&
      static_cast<const char *>(memory) + bytes <= holder->first + holder->second.bytes;
  return inside ? cudaSuccess : cudaErrorInvalidValue;
}

size_t free_memory() {
  size_t used = 0;
  for (const auto &[address, allocation] : allocations)
    used += allocation.device == current_device ? allocation.bytes : 0;
  return settings.memory - std::min(used, settings.memory);
}

bool is_launchable(dim3 grid, dim3 block, size_t shared_bytes) {
  const uint64_t threads = uint64_t{block.x} * block.y * block.z;
  return threads >= 1 && threads <= 1024 && block.z <= 64 && grid.x >= 1 && grid.x <= 0x7fffffff &&
         grid.y >= 1 && grid.y <= 65535 && grid.z >= 1 && grid.z <= 65535 &&
         shared_bytes <= 48 << 10;
}

const ptx::Kernel &interpreted(const std::string &name) {
  static std::map<std::string, ptx::Module> by_file;
  ptx::Module &module = by_file[settings.ptx];
  if (module.empty()) {
    std::ostringstream text;
    text << std::ifstream(settings.ptx).rdbuf();
    module = ptx::parse(text.str());
  }
  if (module.count(name) == 0)
    throw ptx::Error(settings.ptx + " has no kernel " + name);
  return *module.at(name);
}

void interpret(const Kernel &kernel, const char *parameter, dim3 grid, dim3 block,
               size_t shared_bytes) {
  ptx::Launch launch = {
      grid.x, block.x, shared_bytes, {parameter, parameter + kernel.parameter_bytes}, {}};
  for (const auto &[address, allocation] : allocations)
    if (allocation.device == current_device)
      launch.memory[reinterpret_cast<uintptr_t>(address)] = allocation.bytes;
  try {
    ptx::run(interpreted(kernel.name), launch, totals.interpreted[kernel.name]);
  } catch (const ptx::Error &error) {
    fault = error.what();
  }
}

// The driver's own functions. A context is the address of its device's byte here.
char contexts[64];

CUresult get_context(CUcontext *context) {
  *context = current_device == no_context ? nullptr
                                          : reinterpret_cast<CUcontext>(contexts + current_device);
  return CUDA_SUCCESS;
}

CUresult set_context(CUcontext context) {
  current_device =
      context ? static_cast<int>(reinterpret_cast<char *>(context) - contexts) : no_context;
  return CUDA_SUCCESS;
}

CUresult get_device(CUdevice *device, int number) {
  *device = number;
  return is_device(number) ? CUDA_SUCCESS : CUDA_ERROR_INVALID_DEVICE;
}

// Before CUDA 11.4, and in the runtime, all parts of a GPU have the UUID of the whole.
template <bool of_the_part> CUresult get_uuid(CUuuid *uuid, CUdevice device) {
  const uint64_t numbers[] = {settings.first_uuid +
                                  (settings.mig ? 0 : static_cast<uint64_t>(device)),
                              settings.mig && of_the_part ? static_cast<uint64_t>(device) + 1 : 0};
  std::memcpy(uuid, numbers, sizeof numbers);
  return CUDA_SUCCESS;
}

} // namespace

std::map<const void *, Kernel> &kernels() {
  static std::map<const void *, Kernel> known;
  return known;
}

void reset(const Settings &chosen) {
  const Guard guard(lock);
  settings = chosen;
  const uint64_t held = totals.bytes_held;
  totals = {};
  totals.bytes_held = totals.peak_bytes = held;
  fault.clear();
  current_device = no_context;
}

Settings unseen_devices() {
  static uint64_t last_uuid;
  Settings fresh;
  fresh.first_uuid = last_uuid += sizeof contexts;
  return fresh;
}

Counts counts() {
  const Guard guard(lock);
  return totals;
}

} // namespace emulator

using namespace emulator;

cudaError_t cudaLaunchKernel(const void *kernel, dim3 grid, dim3 block, void **arguments,
                             size_t shared_bytes, cudaStream_t stream) {
  std::unique_lock<std::mutex> guard(lock);
  if (const cudaError_t error = check_stream(stream))
    return error;
  if (kernels().count(kernel) == 0)
    return cudaErrorInvalidDeviceFunction;
  if (settings.no_image)
    return cudaErrorNoKernelImageForDevice;
  if (!is_launchable(grid, block, shared_bytes))
    return cudaErrorInvalidConfiguration;
  const Kernel &known = kernels().at(kernel);
  if (++totals.launches == settings.fail_launch) {
    fault = "injected launch failure";
  } else if (!settings.ptx.empty()) {
    interpret(known, static_cast<const char *>(arguments[0]), grid, block, shared_bytes);
  } else {
    const uint64_t seed = settings.schedule << 32 ^ totals.launches;
    guard.unlock();
    const char *failure =
        run_grid([&] { known.run(arguments[0]); }, grid, block, shared_bytes, seed);
    guard.lock();
    fault = failure ? failure : fault;
  }
  return cudaSuccess;
}

cudaError_t cudaGetDriverEntryPointByVersion(const char *symbol, void **function, unsigned version,
                                             unsigned long long) {
  std::map<std::string, void *> known = {
      {"cuCtxGetCurrent", reinterpret_cast<void *>(get_context)},
      {"cuCtxSetCurrent", reinterpret_cast<void *>(set_context)},
      {"cuDeviceGet", reinterpret_cast<void *>(get_device)},
      {"cuDeviceGetUuid",
       reinterpret_cast<void *>(version >= 11040 ? get_uuid<true> : get_uuid<false>)}};
  *function = known[symbol];
  return cudaSuccess;
}

cudaError_t cudaGetDeviceCount(int *count) {
  *count = static_cast<int>(settings.devices);
  return *count > 0 ? cudaSuccess : cudaErrorNoDevice;
}

cudaError_t cudaGetDeviceProperties(cudaDeviceProp *properties, int device) {
  if (!is_device(device))
    return cudaErrorInvalidDevice;
  *properties = {"emulated device", {}};
  get_uuid<false>(reinterpret_cast<CUuuid *>(properties->uuid), device);
  return cudaSuccess;
}

cudaError_t cudaDeviceGetAttribute(int *value, cudaDeviceAttr attribute, int device) {
  *value = static_cast<int>(attribute == cudaDevAttrKernelExecTimeout ? settings.watchdog
                                                                      : settings.processors);
  return is_device(device) ? cudaSuccess : cudaErrorInvalidDevice;
}

cudaError_t cudaSetDevice(int device) {
  if (!is_device(device))
    return cudaErrorInvalidDevice;
  if (settings.busy >> device & 1)
    return cudaErrorDevicesUnavailable;
  const Guard guard(lock);
  totals.contexts |= uint64_t{1} << device;
  current_device = device;
  return cudaSuccess;
}

cudaError_t cudaMemGetInfo(size_t *free_bytes, size_t *total_bytes) {
  const Guard guard(lock);
  *free_bytes = free_memory();
  *total_bytes = settings.memory;
  return fault.empty() ? cudaSuccess : cudaErrorLaunchFailure;
}

cudaError_t cudaMalloc(void **memory, size_t bytes) {
  const Guard guard(lock);
  if (!fault.empty())
    return cudaErrorLaunchFailure;
  if (++totals.allocations == settings.fail_allocation || bytes > free_memory() ||
      (settings.largest_block && bytes > settings.largest_block))
    return cudaErrorMemoryAllocation;
  char *block = static_cast<char *>(operator new(bytes, alignment));
  fill_with_garbage(block, bytes, settings.schedule + totals.allocations);
  allocations[block] = {bytes, current_device};
  totals.bytes_held += bytes;
  totals.peak_bytes = std::max(totals.peak_bytes, totals.bytes_held);
  *memory = block;
  return cudaSuccess;
}

cudaError_t cudaFree(void *memory) {
  const Guard guard(lock);
  const auto found = allocations.find(static_cast<char *>(memory));
  if (found == allocations.end())
    return memory ? cudaErrorInvalidValue : cudaSuccess;
  totals.bytes_held -= found->second.bytes;
  allocations.erase(found);
  operator delete(memory, alignment);
  return cudaSuccess;
}

cudaError_t cudaStreamCreateWithFlags(cudaStream_t *stream, unsigned) {
  *stream = new Stream{current_device, {}, {}};
  return cudaSuccess;
}

cudaError_t cudaStreamDestroy(cudaStream_t stream) {
  delete stream;
  return cudaSuccess;
}

cudaError_t cudaStreamSynchronize(cudaStream_t stream) {
  const Guard guard(lock);
  if (const cudaError_t error = check_stream(stream))
    return error;
  totals.waits++;
  for (const auto &[from, bytes] : std::exchange(stream->uploads, {}))
    if (!std::equal(bytes.begin(), bytes.end(), from))
      fault = "the source of an upload changed before the stream was waited for";
  for (const auto &[to, bytes] : stream->downloads)
    std::copy(bytes.begin(), bytes.end(), static_cast<char *>(to));
  stream->downloads.clear();
  return check_stream(stream);
}

cudaError_t cudaMemsetAsync(void *memory, int value, size_t bytes, cudaStream_t stream) {
  const Guard guard(lock);
  if (const cudaError_t error = check_device_range(memory, bytes, stream))
    return error;
  totals.bytes_cleared += bytes;
  std::memset(memory, value, bytes);
  return cudaSuccess;
}

cudaError_t cudaMemcpyAsync(void *to, const void *from, size_t bytes, cudaMemcpyKind kind,
                            cudaStream_t stream) {
  const Guard guard(lock);
  const bool upload = kind == cudaMemcpyHostToDevice;
  if (holder_of(upload ? from : to))
    return cudaErrorInvalidMemcpyDirection;
  if (const cudaError_t error = check_device_range(upload ? to : from, bytes, stream))
    return error;
  totals.bytes_copied += bytes;
  const char *source = static_cast<const char *>(from);
  std::vector<char> copy(source, source + bytes);
  if (upload) {
    std::copy(source, source + bytes, static_cast<char *>(to));
    stream->uploads.emplace_back(source, std::move(copy));
    return cudaSuccess;
  }
  if (++totals.downloads >= settings.corrupt_from && settings.corrupt_from)
    for (size_t word = 0; word < bytes; word += sizeof(uint64_t))
      copy[word] ^= 1;
  fill_with_garbage(to, bytes, totals.downloads);
  stream->downloads.emplace_back(to, std::move(copy));
  return cudaSuccess;
}

cudaError_t cudaGetLastError() {
  return cudaSuccess; // every call here has already returned its error
}

const char *cudaGetErrorString(cudaError_t error) {
  const Guard guard(lock);
  switch (error) {
  case cudaErrorLaunchFailure:
    return fault.c_str();
  case cudaErrorMemoryAllocation:
    return "out of memory";
  case cudaErrorDevicesUnavailable:
    return "the device is busy or unavailable";
  case cudaErrorNoKernelImageForDevice:
    return "no kernel image for the device";
  default:
    return "the emulator rejects the call";
  }
}
