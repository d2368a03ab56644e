// The emulator must catch what a GPU would punish, or its passing the engine means little.
#include <cuda_runtime.h>

#include <set>

#include "emulator.h"
#include "harness.h"

extern __shared__ uint32_t hk_shared[];

namespace {

using Words = std::vector<uint32_t>;
using Kernel = void (*)(uint32_t *);

class Emulator : public testing::Test {
protected:
  static constexpr size_t words = 64;

  static void start(const emulator::Settings &settings) {
    emulator::reset(settings);
    ASSERT_EQ(cudaSetDevice(0), cudaSuccess);
  }

  void SetUp() override {
    start({});
    ASSERT_EQ(cudaStreamCreateWithFlags(&stream, cudaStreamNonBlocking), cudaSuccess);
    ASSERT_EQ(cudaMalloc(reinterpret_cast<void **>(&memory), words * sizeof *memory), cudaSuccess);
  }

  void TearDown() override {
    cudaFree(memory);
    cudaStreamDestroy(stream);
    emulator::reset({});
  }

  cudaError_t launch(Kernel kernel, dim3 grid, dim3 block,
                     size_t shared_bytes = words * sizeof(uint32_t)) {
    void *arguments[] = {&memory};
    const cudaError_t error = cudaLaunchKernel(emulator::enrol("test", kernel), grid, block,
                                               arguments, shared_bytes, stream);
    return error ? error : cudaStreamSynchronize(stream);
  }

  Words contents() const {
    return {memory, memory + words};
  }

  Words run(Kernel kernel, unsigned blocks, uint64_t schedule = 1) {
    emulator::Settings settings;
    settings.schedule = schedule;
    start(settings);
    EXPECT_EQ(cudaMemsetAsync(memory, 0, words * sizeof *memory, stream), cudaSuccess);
    EXPECT_EQ(launch(kernel, blocks, words), cudaSuccess);
    return contents();
  }

