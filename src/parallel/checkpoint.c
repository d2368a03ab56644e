#include "parallel/checkpoint.h"

#include "base/number.h"

static hk_status write_out(hk_output *output, hk_snapshot snapshot) {
  FILE *file;
  HK_TRY(hk_output_begin(output, &file));
  HK_TRY(snapshot.print(file, snapshot.data));
  return hk_output_commit(output, true);
}

hk_status hk_checkpoint_now(hk_output *output, hk_snapshot snapshot) {
  const hk_status status = write_out(output, snapshot);
  snapshot.free(snapshot.data);
  return status;
}

static void *save(void *argument) {
  hk_checkpoint *checkpoint = argument;
  const locale_t before = hk_use_plain_locale();
  checkpoint->status = hk_checkpoint_now(checkpoint->output, checkpoint->snapshot);
  snprintf(checkpoint->reason, sizeof checkpoint->reason, "%s", hk_last_error());
  hk_restore_locale(before);
  atomic_store(&checkpoint->ended, true);
  return NULL;
}

hk_status hk_checkpoint_start(hk_checkpoint *checkpoint, hk_output *output, hk_snapshot snapshot) {
  checkpoint->output = output;
  checkpoint->snapshot = snapshot;
  atomic_store(&checkpoint->ended, false);
  checkpoint->started = pthread_create(&checkpoint->thread, NULL, save, checkpoint) == 0;
  return checkpoint->started ? HK_OK : hk_checkpoint_now(output, snapshot);
}

bool hk_checkpoint_busy(hk_checkpoint *checkpoint) {
  return checkpoint->started && !atomic_load(&checkpoint->ended);
}

hk_status hk_checkpoint_wait(hk_checkpoint *checkpoint) {
  if (!checkpoint->started)
    return HK_OK;
  pthread_join(checkpoint->thread, NULL);
  checkpoint->started = false;
  return checkpoint->status == HK_OK ? HK_OK
                                     : hk_fail(checkpoint->status, "%s", checkpoint->reason);
}
