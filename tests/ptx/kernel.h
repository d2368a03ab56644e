// A kernel, decoded.
#pragma once

#include <array>

#include "ptx.h"

namespace ptx {

constexpr uint32_t warp_size = 32;

// One register of a warp. An instruction reads only as many low bits as its type has.
using Lanes = std::array<uint64_t, warp_size>;

// Every operand is a register: these come first, and constants have their own.
enum Register : uint32_t { thread_index, block_size, block_index, grid_size, first_free };

struct Type {
  uint32_t bits;
  bool is_signed;
};
// `word` is as in u32, s8, b64 or pred.
Type type_of(const std::string &word);

inline uint64_t extend(uint64_t value, Type type) {
  const uint32_t unused = 64 - type.bits;
  return type.is_signed ? static_cast<uint64_t>(static_cast<int64_t>(value << unused) >> unused)
                        : value << unused >> unused;
}

struct Instruction;
using Compute = void (*)(const Instruction &instruction, Lanes *registers, uint32_t active);

enum class Kind { compute, divide, load, store, atomic, branch, barrier };
enum class Space { parameter, shared, global };
enum class Atomic { add, bit_or, minimum, maximum, exchange_if };

struct Instruction {
  Kind kind = Kind::compute;
  Compute compute = nullptr;
  Type type = {};
  bool draws = false;             // it multiplies by Philox's first constant
  std::vector<uint32_t> operands; // results first, and without the address

  Space space = Space::global;
  Atomic atomic = Atomic::add;
  uint32_t base = 0; // of the address
  uint64_t offset = 0;

  bool guarded = false, negated = false;
  uint32_t guard = 0;
  // Of a branch: where it leads, and where its two sides meet again. The end is past the last.
  uint32_t target = 0, meeting = 0;
  std::string text;
};

struct Kernel {
  std::vector<Instruction> code;
  std::vector<std::pair<uint32_t, uint64_t>> constants;
  uint32_t registers = first_free, most_threads = 1024;
  size_t parameter_bytes = 0;
};

// Sets `compute`, `kind` and `type` from the words of an opcode, or throws.
void choose_arithmetic(const std::vector<std::string> &words, Instruction &instruction);

// Sets each branch's `meeting` to its immediate post-dominator.
void find_meetings(std::vector<Instruction> &code);

} // namespace ptx
