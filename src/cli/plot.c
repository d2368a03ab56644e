#include "figure/plot.h"

#include "base/number.h"
#include "cli/commands.h"

static hk_status plot(const hk_options *options, hk_rows_read *rows, hk_results *results) {
  static const char *const panels[] = {"all",           "curves",    "collapse",
                                       "extrapolation", "residuals", NULL};
  HK_TRY(hk_options_require(options, OPT(OUTPUT)));
  int panel = HK_ALL_PANELS;
  if (options->text[OPT_PANEL])
    HK_TRY(hk_parse_choice("--panel", options->text[OPT_PANEL], panels, &panel));
  HK_TRY(hk_load_operands(options, rows));
  const hk_subject subject = {results, rows->size_rows.data,
                              rows->size_rows.size / sizeof(hk_size_row)};
  if (subject.size_count == 0 || rows->rows.size + rows->growth_rows.size > 0)
    HK_TRY(hk_assemble_operands(options, rows, results));
  return hk_plot(&subject, (hk_panel)panel, options->text[OPT_TITLE], options->text[OPT_OUTPUT]);
}

static hk_status run(const hk_options *options) {
  hk_results results = {0};
  hk_rows_read rows = {0};
  const hk_status status = plot(options, &rows, &results);
  hk_rows_free(&rows);
  hk_results_clear(&results);
  return status;
}

const hk_command hk_plot_command = {
    .name = "plot",
    .summary = "figures from results files, through gnuplot",
    .usage = "plot FILE... -o FIGURE [--panel WHICH] [--title TEXT]",
    .details =
        "Draws growth's extrapolation and residuals; for spanning or wrapping, W(p; L) with\n"
        "lambda(p), the data collapse and the extrapolation; or files of --sizes, in\n"
        "logarithmic bins. FIGURE's extension chooses SVG, PNG or PDF. Without gnuplot, or\n"
        "with .gp added to FIGURE, it writes the script.",
    .example = "hkperc plot run.csv -o figure.svg",
    .options = OPT(OUTPUT) | OPT(PANEL) | OPT(TITLE) | OPT(QUIET),
    .fewest_operands = 1,
    .most_operands = SIZE_MAX,
    .run = run,
};
