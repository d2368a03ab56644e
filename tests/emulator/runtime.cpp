// Devices, memory and streams, as strict as CUDA or stricter.
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <map>
#include <mutex>
#include <string>
#include <vector>

#include "emulator.h"
#include "scheduler.h"

namespace emulator {

// A download reaches the host only when the stream is waited for.
struct Stream {
  int device;
  std::vector<std::pair<void *, std::vector<char>>> downloads;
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
      {"MEMORY", &settings.memory},
      {"SCHEDULE", &settings.schedule},
      {"LARGEST_BLOCK", &settings.largest_block},
      {"FAIL_ALLOCATION", &settings.fail_allocation},
      {"FAIL_LAUNCH", &settings.fail_launch},
      {"CORRUPT_FROM", &settings.corrupt_from}};
  for (const auto &[name, value] : variables)
    if (const char *text = std::getenv((std::string("HKPERC_EMULATOR_") + name).c_str()))
      *value = std::strtoull(text, nullptr, 10);
  return settings;
}

std::mutex lock;
Settings settings = from_environment();
Counts totals;
std::map<const char *, Allocation> allocations;
const char *fault; // once a kernel has faulted, every call fails
thread_local int current_device;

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
  if (fault)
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
  return settings.memory - used;
}

bool is_launchable(dim3 grid, dim3 block, size_t shared_bytes) {
  const uint64_t threads = uint64_t{block.x} * block.y * block.z;
  return threads >= 1 && threads <= 1024 && block.z <= 64 && grid.x >= 1 && grid.x <= 0x7fffffff &&
         grid.y >= 1 && grid.y <= 65535 && grid.z >= 1 && grid.z <= 65535 &&
         shared_bytes <= 48 << 10;
}

} // namespace

void reset(const Settings &chosen) {
  const Guard guard(lock);
  settings = chosen;
  const uint64_t held = totals.bytes_held;
  totals = {};
  totals.bytes_held = totals.peak_bytes = held;
  fault = nullptr;
  current_device = 0;
}

Counts counts() {
  const Guard guard(lock);
  return totals;
}

cudaError_t launch(const std::function<void()> &thread, dim3 grid, dim3 block, size_t shared_bytes,
                   Stream *stream) {
  std::unique_lock<std::mutex> guard(lock);
  if (const cudaError_t error = check_stream(stream))
    return error;
  if (!is_launchable(grid, block, shared_bytes))
    return cudaErrorInvalidConfiguration;
  if (++totals.launches == settings.fail_launch) {
    fault = "injected launch failure";
    return cudaSuccess;
  }
  const uint64_t seed = settings.schedule << 32 ^ totals.launches;
  guard.unlock();
  const Outcome outcome = run_grid(thread, grid, block, shared_bytes, seed);
  guard.lock();
  fault = outcome.fault ? outcome.fault : fault;
  totals.shared_atomics += outcome.shared_atomics;
  totals.global_atomics += outcome.global_atomics;
  return cudaSuccess;
}

} // namespace emulator

using namespace emulator;

cudaError_t cudaGetDeviceCount(int *count) {
  *count = static_cast<int>(settings.devices);
  return *count > 0 ? cudaSuccess : cudaErrorNoDevice;
}

cudaError_t cudaGetDeviceProperties(cudaDeviceProp *properties, int device) {
  if (!is_device(device))
    return cudaErrorInvalidDevice;
  *properties = {"emulated device", {}};
  const uint64_t uuid = settings.first_uuid + static_cast<uint64_t>(device);
  std::memcpy(properties->uuid, &uuid, sizeof uuid);
  return cudaSuccess;
}

// One processor, so that grid-stride loops go round more than once.
cudaError_t cudaDeviceGetAttribute(int *value, cudaDeviceAttr, int device) {
  *value = 1;
  return is_device(device) ? cudaSuccess : cudaErrorInvalidDevice;
}

cudaError_t cudaSetDevice(int device) {
  if (!is_device(device))
    return cudaErrorInvalidDevice;
  current_device = device;
  return cudaSuccess;
}

cudaError_t cudaMemGetInfo(size_t *free_bytes, size_t *total_bytes) {
  const Guard guard(lock);
  *free_bytes = free_memory();
  *total_bytes = settings.memory;
  return fault ? cudaErrorLaunchFailure : cudaSuccess;
}

cudaError_t cudaMalloc(void **memory, size_t bytes) {
  const Guard guard(lock);
  if (fault)
    return cudaErrorLaunchFailure;
  if (++totals.allocations == settings.fail_allocation || bytes > free_memory() ||
      (settings.largest_block && bytes > settings.largest_block))
    return cudaErrorMemoryAllocation;
  char *block = new char[bytes];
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
  delete[] static_cast<char *>(memory);
  return cudaSuccess;
}

cudaError_t cudaStreamCreateWithFlags(cudaStream_t *stream, unsigned) {
  *stream = new Stream{current_device, {}};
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
  for (const auto &[to, bytes] : stream->downloads)
    std::copy(bytes.begin(), bytes.end(), static_cast<char *>(to));
  stream->downloads.clear();
  return cudaSuccess;
}

cudaError_t cudaMemsetAsync(void *memory, int value, size_t bytes, cudaStream_t stream) {
  const Guard guard(lock);
  if (const cudaError_t error = check_device_range(memory, bytes, stream))
    return error;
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
  if (upload) {
    std::copy(source, source + bytes, static_cast<char *>(to));
    return cudaSuccess;
  }
  std::vector<char> copy(source, source + bytes);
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
  if (error == cudaErrorLaunchFailure && fault)
    return fault;
  return error == cudaErrorMemoryAllocation ? "out of memory" : "the emulator rejects the call";
}
