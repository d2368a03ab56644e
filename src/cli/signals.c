#include "cli/signals.h"

#include <signal.h>

#include "base/arith.h"

static hk_stop stop;
static atomic_int pipe_stops, pipe_broke;

static void request_stop(int number) {
  (void)number;
  atomic_store(&stop.requested, 1);
}

static void note_broken_pipe(int number) {
  atomic_store(&pipe_broke, 1);
  if (atomic_load(&pipe_stops))
    request_stop(number);
}

static void handle(int number, void (*handler)(int), bool unless_ignored) {
  struct sigaction action = {.sa_handler = handler}, before;
  sigemptyset(&action.sa_mask);
  sigaction(number, NULL, &before);
  if (!unless_ignored || before.sa_handler != SIG_IGN)
    sigaction(number, &action, NULL);
}

hk_stop *hk_signals_catch(bool broken_pipe_stops) {
  static const int numbers[] = {SIGINT, SIGTERM, SIGUSR1};
  for (size_t i = 0; i < HK_COUNT(numbers); i++)
    handle(numbers[i], request_stop, false);
  handle(SIGHUP, request_stop, true); /* nohup asks to carry on */
  atomic_store(&pipe_stops, broken_pipe_stops);
  handle(SIGPIPE, note_broken_pipe, true);
  return &stop;
}

bool hk_signals_saw_broken_pipe(void) {
  return atomic_load(&pipe_broke);
}

void hk_signals_die_of_broken_pipe(void) {
  handle(SIGPIPE, SIG_DFL, false);
  raise(SIGPIPE);
}
