#include "analysis/estimate.h"

#include <inttypes.h>

#include "campaign/progress.h"
#include "cli/commands.h"
#include "results/results.h"

static void print_scaling_json(FILE *file, const hk_scaling_estimate *scaling) {
  fprintf(file, "{\"p_c\": %.12g, \"error\": %.6g, \"statistical\": %.6g, \"systematic\": %.6g,\n",
          scaling->p_c, scaling->error, scaling->statistical, scaling->systematic);
  fprintf(file, "              \"chi2\": %.4g, \"dof\": %d, \"quality\": %.3g}",
          scaling->fit.best.chi2, scaling->degrees, scaling->quality);
}

static void print_json(FILE *file, const hk_curves *curves, const hk_estimate *estimate) {
  const hk_family family = curves->family;
  fprintf(file,
          "{\"dim\": %d, \"neighbours\": \"%s\", \"boundary\": \"%s\", \"z\": %" PRIu32
          ", \"sizes\": [",
          family.dim, hk_neighbourhood_name(family.neighbourhood).text,
          hk_boundary_names[family.boundary],
          hk_neighbourhood_size(family.neighbourhood, family.dim));
  for (size_t i = 0; i < curves->count; i++)
    fprintf(file, "%s%" PRIu32, i ? ", " : "", curves->curves[i].side);
  fputs("],\n  \"lambda_minimum\": ", file);
  if (estimate->lambda.missing)
    fputs("null", file);
  else
    fprintf(file, "{\"p_c\": %s, \"error\": %.6g}", hk_format_real(estimate->lambda.p_c).text,
            estimate->lambda.error);
  fputs(",\n  \"scaling\": ", file);
  if (estimate->scaling.missing)
    fputs("null", file);
  else
    print_scaling_json(file, &estimate->scaling);
  fputs("}", file);
}

static void print_table(FILE *file, const hk_curves *curves, const hk_estimate *estimate) {
  const hk_scaling_estimate *scaling = &estimate->scaling;
  fprintf(file, "lattice         %s, z = %" PRIu32 "\nsizes          ",
          hk_family_name(curves->family).text,
          hk_neighbourhood_size(curves->family.neighbourhood, curves->family.dim));
  for (size_t i = 0; i < curves->count; i++)
    fprintf(file, " %" PRIu32, curves->curves[i].side);
  fprintf(file, "\nlambda minimum  %s\n",
          estimate->lambda.missing
              ? "none"
              : hk_format_with_error(estimate->lambda.p_c, estimate->lambda.error).text);
  if (scaling->missing) {
    fputs("scaling         none\n", file);
    return;
  }
  fprintf(file, "scaling         %s   statistical %.1e, systematic %.1e\n",
          hk_format_with_error(scaling->p_c, scaling->error).text, scaling->statistical,
          scaling->systematic);
  fprintf(file, "fit             chi2 = %.1f for %d degrees of freedom, Q = %.2g\n",
          scaling->fit.best.chi2, scaling->degrees, scaling->quality);
}

static void explain(hk_family family, const hk_estimate *estimate) {
  const hk_text name = hk_family_name(family);
  if (estimate->lambda.missing)
    hk_say("%s: no lambda minimum: %s", name.text, estimate->lambda.missing);
  if (estimate->scaling.missing)
    hk_say("%s: no scaling estimate: %s", name.text, estimate->scaling.missing);
  if (estimate->scaling.warning)
    hk_say("%s: warning: %s", name.text, estimate->scaling.warning);
}

static hk_status print_families(hk_output *output, const hk_results *results, bool json) {
  FILE *file;
  HK_TRY(hk_output_begin(output, &file));
  for (size_t next = 0; next < results->count;) {
    const bool first = next == 0;
    hk_curves curves;
    hk_estimate estimate;
    const hk_status status = hk_curves_create(results, &next, &curves);
    if (status == HK_OK) {
      hk_estimate_threshold(&curves, &estimate);
      explain(curves.family, &estimate);
      fputs(json ? (first ? "[" : ",\n ") : (first ? "" : "\n"), file);
      (json ? print_json : print_table)(file, &curves, &estimate);
    }
    hk_curves_free(&curves);
    HK_TRY(status);
  }
  fputs(json ? "]\n" : "", file);
  return hk_output_commit(output, false);
}

hk_status hk_print_estimates(const hk_results *results, bool json, const char *path) {
  hk_output *output;
  HK_TRY(hk_output_claim(path, &output));
  const hk_status status = print_families(output, results, json);
  hk_output_release(output);
  return status;
}

hk_status hk_load_operands(const hk_options *options, hk_results *results) {
  for (size_t i = 0; i < options->operand_count; i++)
    HK_TRY(hk_require_different_files(options->text[OPT_OUTPUT], options->operands[i], "an input"));
  HK_TRY(hk_results_load(options->operands, options->operand_count, results, NULL));
  if (results->count == 0)
    return hk_fail(HK_BAD_INPUT, "%s has a header but no rows of results", options->operands[0]);
  return HK_OK;
}

static hk_status run(const hk_options *options) {
  hk_results results = {0};
  hk_status status = hk_load_operands(options, &results);
  if (status == HK_OK)
    status = hk_print_estimates(&results, options->text[OPT_JSON], options->text[OPT_OUTPUT]);
  hk_results_free(&results);
  return status;
}

const hk_command hk_estimate_command = {
    .name = "estimate",
    .summary = "the threshold and its error from results files",
    .usage = "estimate FILE... [--json]",
    .details = "Pools the files, and prints for each lattice the minimum of lambda(p) and the\n"
               "extrapolation to infinite L. It also reads files that went through a spreadsheet,\n"
               "and the output of the paper's program. A FILE of - is standard input.",
    .example = "hkperc estimate run.csv --json",
    .options = OPT(JSON) | OPT(OUTPUT) | OPT(QUIET),
    .fewest_operands = 1,
    .most_operands = SIZE_MAX,
    .run = run,
};
