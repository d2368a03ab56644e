#include "launch/signals.h"

#include <signal.h>

#include "base/arith.h"

static hk_stop stop;

static void request_stop(int number) {
  (void)number;
  atomic_store(&stop.requested, 1);
}

hk_stop *hk_signals_catch(void) {
  static const int numbers[] = {SIGINT, SIGTERM, SIGHUP, SIGUSR1};
  struct sigaction action = {.sa_handler = request_stop}, before;
  sigemptyset(&action.sa_mask);
  for (size_t i = 0; i < HK_COUNT(numbers); i++) {
    sigaction(numbers[i], NULL, &before);
    if (numbers[i] != SIGHUP || before.sa_handler != SIG_IGN) /* nohup asks to carry on */
      sigaction(numbers[i], &action, NULL);
  }
  return &stop;
}
