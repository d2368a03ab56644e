#include "fibre.h"

#include <cstdint>

// AddressSanitizer must be told of each change of stack. Without it these are null.
// NOLINTBEGIN(bugprone-reserved-identifier)
extern "C" __attribute__((weak)) void __sanitizer_start_switch_fiber(void **, const void *, size_t);
extern "C" __attribute__((weak)) void __sanitizer_finish_switch_fiber(void *, const void **,
                                                                      size_t *);
// NOLINTEND(bugprone-reserved-identifier)

#if defined(__x86_64__)
// swapcontext makes a system call each time, which would be most of the emulator's work.
extern "C" void emulator_swap(void **save, void *const *load);
asm(R"(
  .pushsection .text
  .globl emulator_swap
  .hidden emulator_swap
emulator_swap:
  .irp name, rbp, rbx, r12, r13, r14, r15
  pushq %\name
  .endr
  movq %rsp, (%rdi)
  movq (%rsi), %rsp
  .irp name, r15, r14, r13, r12, rbx, rbp
  popq %\name
  .endr
  ret
  .popsection
)");
#else
#define emulator_swap swapcontext
#endif

namespace emulator {
namespace {

thread_local Fibre *entering;

void start_switch(void **saved, const void *stack, size_t bytes) {
  if (__sanitizer_start_switch_fiber)
    __sanitizer_start_switch_fiber(saved, stack, bytes);
}

void finish_switch(void *saved, const void **old_stack, size_t *old_bytes) {
  if (__sanitizer_finish_switch_fiber)
    __sanitizer_finish_switch_fiber(saved, old_stack, old_bytes);
}

} // namespace

Fibre::Fibre(void (*body)()) : body_(body), stack_(new char[stack_bytes]) {
#if defined(__x86_64__)
  // Six registers to pop, where to go, and a return address that is never used.
  void **top = reinterpret_cast<void **>(stack_.get() + stack_bytes) - 8;
  for (int i = 0; i < 8; i++)
    top[i] = i == 6 ? reinterpret_cast<void *>(&enter) : nullptr;
  own_ = top;
#else
  getcontext(&own_);
  own_.uc_stack.ss_sp = stack_.get();
  own_.uc_stack.ss_size = stack_bytes;
  makecontext(&own_, &enter, 0);
#endif
}

void Fibre::enter() {
  finish_switch(nullptr, &entering->caller_stack_, &entering->caller_bytes_);
  entering->body_();
}

void Fibre::resume() {
  void *saved = nullptr;
  entering = this;
  start_switch(&saved, stack_.get(), stack_bytes);
  emulator_swap(&caller_, &own_);
  finish_switch(saved, nullptr, nullptr);
}

void Fibre::suspend() {
  void *saved = nullptr;
  start_switch(&saved, caller_stack_, caller_bytes_);
  emulator_swap(&own_, &caller_);
  finish_switch(saved, &caller_stack_, &caller_bytes_);
}

} // namespace emulator
