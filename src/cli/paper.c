/* The five-number form, which runs the job of Kotwica et al. (2019) and prints the layout of their
 * program. */
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "base/machine.h"
#include "base/number.h"
#include "cli/commands.h"
#include "jobs/jobs.h"
#include "results/claim.h"
#include "results/paper.h"

/* At most 15 digits, which a spreadsheet keeps. */
static uint64_t fresh_seed(void) {
  uint64_t seed;
  if (getentropy(&seed, sizeof seed) != 0) {
    uint64_t state =
        (uint64_t)time(NULL) << 24 ^ (uint64_t)getpid() << 40 ^ (uint64_t)(hk_now() * 1e9);
    seed = hk_split_mix(&state);
  }
  return seed % 1000000000000000U;
}

static hk_status parse_numbers(const hk_arguments *arguments, hk_request *request) {
  static const char *const names[] = {"L", "p_min", "p_max", "p_step", "N_run"};
  const char *const *numbers = arguments->operands;
  uint64_t side;
  double unused;
  HK_TRY(hk_parse_amount(names[0], numbers[0], 1, HK_MAX_SIDE, &side));
  for (int i = 1; i <= 3; i++)
    if (hk_parse_probability(names[i], numbers[i], &unused) != HK_OK)
      return hk_fail(HK_BAD_INPUT, "%s%s", hk_last_error(),
                     strchr(numbers[i], ',') ? "; a fraction takes a decimal point" : "");
  HK_TRY(hk_parse_amount(names[4], numbers[4], 1, HK_MAX_SAMPLES, &request->samples));
  request->sizes[request->size_count++] = (uint32_t)side;
  if (!hk_arguments_have(arguments, "--neighbours|--offsets"))
    HK_TRY(hk_neighbourhood_parse("3NN+2NN+NN", &request->type.neighbourhood));
  if (!hk_arguments_have(arguments, "--seed"))
    request->seed = fresh_seed();
  char range[256];
  snprintf(range, sizeof range, "%.80s:%.80s:%.80s", numbers[1], numbers[2], numbers[3]);
  return hk_grid_parse("p", range, &request->grid);
}

static hk_status sweep_and_print(const hk_request *request, hk_results *results,
                                 hk_output *output) {
  const hk_status status = hk_run_sweep(request, results);
  FILE *file;
  if (status == HK_STOPPED)
    return hk_fail(HK_FAILED, "%s; this form saves nothing on the way, but sweep -o does",
                   hk_last_error());
  if (status != HK_OK || !output)
    return status;
  HK_TRY(hk_output_begin(output, &file));
  hk_results_print_as_paper(file, results->series, hk_now() - request->start);
  return hk_output_commit(output, true);
}

hk_status hk_paper_command(const hk_arguments *arguments) {
  hk_request request = arguments->request;
  hk_results results = {0};
  hk_output *output = NULL;
  request.output = NULL;
  hk_status status = parse_numbers(arguments, &request);
  if (status == HK_OK && request.world.rank == 0)
    status = hk_claim_for(HK_TEXT_OUTPUT, arguments->request.output, request.stop, &output);
  status = request.world.agree(status);
  if (status == HK_OK)
    status = sweep_and_print(&request, &results, output);
  hk_output_release(output);
  hk_results_clear(&results);
  hk_grid_free(&request.grid);
  return status;
}
