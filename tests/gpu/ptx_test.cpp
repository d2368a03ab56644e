// The interpreter against cases worked out by hand from the PTX manual.
#include <unistd.h>

#include <array>
#include <cstring>
#include <fstream>
#include <regex>

#include "emulator.h"
#include "harness.h"

namespace {

class Ptx : public testing::Test {
protected:
  // The body finds the thread's number in %r0, and the address of its 8 bytes of `memory` in %rd0.
  void run(const std::string &body, uint32_t threads = 1, uint32_t blocks = 1) {
    const std::string text = ".extern .shared .align 16 .b8 pool[];\n"
                             ".visible .entry _Z4testPj(\n.param .u64 out\n)\n{\n"
                             ".reg .pred %p<4>;\n.reg .b32 %r<8>;\n.reg .b64 %rd<4>;\n"
                             "ld.param.u64 %rd3, [out];\nmov.u32 %r0, %tid.x;\n"
                             "mad.wide.u32 %rd0, %r0, 8, %rd3;\n" +
                             std::regex_replace(body, std::regex("([;:]) "), "$1\n") +
                             "\nret;\n}\n";
    const uint64_t address = reinterpret_cast<uintptr_t>(memory);
    const char *bytes = reinterpret_cast<const char *>(&address);
    counts = {};
    ptx::run(*ptx::parse(text).at("test"),
             {blocks, threads, 256, {bytes, bytes + 8}, {{address, sizeof memory}}}, counts);
  }

  std::string failure(const std::string &body, uint32_t threads = 1) {
    try {
      run(body, threads);
    } catch (const ptx::Error &error) {
      return error.what();
    }
    return "none";
  }

