// The instructions that only compute, on whole numbers and predicates.
#include <algorithm>
#include <type_traits>

#include "kernel.h"

namespace ptx {
namespace {

using Word = uint64_t;

struct Meaning {
  size_t sources;
  Compute compute;
};
using Meanings = std::map<std::string, Meaning>;

// C++17 cannot construct a lambda from its type, so each instance keeps the one it is given.
template <size_t sources, typename Function> Meaning each_lane(Function given) {
  static const Function function = given;
  return {sources, [](const Instruction &instruction, Lanes *registers, uint32_t active) {
            const auto operand = [&](size_t index) -> Lanes & {
              return registers[instruction.operands[std::min(index, sources)]];
            };
            Lanes &result = operand(0);
            const Lanes &a = operand(1), &b = operand(2), &c = operand(3), &d = operand(4);
            const auto apply = [&](uint32_t lane) {
              if constexpr (sources == 1)
                result[lane] = static_cast<Word>(function(a[lane]));
              else if constexpr (sources == 2)
                result[lane] = static_cast<Word>(function(a[lane], b[lane]));
              else if constexpr (sources == 3)
                result[lane] = static_cast<Word>(function(a[lane], b[lane], c[lane]));
              else
                result[lane] = static_cast<Word>(function(a[lane], b[lane], c[lane], d[lane]));
            };
            if (active == UINT32_MAX)
              for (uint32_t lane = 0; lane < warp_size; lane++)
                apply(lane);
            else
              for (; active != 0; active &= active - 1)
                apply(static_cast<uint32_t>(__builtin_ctz(active)));
          }};
}

template <typename T> constexpr Word width = 8 * sizeof(T);

// Extended to 64 bits, as its sign asks.
template <typename T> Word as(Word value) {
  return static_cast<Word>(static_cast<T>(value));
}

template <typename T> Word unsigned_bits(Word value) {
  return as<std::make_unsigned_t<T>>(value);
}

Word low_bits(Word count) {
  return count >= 64 ? ~Word{0} : (Word{1} << count) - 1;
}

template <typename T> Word high_product(Word a, Word b) {
  using Wide = std::conditional_t<std::is_signed_v<T>, __int128_t, __uint128_t>;
  return static_cast<Word>(static_cast<Wide>(static_cast<T>(a)) * static_cast<T>(b) >> width<T>);
}

template <typename T> T divisor(Word value) {
  if (static_cast<T>(value) == 0)
    throw Error("a division by zero");
  return static_cast<T>(value);
}

// Shifts past the width are clamped to it.
template <typename T> Word shift_right(Word value, Word by) {
  if (as<uint32_t>(by) >= width<T>)
    return std::is_signed_v<T> ? as<T>(static_cast<Word>(static_cast<T>(value) >> (width<T> - 1)))
                               : 0;
  return static_cast<Word>(static_cast<T>(value) >> as<uint32_t>(by));
}

template <typename T> Word leading_zeros(Word value) {
  const Word bits = unsigned_bits<T>(value);
  return bits == 0 ? width<T> : static_cast<Word>(__builtin_clzll(bits)) - (64 - width<T>);
}

template <typename T> Word reversed(Word value) {
  Word bits = __builtin_bswap64(value);
  bits = (bits >> 4 & 0x0f0f0f0f0f0f0f0f) | (bits & 0x0f0f0f0f0f0f0f0f) << 4;
  bits = (bits >> 2 & 0x3333333333333333) | (bits & 0x3333333333333333) << 2;
  bits = (bits >> 1 & 0x5555555555555555) | (bits & 0x5555555555555555) << 1;
  return bits >> (64 - width<T>);
}

template <typename T> Meanings numbers() {
  return {
      {"mov", each_lane<1>([](Word a) { return a; })},
      {"selp", each_lane<3>([](Word a, Word b, Word c) { return c & 1 ? a : b; })},
      {"neg", each_lane<1>([](Word a) { return 0 - a; })},
      {"add", each_lane<2>([](Word a, Word b) { return a + b; })},
      {"sub", each_lane<2>([](Word a, Word b) { return a - b; })},
      {"mul.lo", each_lane<2>([](Word a, Word b) { return a * b; })},
      {"mul.hi", each_lane<2>([](Word a, Word b) { return high_product<T>(a, b); })},
      {"mul.wide", each_lane<2>([](Word a, Word b) { return as<T>(a) * as<T>(b); })},
      {"mad.lo", each_lane<3>([](Word a, Word b, Word c) { return a * b + c; })},
      {"mad.wide", each_lane<3>([](Word a, Word b, Word c) { return as<T>(a) * as<T>(b) + c; })},
      {"div", each_lane<2>([](Word a, Word b) { return T(a) / divisor<T>(b); })},
      {"rem", each_lane<2>([](Word a, Word b) { return T(a) % divisor<T>(b); })},
      {"min", each_lane<2>([](Word a, Word b) { return T(a) < T(b) ? a : b; })},
      {"max", each_lane<2>([](Word a, Word b) { return T(a) > T(b) ? a : b; })},
      {"shr", each_lane<2>([](Word a, Word b) { return shift_right<T>(a, b); })},
      {"setp.eq", each_lane<2>([](Word a, Word b) { return T(a) == T(b); })},
      {"setp.ne", each_lane<2>([](Word a, Word b) { return T(a) != T(b); })},
      {"setp.lt", each_lane<2>([](Word a, Word b) { return T(a) < T(b); })},
      {"setp.le", each_lane<2>([](Word a, Word b) { return T(a) <= T(b); })},
      {"setp.gt", each_lane<2>([](Word a, Word b) { return T(a) > T(b); })},
      {"setp.ge", each_lane<2>([](Word a, Word b) { return T(a) >= T(b); })},
  };
}

// With those that take no signed type, or mean something else for one.
template <typename T> Meanings numbers_and_bits() {
  Meanings all = {
      {"not", each_lane<1>([](Word a) { return ~a; })},
      {"and", each_lane<2>([](Word a, Word b) { return a & b; })},
      {"or", each_lane<2>([](Word a, Word b) { return a | b; })},
      {"xor", each_lane<2>([](Word a, Word b) { return a ^ b; })},
      {"shl",
       each_lane<2>([](Word a, Word b) { return uint32_t(b) < width<T> ? a << (b & 63) : 0; })},
      {"popc", each_lane<1>([](Word a) { return __builtin_popcountll(T(a)); })},
      {"clz", each_lane<1>([](Word a) { return leading_zeros<T>(a); })},
      {"brev", each_lane<1>([](Word a) { return reversed<T>(a); })},
      {"bfind.shiftamt",
       each_lane<1>([](Word a) { return T(a) == 0 ? UINT32_MAX : leading_zeros<T>(a); })},
      {"bfe", each_lane<3>([](Word a, Word start, Word length) {
         return shift_right<T>(a, start & 0xff) & low_bits(length & 0xff);
       })},
      {"bfi", each_lane<4>([](Word field, Word into, Word start, Word length) {
         const Word mask = (start & 0xff) < 64 ? low_bits(length & 0xff) << (start & 63) : 0;
         return (into & ~mask) | (field << (start & 63) & mask);
       })},
  };
  all.merge(numbers<T>());
  return all;
}

Word joined(Word low, Word high) {
  return high << 32 | uint32_t(low);
}

// Byte i of the result is the one that nibble i names, or with its top bit set that byte's sign.
Word permuted(Word bytes, Word nibbles) {
  Word result = 0;
  for (Word i = 0; i < 4; i++, nibbles >>= 4) {
    const Word byte = bytes >> 8 * (nibbles & 7) & 0xff;
    result |= (nibbles & 8 ? (byte >> 7) * 0xff : byte) << 8 * i;
  }
  return result;
}

const std::map<std::string, Meanings> &meanings_by_type() {
  static const std::map<std::string, Meanings> all = [] {
    std::map<std::string, Meanings> made = {
        {"s16", numbers<int16_t>()},           {"s32", numbers<int32_t>()},
        {"s64", numbers<int64_t>()},           {"u16", numbers_and_bits<uint16_t>()},
        {"u32", numbers_and_bits<uint32_t>()}, {"u64", numbers_and_bits<uint64_t>()}};
    for (const std::string bits : {"16", "32", "64"})
      made["b" + bits] = made["u" + bits];
    for (const char *name : {"mov", "not", "and", "or", "xor"})
      made["pred"][name] = made["u64"][name];
    made["u64"]["cvta.to.global"] = made["u64"]["mov"];
    made["b32"]["shf.r.wrap"] =
        each_lane<3>([](Word a, Word b, Word by) { return joined(a, b) >> (by & 31); });
    made["b32"]["shf.l.wrap"] =
        each_lane<3>([](Word a, Word b, Word by) { return joined(a, b) << (by & 31) >> 32; });
    made["b32"]["prmt"] =
        each_lane<3>([](Word a, Word b, Word c) { return permuted(joined(a, b), c); });
    return made;
  }();
  return all;
}

void convert(const Instruction &instruction, Lanes *registers, uint32_t active) {
  for (uint32_t lane = 0; lane < warp_size; lane++)
    if (active >> lane & 1)
      registers[instruction.operands[0]][lane] =
          extend(registers[instruction.operands[1]][lane], instruction.type);
}

} // namespace

Type type_of(const std::string &word) {
  for (const uint32_t bits : {8U, 16U, 32U, 64U})
    for (const char kind : {'u', 's', 'b'})
      if (word == kind + std::to_string(bits))
        return {bits, kind == 's'};
  throw Error("an unknown type");
}

void choose_arithmetic(const std::vector<std::string> &words, Instruction &instruction) {
  Meaning meaning = {1, convert};
  if (words[0] == "cvt" && words.size() == 3) {
    const Type to = type_of(words[1]), from = type_of(words[2]);
    instruction.type = to.bits <= from.bits ? to : from;
  } else {
    std::string name = words[0];
    for (size_t i = 1; i + 1 < words.size(); i++)
      name += "." + words[i];
    const auto of_type = meanings_by_type().find(words.back());
    if (of_type == meanings_by_type().end() || of_type->second.count(name) == 0)
      throw Error("an unknown instruction");
    meaning = of_type->second.at(name);
  }
  if (instruction.operands.size() != 1 + meaning.sources)
    throw Error("an unknown form of the instruction");
  instruction.kind = words[0] == "div" || words[0] == "rem" ? Kind::divide : Kind::compute;
  instruction.compute = meaning.compute;
}

} // namespace ptx
