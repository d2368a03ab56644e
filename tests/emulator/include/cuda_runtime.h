// The part of CUDA that hkperc uses, for the host compiler. It is found in place of the toolkit's
// header, so the sources in cuda/ compile unchanged.
#pragma once

#include <cstddef>
#include <cstdint>

// NOLINTBEGIN(bugprone-reserved-identifier): the names are CUDA's
#define CUDART_VERSION 13000
#define __global__
#define __device__
#define __forceinline__ inline
#define __launch_bounds__(...)

// `extern __shared__ uint32_t hk_shared[];` then declares this thread's pointer to the running
// block's shared memory, which is a heap block of exactly the size that the launch asked for.
#define __shared__ __thread
#define hk_shared (*emulated_shared)

struct uint2 {
  unsigned x, y;
};
struct uint4 {
  unsigned x, y, z, w;
};
struct dim3 {
  unsigned x, y, z;
  constexpr dim3(unsigned x = 1, unsigned y = 1, unsigned z = 1) : x(x), y(y), z(z) {}
};

inline uint2 make_uint2(unsigned x, unsigned y) {
  return {x, y};
}
inline uint4 make_uint4(unsigned x, unsigned y, unsigned z, unsigned w) {
  return {x, y, z, w};
}

extern __thread dim3 threadIdx, blockIdx, blockDim, gridDim;

enum cudaError_t {
  cudaSuccess = 0,
  cudaErrorInvalidValue = 1,
  cudaErrorMemoryAllocation = 2,
  cudaErrorInvalidConfiguration = 9,
  cudaErrorInvalidMemcpyDirection = 21,
  cudaErrorInsufficientDriver = 35,
  cudaErrorDevicesUnavailable = 46,
  cudaErrorInvalidDeviceFunction = 98,
  cudaErrorNoDevice = 100,
  cudaErrorInvalidDevice = 101,
  cudaErrorNoKernelImageForDevice = 209,
  cudaErrorInvalidResourceHandle = 400,
  cudaErrorLaunchFailure = 719,
};
enum cudaMemcpyKind { cudaMemcpyHostToDevice = 1, cudaMemcpyDeviceToHost = 2 };
enum cudaDeviceAttr { cudaDevAttrMultiProcessorCount = 16, cudaDevAttrKernelExecTimeout = 17 };
enum { cudaStreamNonBlocking = 1, cudaEnableDefault = 0 };

struct cudaDeviceProp {
  char name[256];
  char uuid[16];
};

namespace emulator {
struct Stream;
void barrier(const char *file, int line);

// An atomic must not be preempted half-way, so these are compiled into the emulator proper.
enum class Operation { add, bit_or, minimum, maximum, exchange_if };
unsigned atomic(Operation operation, unsigned *address, unsigned value, unsigned expected = 0);
unsigned long long atomic(Operation operation, unsigned long long *address,
                          unsigned long long value, unsigned long long expected = 0);
} // namespace emulator

using cudaStream_t = emulator::Stream *;

cudaError_t cudaGetDeviceCount(int *count);
cudaError_t cudaGetDeviceProperties(cudaDeviceProp *properties, int device);
cudaError_t cudaDeviceGetAttribute(int *value, cudaDeviceAttr attribute, int device);
cudaError_t cudaSetDevice(int device);
cudaError_t cudaMemGetInfo(size_t *free_bytes, size_t *total_bytes);
cudaError_t cudaMalloc(void **memory, size_t bytes);
cudaError_t cudaFree(void *memory);
cudaError_t cudaStreamCreateWithFlags(cudaStream_t *stream, unsigned flags);
cudaError_t cudaStreamSynchronize(cudaStream_t stream);
cudaError_t cudaStreamDestroy(cudaStream_t stream);
cudaError_t cudaMemsetAsync(void *memory, int value, size_t bytes, cudaStream_t stream);
cudaError_t cudaMemcpyAsync(void *to, const void *from, size_t bytes, cudaMemcpyKind kind,
                            cudaStream_t stream);
cudaError_t cudaGetLastError();
const char *cudaGetErrorString(cudaError_t error);

cudaError_t cudaGetDriverEntryPointByVersion(const char *symbol, void **function, unsigned version,
                                             unsigned long long flags);
// Up to CUDA 12.5, a pointer to a function must be cast to fit this.
cudaError_t cudaLaunchKernel(const void *kernel, dim3 grid, dim3 block, void **arguments,
                             size_t shared_bytes, cudaStream_t stream);

#define __syncthreads() emulator::barrier(__FILE__, __LINE__)

template <typename T> T atomicAdd(T *address, T value) {
  return atomic(emulator::Operation::add, address, value);
}
template <typename T> T atomicOr(T *address, T value) {
  return atomic(emulator::Operation::bit_or, address, value);
}
template <typename T> T atomicMin(T *address, T value) {
  return atomic(emulator::Operation::minimum, address, value);
}
template <typename T> T atomicMax(T *address, T value) {
  return atomic(emulator::Operation::maximum, address, value);
}
template <typename T> T atomicCAS(T *address, T expected, T value) {
  return atomic(emulator::Operation::exchange_if, address, value, expected);
}

inline int __popc(unsigned bits) {
  return __builtin_popcount(bits);
}
inline int __ffs(int bits) {
  return __builtin_ffs(bits);
}
inline int __clz(int bits) {
  return bits == 0 ? 32 : __builtin_clz(static_cast<unsigned>(bits));
}
inline unsigned __umulhi(unsigned a, unsigned b) {
  return static_cast<unsigned>(uint64_t{a} * b >> 32);
}
inline unsigned __brev(unsigned bits) {
  unsigned reversed = 0;
  for (int i = 0; i < 32; i++)
    reversed |= (bits >> i & 1) << (31 - i);
  return reversed;
}
inline unsigned long long __umul64hi(unsigned long long a, unsigned long long b) {
  return static_cast<unsigned long long>(static_cast<__uint128_t>(a) * b >> 64);
}
// NOLINTEND(bugprone-reserved-identifier)