  static constexpr uint64_t frame = 4; // instructions around the body
  alignas(32) uint64_t memory[64] = {};
  ptx::Counts counts = {};
};

TEST_F(Ptx, ComputesWordsAsTheManualSays) {
  const std::pair<const char *, uint32_t> cases[] = {
      {"add.s32 %r1, -1, 3;", 2},
      {"sub.s32 %r1, 2, 3;", 0xffffffff},
      {"neg.s32 %r1, 5;", 0xfffffffb},
      {"mul.lo.s32 %r1, 65537, 65537;", 0x20001},
      {"mul.hi.u32 %r1, -1, -1;", 0xfffffffe},
      {"mul.hi.s32 %r1, -2, 3;", 0xffffffff},
      {"mad.lo.s32 %r1, -3, 4, 20;", 8},
      {"div.u32 %r1, -1, 16;", 0x0fffffff},
      {"div.s32 %r1, -7, 2;", 0xfffffffd},
      {"rem.u32 %r1, 17, 5;", 2},
      {"min.s32 %r1, -1, 1;", 0xffffffff},
      {"min.u32 %r1, -1, 1;", 1},
      {"max.s16 %r2, 0x8000, 1; cvt.u32.u16 %r1, %r2;", 1},
      {"and.b32 %r2, 12, 10; or.b32 %r2, %r2, 1; xor.b32 %r2, %r2, 3; not.b32 %r1, %r2;", ~10U},
      {"shl.b32 %r1, 3, 31;", 0x80000000},
      {"shl.b32 %r1, 1, 32;", 0},
      {"shl.b32 %r2, 3, 31; shr.u32 %r1, %r2, 31;", 1},
      {"shr.u32 %r1, -1, 40;", 0},
      {"shr.s32 %r1, -8, 40;", 0xffffffff},
      {"shf.r.wrap.b32 %r1, 0x12345678, 0xabcdef01, 40;", 0x01123456},
      {"shf.l.wrap.b32 %r1, 0x12345678, 0xabcdef01, 8;", 0xcdef0112},
      {"popc.b32 %r1, -2;", 31},
      {"clz.b32 %r1, 0;", 32},
      {"clz.b32 %r1, 0x10000;", 15},
      {"brev.b32 %r1, 6;", 0x60000000},
      {"bfind.shiftamt.u32 %r1, 8;", 28},
      {"bfind.shiftamt.u32 %r1, 0;", 0xffffffff},
      {"bfe.u32 %r1, 0xabcd, 4, 8;", 0xbc},
      {"bfi.b32 %r1, 0x15, 0xffff, 4, 4;", 0xff5f},
      {"prmt.b32 %r1, 0x33221100, 0x77668544, 0xd740;", 0xff774400},
      {"cvt.s32.s8 %r1, 0x180;", 0xffffff80},
      {"setp.lt.s32 %p1, -1, 0; selp.b32 %r1, 5, 6, %p1;", 5},
      {"setp.lt.u32 %p1, -1, 0; selp.b32 %r1, 5, 6, %p1;", 6},
      {"setp.ge.u32 %p1, 2, 2; not.pred %p2, %p1; mov.u32 %r1, 1; @%p2 mov.u32 %r1, 2;", 1},
      {"setp.gt.u32 %p1, 2, 2; mov.u32 %r1, 1; @!%p1 mov.u32 %r1, 2;", 2},
      {"st.shared.v2.u16 [pool+4], {0x1281, 7}; ld.shared.s8 %r1, [pool+4];", 0xffffff81},
      {"st.shared.v2.u16 [pool+4], {1, 7}; mov.u32 %r2, 8; ld.shared.u32 %r1, [%r2+-4];", 0x70001},
  };
  for (const auto &[body, expected] : cases) {
    run(std::string(body) + " st.global.u32 [%rd0], %r1;");
    EXPECT_EQ(memory[0], expected) << body;
  }
}

TEST_F(Ptx, ComputesDoubleWordsAsTheManualSays) {
  const std::pair<const char *, uint64_t> cases[] = {
      {"mul.wide.s32 %rd1, -2, 3;", 0 - uint64_t{6}},
      {"mul.wide.u32 %rd1, -1, 2;", 0x1fffffffe},
      {"mul.hi.u64 %rd1, -1, 16;", 15},
      {"sub.s32 %r1, 0, 1; cvt.u64.u32 %rd1, %r1;", 0xffffffff},
      {"cvt.s64.s32 %rd1, 0x80000000;", 0xffffffff80000000},
      {"shl.b64 %rd1, 1, 64;", 0},
      {"bfi.b64 %rd1, 7, -1, 32, 32;", 0x7ffffffff},
      {"st.global.u64 [%rd0], 5; atom.global.cas.b64 %rd2, [%rd0], 4, 9; ld.global.u64 %rd1, "
       "[%rd0];",
       5},
      {"st.global.u64 [%rd0], 5; atom.global.cas.b64 %rd2, [%rd0], 5, 9; ld.global.u64 %rd1, "
       "[%rd0];",
       9},
      {"st.global.u64 [%rd0], 5; atom.global.max.u64 %rd1, [%rd0], 9;", 5},
      {"st.global.u64 [%rd0], -1; atom.global.min.u32 %r1, [%rd0], 2; ld.global.u64 %rd1, [%rd0];",
       0xffffffff00000002},
  };
  for (const auto &[body, expected] : cases) {
    run(std::string(body) + " st.global.u64 [%rd0], %rd1;");
    EXPECT_EQ(memory[0], expected) << body;
  }
}

TEST_F(Ptx, ThreadsPartAtABranchAndMeetAfterIt) {
  // The side that is taken lies past the end, as nvcc puts rare ones.
  run("setp.lt.u32 %p1, %r0, 8; @%p1 bra few; mov.u32 %r1, 1; both: st.global.u32 [%rd0], %r1; "
      "bra end; few: mov.u32 %r1, 2; bra both; end:",
      32);
  EXPECT_EQ(memory[7] * 10 + memory[8], 21U);
  EXPECT_EQ(counts.instructions, frame + 2 + 1 + 2 + 2);
  EXPECT_EQ(counts.lanes, (frame + 4) * 32 + 24 + 2 * uint64_t{8});
}

TEST_F(Ptx, ALoopLastsAsLongAsItsSlowestThread) {
  run("mov.u32 %r1, 0; again: add.s32 %r1, %r1, 1; setp.le.u32 %p1, %r1, %r0; @%p1 bra again; "
      "st.global.u32 [%rd0], %r1;",
      4);
  EXPECT_EQ(memory[0] * 10 + memory[3], 14U);
  EXPECT_EQ(counts.instructions, frame + 2 + uint64_t{3} * 4);
  EXPECT_EQ(counts.lanes, (frame + 2) * 4 + uint64_t{3} * (4 + 3 + 2 + 1));
}

TEST_F(Ptx, CountsSectorsAtomicsAndDivisions) {
  run("ld.global.u32 %r1, [%rd0]; ld.global.u32 %r1, [%rd3]; div.u32 %r1, %r0, 3; "
      "atom.global.add.u32 %r1, [%rd3], 1; setp.lt.u32 %p1, %r0, 5; "
      "@%p1 atom.shared.or.b32 %r1, [pool], 1;",
      40, 2);
  EXPECT_EQ(memory[0], 80U);
  EXPECT_EQ(counts.sectors, 2U * ((8 + 1 + 1) + (2 + 1 + 1)));
  EXPECT_EQ(counts.global_atomics, 80U);
  EXPECT_EQ(counts.shared_atomics, 10U);
  EXPECT_EQ(counts.divisions, 4U);
}

TEST_F(Ptx, WarpsWaitForEachOtherAtABarrier) {
  run("mul.lo.s32 %r1, %r0, 4; st.shared.u32 [%r1], %r0; bar.sync 0; sub.s32 %r1, 252, %r1; "
      "ld.shared.u32 %r2, [%r1]; st.global.u32 [%rd0], %r2;",
      64);
  EXPECT_EQ(memory[0] * 100 + memory[62], 6301U);
}

TEST_F(Ptx, WhatItDoesNotKnowOrIsUndefinedFails) {
  const std::pair<const char *, const char *> cases[] = {
      {"add.f32 %r1, %r0, %r0;", "unknown instruction in: add.f32"},
      {"add.sat.s32 %r1, %r0, %r0;", "unknown instruction"},
      {"vote.sync.all.pred %p1, %p2, -1;", "unknown instruction"},
      {"ld.local.u32 %r1, [%rd0];", "unknown instruction"},
      {"mov.b64 %rd1, {%r0, %r0};", "unknown form"},
      {"mov.u32 %r1, %laneid;", "unknown operand"},
      {".local .b8 depot[8];", "unknown directive"},
      {"div.u32 %r1, 1, %r0;", "division by zero"},
      {"ld.global.u32 %r1, [%rd0+2];", "misaligned"},
      {"st.global.u32 [%rd0+8], 1;", "out of bounds"},
      {"ld.global.u32 %r1, [%rd0+-4];", "out of bounds"},
      {"st.shared.u32 [pool+256], 1;", "out of bounds"},
      {"setp.lt.u32 %p1, %r0, 3; @%p1 bra past; bar.sync 0; past:", "divergent"},
      {"setp.lt.u32 %p1, %r0, 32; @%p1 bra past; bar.sync 0; past:", "divergent"},
  };
  for (const auto &[body, cause] : cases)
    EXPECT_TRUE(mentions(failure(body, 64), cause)) << body;
}

// Through the self-check, as a GPU would meet it.
TEST_F(Ptx, ABrokenKernelIsCaught) {
  std::ostringstream whole;
  whole << std::ifstream(HK_KERNELS_PTX).rdbuf();
  const std::array<const char *, 3> breaks[] = {
      {"hk_fill7", "setp.le.u32", "setp.gt.u32"},
      {"hk_flatten", "atom.global.min", "atom.global.max"},
      {"hk_invade", "atom.shared.min", "atom.shared.max"}};
  emulator::Settings settings = emulator::unseen_devices();
  settings.ptx = HK_KERNELS_PTX;
  emulator::reset(settings);
  EXPECT_EQ(first_failure({{"backend", "cuda"}}), "");
  for (const auto &[kernel, from, to] : breaks) {
    std::string text = whole.str();
    const size_t start = text.find(kernel), end = text.find("\n}\n", start);
    for (size_t at = start; (at = text.find(from, at)) < end;)
      text.replace(at, std::strlen(from), to);
    settings = emulator::unseen_devices();
    settings.ptx = testing::TempDir() + std::to_string(getpid()) + kernel + ".ptx";
    std::ofstream(settings.ptx) << text;
    emulator::reset(settings);
    EXPECT_TRUE(mentions(first_failure({{"backend", "cuda"}}), "disagree")) << kernel;
    std::remove(settings.ptx.c_str());
  }
  emulator::reset({});
}

TEST_F(Ptx, TheSelfCheckRunsEveryKernelForBoxes) {
  emulator::Settings settings = emulator::unseen_devices();
  settings.ptx = HK_KERNELS_PTX;
  emulator::reset(settings);
  ASSERT_EQ(first_failure({{"backend", "cuda"}}), "");
  std::ostringstream whole;
  whole << std::ifstream(HK_KERNELS_PTX).rdbuf();
  for (const auto &[name, kernel] : ptx::parse(whole.str())) // growth is checked for each lattice
    EXPECT_EQ(emulator::counts().interpreted[name].launches > 0, !mentions(name, "hk_grow"))
        << name;
  emulator::reset({});
}

} // namespace
