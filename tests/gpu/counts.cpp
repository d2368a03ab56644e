// Prints what the CUDA engine does for one sample, as the emulator counts it.
// Usage: emulated_counts L NEIGHBOURS P spanning|clusters
#include <cstdio>
#include <cstdlib>
#include <string>

#include "emulator.h"
#include "hkperc.h"

static void check(hk_status status) {
  if (status != HK_OK) {
    std::fprintf(stderr, "%s\n", hk_last_error());
    std::exit(1);
  }
}

int main(int count, char **arguments) {
  if (count != 5)
    return 2;
  const uint64_t side = std::strtoull(arguments[1], nullptr, 10);
  const uint64_t shape[] = {side, side, side, side};
  const double p = std::strtod(arguments[3], nullptr);
  emulator::Settings roomy;
  roomy.memory = uint64_t{4} << 30;
  hk_labeller *labeller;
  check(hk_labeller_create(4, shape, &labeller));
  check(hk_labeller_set(labeller, "backend", "cuda"));
  check(hk_labeller_set(labeller, "neighbours", arguments[2]));
  emulator::reset(roomy);

  const auto label = [&] {
    uint64_t spanning;
    check(arguments[4] == std::string("spanning") ? hk_sweep(labeller, 1, 0, 1, &p, 1, &spanning)
                                                  : hk_label_sample(labeller, 1, 0, p, nullptr, 0));
  };
  // The first call also runs the self-check and allocates.
  label();
  const emulator::Counts before = emulator::counts();
  label();
  const emulator::Counts after = emulator::counts();
  for (const uint64_t figure :
       {after.launches - before.launches, after.waits - before.waits,
        after.shared_atomics - before.shared_atomics, after.global_atomics - before.global_atomics,
        after.bytes_held, after.bytes_copied - before.bytes_copied})
    std::puts(std::to_string(figure).c_str());
  hk_labeller_free(labeller);
}
