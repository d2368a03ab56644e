// Runs a grid: its blocks one after another, and a block's warps by turns. The threads of a warp
// part at a branch, run one side and then the other, and go on together where the sides meet.
#include <algorithm>
#include <cstring>

#include "base/arith.h"
#include "kernel.h"

namespace ptx {
namespace {

constexpr int instructions_a_turn = 64;
constexpr uint64_t sector_bytes = 32;

// Threads that run from `at` until they come to `meeting`.
struct Path {
  uint32_t at, meeting, active;
};

struct Warp {
  Lanes *registers;
  uint32_t threads;
  std::vector<Path> paths; // empty once it has ended
  bool waiting;
};

uint64_t count_of(uint32_t active) {
  return static_cast<uint64_t>(__builtin_popcount(active));
}

uint64_t read(const char *from, Type type) {
  uint64_t value = 0;
  if (type.bits == 32)
    std::memcpy(&value, from, 4);
  else
    std::memcpy(&value, from, type.bits / 8);
  return extend(value, type);
}

class Grid {
public:
  Grid(const Kernel &kernel, const Launch &launch, Counts &counts)
      : kernel_(kernel), launch_(launch), counts_(counts), parameter_(launch.parameter),
        shared_(launch.shared_bytes), warps_(hk_ceil_div(launch.threads, warp_size)) {
    // Kept, as clearing it would take longer than most of the tests' launches.
    thread_local std::vector<Lanes> registers;
    registers.resize(std::max(registers.size(), warps_.size() * kernel.registers));
    for (uint32_t i = 0; i < warps_.size(); i++) {
      Lanes *own = warps_[i].registers = &registers[size_t{i} * kernel.registers];
      warps_[i].threads =
          UINT32_MAX >> (warp_size - std::min(launch.threads - i * warp_size, warp_size));
      for (uint32_t lane = 0; lane < warp_size; lane++)
        own[thread_index][lane] = i * warp_size + lane;
      own[block_size].fill(launch.threads);
      own[grid_size].fill(launch.blocks);
      for (const auto &[index, value] : kernel.constants)
        own[index].fill(value);
    }
  }

  void run_block(uint32_t block) {
    for (size_t i = 0; i < shared_.size(); i++)
      shared_[i] = static_cast<char>(i * 157 + block + 1);
    for (Warp &warp : warps_) {
      warp.registers[block_index].fill(block);
      warp.paths = {{0, static_cast<uint32_t>(kernel_.code.size()), warp.threads}};
      warp.waiting = false;
    }
    for (bool moved = true; moved || pass_barrier();) {
      moved = false;
      for (Warp &warp : warps_)
        for (int i = 0; i < instructions_a_turn && !warp.waiting && !warp.paths.empty(); i++) {
          step(warp);
          moved = true;
        }
    }
  }

  const Instruction *current = nullptr;

private:
  // False if all have ended.
  bool pass_barrier() {
    const auto place = [](const Warp &warp) {
      return warp.paths.empty() ? 0 : warp.paths.back().at;
    };
    for (Warp &warp : warps_) {
      if (place(warp) != place(warps_[0]))
        throw Error("a divergent barrier");
      warp.waiting = false;
    }
    return !warps_[0].paths.empty();
  }

  void step(Warp &warp) {
    Path &path = warp.paths.back();
    if (path.at == path.meeting)
      return warp.paths.pop_back();
    const Instruction &instruction = *(current = &kernel_.code[path.at++]);
    counts_.instructions++;
    counts_.lanes += count_of(path.active);
    uint32_t active = path.active;
    if (instruction.guarded) {
      uint32_t set = 0;
      for (uint32_t lane = 0; lane < warp_size; lane++)
        set |= static_cast<uint32_t>(warp.registers[instruction.guard][lane] & 1) << lane;
      active &= instruction.negated ? ~set : set;
    }
    if (instruction.compute) {
      counts_.draws += instruction.draws;
      counts_.draw_lanes += instruction.draws ? count_of(active) : 0;
      counts_.divisions += instruction.kind == Kind::divide;
      instruction.compute(instruction, warp.registers, active);
    } else if (instruction.kind == Kind::branch) {
      branch(warp, instruction, active);
    } else if (instruction.kind != Kind::barrier) {
      access(instruction, warp.registers, active);
    } else if (active == warp.threads) {
      warp.waiting = true;
    } else {
      throw Error("a divergent barrier");
    }
  }

