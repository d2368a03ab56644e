/* The command label, which is a client of the public API like any other. */
#include <string.h>
#include <unistd.h>

#include "base/log.h"
#include "base/machine.h"
#include "cli/commands.h"

/* Passes the library's events on to the console, and a signal on to the library. */
static int relay(void *stop, hk_event kind, const char *line, double seconds_left) {
  hk_log(kind, seconds_left, "%s", line);
  return hk_stop_requested(stop);
}

static hk_status label(const hk_arguments *arguments, hk_labeller *labeller) {
  const char *summary;
  hk_labeller_watch(labeller, relay, arguments->request.stop);
  HK_TRY(hk_labeller_set(labeller, "threads", "auto"));
  for (const hk_option *option = hk_options; option->flag; option++) {
    const char *text = arguments->text[option - hk_options];
    if (text && (option->kind == HK_PATH_VALUE || option->kind == HK_MASK_VALUE) &&
        strcmp(text, "off") == 0)
      text = "./off"; /* to the library, "off" means no file */
    if (text && !(option->traits & HK_PROGRAM_ONLY))
      HK_TRY(hk_labeller_set(labeller, option->alias ? option->alias : option->flag, text));
  }
  const bool json = arguments->request.json, is_list = json && arguments->request.all_frames;
  for (const char *before = is_list ? "[" : ""; before;) {
    HK_TRY(hk_label_files(labeller, NULL, 0));
    HK_TRY((json ? hk_get_json : hk_get_summary)(labeller, &summary));
    printf("%s%.*s", before, (int)strlen(summary) - is_list, summary);
    before = hk_frames_left(labeller) == 0 ? NULL : is_list ? ",\n " : "\n";
  }
  fputs(is_list ? "]\n" : "", stdout);
  return HK_OK;
}

hk_status hk_label_command(const hk_arguments *arguments) {
  const char *const *paths = arguments->operands;
  hk_labeller *labeller;
  for (size_t i = 0; arguments->operand_count > 1 && i < arguments->operand_count; i++)
    if (strcmp(paths[i], "-") != 0 && access(paths[i], F_OK) != 0)
      HK_TRY(hk_arguments_refuse_split_value(arguments, i));
  hk_allow_more_files(); /* each thread has its input and scratch files open */
  HK_TRY(hk_labeller_create_for_files(paths, arguments->operand_count, &labeller));
  const hk_status status = label(arguments, labeller);
  hk_labeller_free(labeller);
  return status == HK_STOPPED ? hk_fail(HK_FAILED, "stopped by a signal; nothing was written")
                              : status;
}
