/* The commands that print estimates: threshold, estimate and exponents. */
#include "analysis/estimates.h"
#include "base/log.h"
#include "cli/commands.h"
#include "jobs/jobs.h"
#include "results/claim.h"

/* Prints to `path` or standard output, with reasons and warnings on standard error. */
static hk_status print_estimates(const hk_request *request, const hk_results *results,
                                 const char *path) {
  hk_estimates estimates = {0};
  hk_output *output = NULL;
  FILE *file;
  hk_status status = hk_results_samples(results) > 0 || results->asked.size > 0
                         ? hk_estimates_make(results, &estimates)
                         : hk_estimates_add_missing(&estimates, &results->blank);
  if (status == HK_OK)
    status = hk_claim_for(HK_TEXT_OUTPUT, path, request->stop, &output);
  if (status == HK_OK)
    status = hk_output_begin(output, &file);
  if (status == HK_OK) {
    hk_estimates_explain(&estimates);
    hk_estimates_print(file, &estimates,
                       request->json  ? HK_AS_JSON
                       : request->csv ? HK_AS_CSV
                                      : HK_AS_TABLE);
    status = hk_output_commit(output, false);
  }
  hk_output_release(output);
  hk_estimates_clear(&estimates);
  return status;
}

/* After a failure, such as a full disk, the estimate from the samples so far is still printed. */
hk_status hk_threshold_command(const hk_arguments *arguments) {
  hk_results results = {0};
  const hk_status status = hk_run_threshold(&arguments->request, &results);
  const bool ended_well = status == HK_OK || status == HK_STOPPED;
  char reason[HK_MESSAGE_SIZE];
  snprintf(reason, sizeof reason, "%s", hk_last_error());
  const bool prints =
      arguments->request.world.rank == 0 && (ended_well || hk_results_survive(&results, status));
  const hk_status printed = prints ? print_estimates(&arguments->request, &results, NULL) : HK_OK;
  if (prints && !hk_arguments_have(arguments, "--by|--lattice") &&
      results.blank.kind == HK_SPANNING_COUNTS)
    hk_note("--by growth gives a smaller error in the same time, %s",
            results.blank.type.dim == 2
                ? "and on a planar lattice --by transfer gives many more digits"
                : "by far from four dimensions on");
  hk_results_clear(&results);
  if (status == HK_OK || (ended_well && printed != HK_OK))
    return printed;
  return hk_fail(status, "%s", reason);
}

hk_status hk_load_operands(const hk_arguments *arguments, hk_rows_read *rows) {
  for (size_t i = 0; i < arguments->operand_count; i++)
    HK_TRY(
        hk_require_different_files(arguments->request.output, arguments->operands[i], "an input"));
  HK_TRY(hk_rows_load(arguments->operands, arguments->operand_count, rows));
  if (hk_rows_count(rows) == 0)
    return hk_fail(HK_BAD_INPUT, "%s has a header but no rows of results", arguments->operands[0]);
  return HK_OK;
}

static hk_status pool_operands(const hk_arguments *arguments, hk_results *results) {
  __attribute__((cleanup(hk_rows_free))) hk_rows_read rows = {0};
  HK_TRY(hk_load_operands(arguments, &rows));
  return hk_results_assemble(&rows, results);
}

hk_status hk_estimate_command(const hk_arguments *arguments) {
  __attribute__((cleanup(hk_results_clear))) hk_results results = {0};
  HK_TRY(pool_operands(arguments, &results));
  return print_estimates(&arguments->request, &results, arguments->request.output);
}

/* A job that stopped while it searched for the threshold has no tori, and prints nothing. */
hk_status hk_exponents_command(const hk_arguments *arguments) {
  const hk_request *request = &arguments->request;
  __attribute__((cleanup(hk_results_clear))) hk_results results = {0};
  if (arguments->operand_count > 0 &&
      hk_arguments_have(arguments,
                        "-o|--time|--lattice|--dim|--neighbours|--offsets|--model|--seed"))
    return hk_fail(HK_BAD_INPUT,
                   "with the file '%.80s', exponents only pools results; to compute, give the "
                   "options alone",
                   arguments->operands[0]);
  const hk_status status = arguments->operand_count > 0 ? pool_operands(arguments, &results)
                                                        : hk_run_exponents(request, &results);
  char reason[HK_MESSAGE_SIZE];
  snprintf(reason, sizeof reason, "%s", hk_last_error());
  if (request->world.rank == 0 && (status == HK_OK || (results.blank.kind == HK_CRITICAL_SUMS &&
                                                       hk_results_survive(&results, status))))
    HK_TRY(hk_exponents_print(stdout, &results, request->json));
  return status == HK_OK ? HK_OK : hk_fail(status, "%s", reason);
}