  static void branch(Warp &warp, const Instruction &instruction, uint32_t taken) {
    const Path before = warp.paths.back();
    if (taken == before.active)
      warp.paths.back().at = instruction.target;
    if (taken == before.active || taken == 0)
      return;
    warp.paths.back().at = instruction.meeting;
    warp.paths.push_back({instruction.target, instruction.meeting, taken});
    warp.paths.push_back({before.at, instruction.meeting, before.active & ~taken});
  }

  char *locate(Space space, uint64_t address, uint64_t bytes) {
    if (address & (bytes - 1))
      throw Error("a misaligned address");
    if (space != Space::global) {
      std::vector<char> &within = space == Space::shared ? shared_ : parameter_;
      const uint64_t offset = static_cast<uint32_t>(address);
      if (offset + bytes > within.size())
        throw Error("an address out of bounds");
      return within.data() + offset;
    }
    const auto is_held = [&] {
      return address >= held_.first && address - held_.first + bytes <= held_.second;
    };
    if (!is_held()) {
      const auto after = launch_.memory.upper_bound(address);
      if (after != launch_.memory.begin())
        held_ = *std::prev(after);
    }
    if (!is_held())
      throw Error("an address out of bounds");
    return reinterpret_cast<char *>(address); // NOLINT(performance-no-int-to-ptr)
  }

  static void update(const Instruction &instruction, Lanes *registers, uint32_t lane, char *place) {
    const uint64_t old = read(place, instruction.type),
                   value = extend(registers[instruction.operands[1]][lane], instruction.type);
    const uint64_t results[] = {old + value, old | value, std::min(old, value),
                                std::max(old, value),
                                old == value ? registers[instruction.operands.back()][lane] : old};
    std::memcpy(place, &results[static_cast<int>(instruction.atomic)], instruction.type.bits / 8);
    registers[instruction.operands[0]][lane] = old;
  }

  void access(const Instruction &instruction, Lanes *registers, uint32_t active) {
    const bool atomic = instruction.kind == Kind::atomic,
               global = instruction.space == Space::global;
    const size_t bytes = instruction.type.bits / 8,
                 count = atomic ? 1 : instruction.operands.size();
    uint64_t sectors[warp_size], *end = sectors;
    if (atomic)
      (global ? counts_.global_atomics : counts_.shared_atomics) += count_of(active);
    for (; active != 0; active &= active - 1) {
      const uint32_t lane = static_cast<uint32_t>(__builtin_ctz(active));
      const uint64_t address = registers[instruction.base][lane] + instruction.offset;
      char *place = locate(instruction.space, address, count * bytes);
      if (global && std::find(sectors, end, address / sector_bytes) == end)
        *end++ = address / sector_bytes;
      for (size_t i = 0; i < count; i++, place += bytes) {
        uint64_t &value = registers[instruction.operands[i]][lane];
        if (atomic)
          update(instruction, registers, lane, place);
        else if (instruction.kind == Kind::load)
          value = read(place, instruction.type);
        else
          std::memcpy(place, &value, bytes);
      }
    }
    counts_.sectors += static_cast<uint64_t>(end - sectors);
    counts_.atomic_sectors += atomic ? static_cast<uint64_t>(end - sectors) : 0;
  }

  const Kernel &kernel_;
  const Launch &launch_;
  Counts &counts_;
  std::vector<char> parameter_, shared_;
  std::vector<Warp> warps_;
  std::pair<uint64_t, uint64_t> held_ = {}; // the allocation last used
};

} // namespace

void run(const Kernel &kernel, const Launch &launch, Counts &counts) {
  if (launch.parameter.size() != kernel.parameter_bytes || launch.threads > kernel.most_threads)
    throw Error("PTX: the launch does not fit the kernel's parameter or its bounds");
  Grid grid(kernel, launch, counts);
  counts.launches++;
  try {
    for (uint32_t block = 0; block < launch.blocks; block++)
      grid.run_block(block);
  } catch (const Error &error) {
    throw Error(std::string("PTX: ") + error.what() + " at: " + grid.current->text);
  }
}

} // namespace ptx
