#include "scheduler.h"

#include <algorithm>
#include <cstring>
#include <numeric>
#include <vector>

#include "base/arith.h"
#include "fibre.h"

__thread dim3 threadIdx, blockIdx, blockDim, gridDim;
extern __thread uint32_t (*emulated_shared)[];
__thread uint32_t (*emulated_shared)[];

namespace emulator {
namespace {

constexpr size_t blocks_in_flight = 3;

void thread_body();

struct Block;
struct Thread {
  Fibre fibre{thread_body};
  enum { ready, waiting, finished } state = finished;
  dim3 index;
  Block *block = nullptr;
};

struct Block {
  dim3 index;
  std::vector<char> shared;
  std::vector<std::unique_ptr<Thread>> threads; // kept from launch to launch
  size_t waiting = 0, finished = 0;
  const char *file = nullptr;
  int line = 0;
};

struct Grid {
  std::vector<Block> blocks = std::vector<Block>(blocks_in_flight);
  std::vector<Thread *> ready;
  std::vector<uint32_t> unstarted;
  const std::function<void()> *kernel = nullptr;
  size_t threads = 0, shared_bytes = 0;
  uint64_t random = 0;
  const char *fault = nullptr;
};

thread_local Grid grid;
__thread Thread *running;
__thread uint64_t steps_left;

void thread_body() {
  for (;;) {
    (*grid.kernel)();
    running->state = Thread::finished;
    running->fibre.suspend();
  }
}

size_t random_below(size_t count) {
  return static_cast<size_t>(static_cast<__uint128_t>(hk_split_mix(&grid.random)) * count >> 64);
}

dim3 position(size_t number, dim3 within) {
  return {static_cast<unsigned>(number % within.x),
          static_cast<unsigned>(number / within.x % within.y),
          static_cast<unsigned>(number / within.x / within.y)};
}

void start_next_block(Block &block) {
  if (grid.unstarted.empty())
    return;
  std::swap(grid.unstarted[random_below(grid.unstarted.size())], grid.unstarted.back());
  block.index = position(grid.unstarted.back(), gridDim);
  grid.unstarted.pop_back();
  block.shared = std::vector<char>(grid.shared_bytes);
  fill_with_garbage(block.shared.data(), block.shared.size(), hk_split_mix(&grid.random));
  block.waiting = block.finished = 0;
  while (block.threads.size() < grid.threads)
    block.threads.push_back(std::make_unique<Thread>());
  for (size_t i = 0; i < grid.threads; i++) {
    Thread &thread = *block.threads[i];
    thread.state = Thread::ready;
    thread.index = position(i, blockDim);
    thread.block = &block;
    grid.ready.push_back(&thread);
  }
}

// Called when a thread has reached a barrier or its end.
void settle(Block &block) {
  if (block.waiting + block.finished < grid.threads)
    return;
  if (block.waiting == 0)
    return start_next_block(block);
  if (block.finished > 0)
    grid.fault = "divergent barrier: some threads of a block ended while others waited";
  block.waiting = 0;
  for (size_t i = 0; i < grid.threads; i++) {
    block.threads[i]->state = Thread::ready;
    grid.ready.push_back(block.threads[i].get());
  }
}

void take_turn() {
  std::swap(grid.ready[random_below(grid.ready.size())], grid.ready.back());
  Thread &thread = *grid.ready.back();
  Block &block = *thread.block;
  threadIdx = thread.index;
  blockIdx = block.index;
  emulated_shared = reinterpret_cast<uint32_t(*)[]>(block.shared.data());
  // Turns of all lengths, so that a thread is cut off in any gap, and others get far meanwhile.
  steps_left = 1 + random_below(size_t{4} << random_below(10));
  running = &thread;
  thread.fibre.resume();
  running = nullptr;
  if (thread.state == Thread::ready)
    return;
  grid.ready.pop_back();
  ++(thread.state == Thread::waiting ? block.waiting : block.finished);
  settle(block);
}

template <typename T> T apply(Operation operation, T *address, T value, T expected) {
  running->fibre.suspend();
  const T old = *address;
  const T results[] = {old + value, old | value, std::min(old, value), std::max(old, value),
                       old == expected ? value : old};
  *address = results[static_cast<int>(operation)];
  return old;
}

} // namespace

unsigned atomic(Operation operation, unsigned *address, unsigned value, unsigned expected) {
  return apply(operation, address, value, expected);
}

unsigned long long atomic(Operation operation, unsigned long long *address,
                          unsigned long long value, unsigned long long expected) {
  return apply(operation, address, value, expected);
}

void barrier(const char *file, int line) {
  Block &block = *running->block;
  if (block.waiting > 0 && (block.line != line || std::strcmp(block.file, file) != 0))
    grid.fault = "divergent barrier: threads of a block wait at different ones";
  block.file = file;
  block.line = line;
  running->state = Thread::waiting;
  running->fibre.suspend();
}

void fill_with_garbage(void *memory, size_t bytes, uint64_t seed) {
  for (size_t done = 0; done < bytes; done += sizeof seed) {
    const uint64_t garbage = hk_split_mix(&seed);
    std::memcpy(static_cast<char *>(memory) + done, &garbage,
                std::min(sizeof garbage, bytes - done));
  }
}

const char *run_grid(const std::function<void()> &thread, dim3 blocks, dim3 threads,
                     size_t shared_bytes, uint64_t seed) {
  gridDim = blocks;
  blockDim = threads;
  grid.kernel = &thread;
  grid.threads = size_t{threads.x} * threads.y * threads.z;
  grid.shared_bytes = shared_bytes;
  grid.random = seed;
  grid.unstarted.resize(size_t{blocks.x} * blocks.y * blocks.z);
  std::iota(grid.unstarted.begin(), grid.unstarted.end(), 0);
  for (Block &block : grid.blocks)
    start_next_block(block);
  while (!grid.ready.empty() && !grid.fault)
    take_turn();
  const char *fault = grid.fault;
  if (fault) // its threads are stuck half-way
    grid = {};
  return fault;
}

} // namespace emulator

// Kernels are compiled to call this in every basic block, so a thread can lose its turn between any
// load and the store that depends on it, not only at atomics and barriers.
extern "C" void __sanitizer_cov_trace_pc() { // NOLINT(bugprone-reserved-identifier)
  if (emulator::running && --emulator::steps_left == 0)
    emulator::running->fibre.suspend();
}
