#include "cli/commands.h"
#include "results/claim.h"

static hk_status print_to(hk_output *output, const hk_estimates *estimates, bool json) {
  FILE *file;
  hk_estimates_explain(estimates);
  HK_TRY(hk_output_begin(output, &file));
  hk_estimates_print(file, estimates, json);
  return hk_output_commit(output, false);
}

hk_status hk_print_estimates(const hk_options *options, const hk_estimates *estimates,
                             const char *path) {
  hk_output *output;
  HK_TRY(hk_claim_for(HK_TEXT_OUTPUT, path, options->request.stop, &output));
  const hk_status status = print_to(output, estimates, options->text[OPT_JSON]);
  hk_output_release(output);
  return status;
}

hk_status hk_load_operands(const hk_options *options, hk_rows_read *rows) {
  for (size_t i = 0; i < options->operand_count; i++)
    HK_TRY(hk_require_different_files(options->text[OPT_OUTPUT], options->operands[i], "an input"));
  return hk_rows_load(options->operands, options->operand_count, rows);
}

hk_status hk_assemble_operands(const hk_options *options, hk_rows_read *rows, hk_results *results) {
  HK_TRY(hk_results_assemble(rows, results));
  if (hk_results_samples(results) == 0)
    return hk_fail(HK_BAD_INPUT, "%s has a header but no rows of results", options->operands[0]);
  return HK_OK;
}

static hk_status run(const hk_options *options) {
  hk_results results = {0};
  hk_estimates estimates = {0};
  hk_rows_read rows = {0};
  hk_status status = hk_load_operands(options, &rows);
  if (status == HK_OK)
    status = hk_assemble_operands(options, &rows, &results);
  hk_rows_free(&rows);
  if (status == HK_OK)
    status = hk_estimates_make(&results, &estimates);
  if (status == HK_OK)
    status = hk_print_estimates(options, &estimates, options->text[OPT_OUTPUT]);
  hk_estimates_clear(&estimates);
  hk_results_clear(&results);
  return status;
}

const hk_command hk_estimate_command = {
    .name = "estimate",
    .summary = "the threshold and its error from results files",
    .usage = "estimate FILE... [--json]",
    .details =
        "Pools the files, and prints for each lattice the extrapolation to infinite mass or L, "
        "and\n"
        "the minimum of lambda(p). It also reads files that went through a spreadsheet, and the\n"
        "output of the paper's program. A FILE of - is standard input.",
    .example = "hkperc estimate run.csv --json",
    .options = OPT(JSON) | OPT(OUTPUT) | OPT(QUIET),
    .fewest_operands = 1,
    .most_operands = SIZE_MAX,
    .run = run,
};
