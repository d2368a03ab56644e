#include "figure/plot.h"

#include "cli/commands.h"

static hk_status plot(const hk_options *options, hk_results *results) {
  static const char *const panels[] = {"all",           "curves",    "collapse",
                                       "extrapolation", "residuals", NULL};
  HK_TRY(hk_options_require(options, OPT(OUTPUT)));
  int panel = HK_ALL_PANELS;
  if (options->text[OPT_PANEL])
    HK_TRY(hk_parse_choice("--panel", options->text[OPT_PANEL], panels, &panel));
  HK_TRY(hk_load_operands(options, results));
  return hk_plot(results, (hk_panel)panel, options->text[OPT_TITLE], options->text[OPT_OUTPUT]);
}

static hk_status run(const hk_options *options) {
  hk_results results = {0};
  const hk_status status = plot(options, &results);
  hk_results_clear(&results);
  return status;
}

const hk_command hk_plot_command = {
    .name = "plot",
    .summary = "figures from results files, through gnuplot",
    .usage = "plot FILE... -o FIGURE [--panel WHICH] [--title TEXT]",
    .details = "Draws growth's extrapolation and residuals, or for spanning W(p; L) with "
               "lambda(p), the data\n"
               "collapse and the extrapolation, as SVG, PNG or PDF by FIGURE's extension. Without "
               "gnuplot,\n"
               "or with .gp added to FIGURE, it writes the script.",
    .example = "hkperc plot run.csv -o figure.svg",
    .options = OPT(OUTPUT) | OPT(PANEL) | OPT(TITLE) | OPT(QUIET),
    .fewest_operands = 1,
    .most_operands = SIZE_MAX,
    .run = run,
};