  cudaStream_t stream = nullptr;
  uint32_t *memory = nullptr;
};

template <bool barrier> void reverse(uint32_t *out) {
  hk_shared[threadIdx.x] = threadIdx.x + blockIdx.x;
  if (barrier)
    __syncthreads();
  atomicAdd(out,
            hk_shared[blockDim.x - 1 - threadIdx.x] == blockDim.x - 1 - threadIdx.x + blockIdx.x
                ? 0U
                : 1U);
}

TEST_F(Emulator, AMissingBarrierShows) {
  EXPECT_EQ(run(reverse<true>, 5)[0], 0U);
  EXPECT_GT(run(reverse<false>, 5)[0], 0U);
}

void count_both_ways(uint32_t *out) {
  volatile uint32_t *plain = out;
  for (int round = 0; round < 20; round++) {
    const uint32_t seen = *plain;
    if (seen != ~0U)
      *plain = seen + 1;
  }
  atomicAdd(out + 1, 20U);
}

TEST_F(Emulator, APlainStoreLosesUpdatesThatAnAtomicKeeps) {
  const Words counts = run(count_both_ways, 4);
  EXPECT_EQ(counts[1], 20U * 4 * words);
  EXPECT_LT(counts[0], counts[1]);
}

void take_tickets(uint32_t *out) {
  const uint32_t ticket = atomicAdd(out, 1U) + 1;
  if (ticket < 64)
    out[ticket] = blockIdx.x;
}

TEST_F(Emulator, BlocksInterleaveInAnOrderThatTheSeedFixes) {
  const Words first = run(take_tickets, 8, 1);
  EXPECT_GT(std::set<uint32_t>(first.begin() + 1, first.end()).size(), 1U);
  EXPECT_EQ(run(take_tickets, 8, 1), first);
  EXPECT_NE(run(take_tickets, 8, 2), first);
}

TEST_F(Emulator, MemoryStartsAsGarbage) {
  const Words device = contents(),
              shared = run([](uint32_t *out) { out[threadIdx.x] = hk_shared[threadIdx.x]; }, 1);
  EXPECT_EQ(std::set<uint32_t>(device.begin(), device.end()).size(), words);
  EXPECT_EQ(std::set<uint32_t>(shared.begin(), shared.end()).size(), words);
}

void wait_unless_first(uint32_t *) {
  if (threadIdx.x > 0)
    __syncthreads();
}

void wait_apart(uint32_t *) {
  if (threadIdx.x % 2) // NOLINT(bugprone-branch-clone): two barriers
    __syncthreads();
  else
    __syncthreads();
}

TEST_F(Emulator, DivergentBarriersAreRejected) {
  for (const Kernel kernel : {wait_unless_first, wait_apart}) {
    start({});
    const cudaError_t error = launch(kernel, 2, 32);
    EXPECT_EQ(error, cudaErrorLaunchFailure);
    EXPECT_TRUE(mentions(cudaGetErrorString(error), "divergent"));
  }
}

TEST_F(Emulator, LaunchShapesThatCudaRejectsAreRejected) {
  const Kernel nothing = [](uint32_t *) {};
  EXPECT_EQ(launch(nothing, {2, 2, 2}, {8, 8, 16}, 48 << 10), cudaSuccess);
  for (const auto &[grid, block] : std::vector<std::pair<dim3, dim3>>{
           {0, 1}, {1, 0}, {1, 1025}, {{1, 65536}, 1}, {1, {1, 1, 65}}, {1U << 31, 1}})
    EXPECT_EQ(launch(nothing, grid, block), cudaErrorInvalidConfiguration);
  EXPECT_EQ(launch(nothing, 1, 1, (48 << 10) + 1), cudaErrorInvalidConfiguration);
}

TEST_F(Emulator, CopiesMustGoTheRightWayAndFit) {
  uint32_t host[words + 1] = {};
  EXPECT_EQ(cudaMemcpyAsync(host, memory, 4, cudaMemcpyHostToDevice, stream),
            cudaErrorInvalidMemcpyDirection);
  EXPECT_EQ(cudaMemcpyAsync(memory, host, 4, cudaMemcpyDeviceToHost, stream),
            cudaErrorInvalidMemcpyDirection);
  EXPECT_EQ(cudaMemcpyAsync(memory, host, sizeof host, cudaMemcpyHostToDevice, stream),
            cudaErrorInvalidValue);
}

TEST_F(Emulator, ADownloadArrivesOnlyOnceWaitedFor) {
  uint32_t host = 0;
  ASSERT_EQ(cudaMemcpyAsync(&host, memory, sizeof host, cudaMemcpyDeviceToHost, stream),
            cudaSuccess);
  EXPECT_NE(host, memory[0]);
  ASSERT_EQ(cudaStreamSynchronize(stream), cudaSuccess);
  EXPECT_EQ(host, memory[0]);
}

TEST_F(Emulator, TheSourceOfAnUploadMustLastUntilWaitedFor) {
  for (const uint32_t meanwhile : {7U, 8U}) {
    uint32_t host = 7;
    ASSERT_EQ(cudaMemcpyAsync(memory, &host, sizeof host, cudaMemcpyHostToDevice, stream),
              cudaSuccess);
    host = meanwhile;
    EXPECT_EQ(cudaStreamSynchronize(stream), host == 7 ? cudaSuccess : cudaErrorLaunchFailure);
  }
}

TEST_F(Emulator, AccessOutOfBoundsShowsUnderAddressSanitizer) {
#ifdef __SANITIZE_ADDRESS__
  EXPECT_DEATH(launch([](uint32_t *out) { out[threadIdx.x + 1] = 0; }, 1, words),
               "heap-buffer-overflow");
  EXPECT_DEATH(launch([](uint32_t *) { hk_shared[threadIdx.x + 1] = 0; }, 1, words),
               "heap-buffer-overflow");
#else
  GTEST_SKIP() << "built without AddressSanitizer";
#endif
}

} // namespace
