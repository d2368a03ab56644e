/* Runs gnuplot as a child process. */
#include "cli/gnuplot.h"

#include <errno.h>
#include <spawn.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

extern char **environ; // NOLINT(readability-redundant-declaration): only glibc declares it

static hk_status spawn_and_wait(FILE *script, FILE *picture, FILE *errors) {
  static char name[] = "gnuplot", no_user_settings[] = "-d", from_input[] = "/dev/stdin";
  char *const arguments[] = {name, no_user_settings, from_input, NULL};
  posix_spawn_file_actions_t actions;
  pid_t child;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, fileno(script), STDIN_FILENO);
  posix_spawn_file_actions_adddup2(&actions, fileno(picture), STDOUT_FILENO);
  posix_spawn_file_actions_adddup2(&actions, fileno(errors), STDERR_FILENO);
  const int error = posix_spawnp(&child, name, &actions, NULL, arguments, environ);
  posix_spawn_file_actions_destroy(&actions);
  if (error)
    return hk_fail(error == ENOENT ? HK_UNAVAILABLE : HK_FAILED, "cannot start gnuplot: %s",
                   strerror(error));
  int status = 1;
  while (waitpid(child, &status, 0) < 0 && errno == EINTR)
    continue;
  if (WIFEXITED(status) && WEXITSTATUS(status) == 0)
    return HK_OK;
  char line[256], last[256] = "no message";
  rewind(errors);
  while (fgets(line, sizeof line, errors))
    if (line[strspn(line, " \t\n")])
      snprintf(last, sizeof last, "%.*s", (int)strcspn(line, "\n"), line);
  if (strstr(last, "terminal type"))
    return hk_fail(HK_FAILED,
                   "this gnuplot cannot draw that format: PNG and PDF need one built with cairo; "
                   "ask for .svg, or add .gp to the name and run that script elsewhere");
  return hk_fail(HK_FAILED, "gnuplot failed: %s", last);
}

hk_status hk_gnuplot_run(FILE *script, FILE *picture) {
  FILE *errors = fflush(script) == 0 && !ferror(script) ? tmpfile() : NULL;
  if (!errors)
    return hk_fail(HK_FAILED, "cannot use a temporary file: %s", strerror(errno));
  rewind(script);
  const hk_status status = spawn_and_wait(script, picture, errors);
  fclose(errors);
  return status;
}
