// A function with a stack of its own, which can stop half-way and be resumed.
#pragma once

#include <cstddef>
#include <memory>
#if !defined(__x86_64__)
#include <ucontext.h>
#endif

namespace emulator {

class Fibre {
public:
  // `body` never returns. It starts at the first resume.
  explicit Fibre(void (*body)());
  void resume();
  // Called by the body; returns at the next resume.
  void suspend();

private:
  static void enter();

  static constexpr size_t stack_bytes = 64 << 10;
  void (*body_)();
  std::unique_ptr<char[]> stack_;
  const void *caller_stack_ = nullptr;
  size_t caller_bytes_ = 0;
#if defined(__x86_64__)
  void *own_ = nullptr, *caller_ = nullptr;
#else
  ucontext_t own_, caller_;
#endif
};

} // namespace emulator
