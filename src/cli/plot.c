/* The command plot: it draws results files through gnuplot, or writes the script that draws them.
 */
#include <errno.h>
#include <limits.h>
#include <string.h>
#include <strings.h>

#include "base/log.h"
#include "cli/commands.h"
#include "cli/gnuplot.h"
#include "figure/layout.h"
#include "results/claim.h"

/* By the extension before a final .gp, which asks for the script itself. */
static hk_status choose_format(const char *path, hk_figure_format *format, size_t *picture_length) {
  static const char *const extensions[] = {".svg", ".png", ".pdf"};
  size_t length = strlen(path);
  if (length > 3 && strcmp(path + length - 3, ".gp") == 0)
    length -= 3;
  *picture_length = length;
  for (size_t i = 0; i < HK_COUNT(extensions) && length >= 4; i++)
    if (strncasecmp(path + length - 4, extensions[i], 4) == 0) {
      *format = (hk_figure_format)i;
      return HK_OK;
    }
  return hk_fail(HK_BAD_INPUT,
                 "-o: '%s' must end in .svg, .png or .pdf, with .gp added for the script alone",
                 path);
}

static hk_status copy_into(hk_output *output, FILE *from) {
  FILE *to;
  char piece[1 << 14];
  HK_TRY(hk_output_begin(output, &to));
  rewind(from);
  for (size_t got; (got = fread(piece, 1, sizeof piece, from)) > 0;)
    fwrite(piece, 1, got, to);
  return hk_output_commit(output, false);
}

/* The picture goes through a temporary file, because gnuplot does not report a full disk. */
static hk_status draw(const hk_chart *subject, const hk_figure_file *style, const char *path) {
  hk_output *output;
  HK_TRY(hk_claim_for(HK_FIGURE_OUTPUT, path, NULL, &output));
  FILE *script = tmpfile(), *picture = tmpfile();
  hk_status status = script && picture
                         ? HK_OK
                         : hk_fail(HK_FAILED, "cannot make a temporary file: %s", strerror(errno));
  if (status == HK_OK)
    hk_gnuplot_write(script, subject, style);
  if (status == HK_OK && !style->name)
    status = hk_gnuplot_run(script, picture);
  if (status == HK_OK)
    status = copy_into(output, style->name ? script : picture);
  if (script)
    fclose(script);
  if (picture)
    fclose(picture);
  hk_output_release(output);
  return status;
}

static hk_status write_figure(const hk_chart *subject, const char *path) {
  hk_figure_file style = {0};
  size_t length;
  HK_TRY(choose_format(path, &style.format, &length));
  const bool script_only = path[length] != '\0';
  const hk_status status = script_only ? HK_UNAVAILABLE : draw(subject, &style, path);
  if (status != HK_UNAVAILABLE)
    return status;
  char picture[PATH_MAX], script[PATH_MAX + 4];
  snprintf(picture, sizeof picture, "%.*s", (int)length, path);
  snprintf(script, sizeof script, "%s.gp", picture);
  style.name = strrchr(picture, '/') ? strrchr(picture, '/') + 1 : picture;
  HK_TRY(draw(subject, &style, script));
  if (!script_only)
    hk_warn("gnuplot is not installed, so only the script %s was written; gnuplot draws the figure "
            "from it, on any machine",
            script);
  return HK_OK;
}

hk_status hk_plot_command(const hk_arguments *arguments) {
  const hk_request *request = &arguments->request;
  __attribute__((cleanup(hk_rows_free))) hk_rows_read rows = {0};
  __attribute__((cleanup(hk_chart_free))) hk_chart chart = {.options = &request->figure};
  if (!request->output)
    return hk_fail(HK_BAD_INPUT, "-o FIGURE is missing; see --help");
  HK_TRY(hk_load_operands(arguments, &rows));
  HK_TRY(hk_chart_of_rows(&rows, &chart));
  return write_figure(&chart, request->output);
}
