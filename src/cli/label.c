#include <inttypes.h>
#include <string.h>

#include "base/news.h"
#include "cli/commands.h"
#include "volume/labelling.h"

static void print_json(const hk_labelled *found, hk_boundary boundary) {
  const hk_tally *tally = &found->tally;
  printf("{\"shape\": [");
  for (int axis = 0; axis < found->form.dim; axis++)
    printf("%s%" PRIu64, axis ? ", " : "", found->form.shape[axis]);
  printf("], \"occupied\": %" PRIu64 ", \"clusters\": %" PRIu64 ", \"largest\": %" PRIu64
         ", \"sum_squares\": %s, \"spanning\": [",
         tally->occupied, tally->clusters, tally->largest, hk_format_u128(tally->sum_squares).text);
  for (int axis = 0; axis < found->form.dim; axis++)
    printf("%s%s", axis ? ", " : "",
           hk_boundary_wraps(boundary, axis) ? "null" : hk_format_u128(tally->spanning[axis]).text);
  for (int axis = 0; axis < found->form.dim && boundary == HK_TORUS; axis++)
    printf("%s%" PRIu64, axis ? ", " : "], \"wrapping\": [", tally->wrapping[axis]);
  puts("]}");
}

static void print_summary(const hk_labelled *found, hk_boundary boundary) {
  const hk_tally *tally = &found->tally;
  printf("shape     ");
  for (int axis = 0; axis < found->form.dim; axis++)
    printf("%s%" PRIu64, axis ? " x " : "", found->form.shape[axis]);
  printf("\noccupied  %" PRIu64 " (%.2f%% of sites)\nclusters  %" PRIu64 "\nlargest   %" PRIu64
         " (%.2f%% of occupied)\n%s ",
         tally->occupied, 100 * (double)tally->occupied / (double)HK_MAX(found->sites, 1),
         tally->clusters, tally->largest,
         100 * (double)tally->largest / (double)HK_MAX(tally->occupied, 1),
         hk_crossing_name(boundary));
  for (int axis = 0; axis < found->form.dim; axis++)
    printf("%s axis %d: %s", axis ? "," : "", axis,
           boundary == HK_CYLINDER && axis > 0
               ? "wraps"
               : hk_format_u128(tally->spanning[axis] + tally->wrapping[axis]).text);
  puts("");
}

static hk_status parse_condition(const hk_options *options, hk_labelling *request) {
  const char *value = options->text[OPT_VALUE], *above = options->text[OPT_ABOVE];
  double checked;
  if (value && above)
    return hk_fail(HK_BAD_INPUT, "give --value or --above, not both");
  request->condition = value ? HK_IF_EQUAL : above ? HK_IF_ABOVE : HK_IF_NOT_ZERO;
  request->number = value ? value : above ? above : "0";
  return hk_parse_real(value ? "--value" : "--above", request->number, &checked);
}

static hk_status parse_raw_form(const hk_options *options, hk_volume_form *raw) {
  const char *dtype = options->text[OPT_DTYPE];
  *raw = (hk_volume_form){.dim = options->shape_dim};
  memcpy(raw->shape, options->shape, sizeof raw->shape);
  HK_TRY(hk_dtype_parse(dtype ? dtype : "uint8", &raw->dtype));
  return dtype ? hk_options_require(options, OPT(SHAPE)) : HK_OK;
}

static hk_status run(const hk_options *options) {
  hk_volume_form raw;
  hk_labelled found;
  hk_labelling request = {.input = options->operands[0],
                          .raw = options->shape_dim ? &raw : NULL,
                          .family = options->request.family,
                          .settings = options->request.settings,
                          .labels = options->text[OPT_OUTPUT],
                          .table = options->text[OPT_TABLE],
                          .sizes = options->text[OPT_SIZES],
                          .stop = options->request.stop};
  HK_TRY(parse_condition(options, &request));
  HK_TRY(parse_raw_form(options, &raw));
  HK_TRY(hk_label_volume(&request, &found));
  if (found.no_gpu.text[0])
    hk_note("labelled on the CPU, no GPU: %s", found.no_gpu.text);
  if (found.unsatisfiable)
    hk_note("warning: no value of the volume's type meets the condition");
  (options->text[OPT_JSON] ? print_json : print_summary)(&found, request.family.boundary);
  return HK_OK;
}

const hk_command hk_label_command = {
    .name = "label",
    .summary = "the clusters of your own volume: .npy, TIFF or raw",
    .usage = "label VOLUME [--value V | --above T] [-o LABELS.npy] [--table FILE] [OPTIONS]",
    .details =
        "Prints the occupied share, the clusters, the largest, and how many span each axis. The\n"
        "volume may be larger than memory. A raw file needs --shape, and --dtype unless it is\n"
        "uint8. A VOLUME of - reads .npy or raw from standard input.",
    .example = "hkperc label scan.tif --value 0 -o labels.npy --table clusters.csv",
    .options = OPT(SHAPE) | OPT(DTYPE) | OPT(VALUE) | OPT(ABOVE) | OPTS_LINKS | OPT(OUTPUT) |
               OPT(TABLE) | OPT(SIZES) | OPT(JSON) | OPTS_ENGINE,
    .fewest_operands = 1,
    .most_operands = 1,
    .stops_in_good_order = true,
    .run = run,
};
