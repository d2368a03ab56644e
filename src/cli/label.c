#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "base/log.h"
#include "base/number.h"
#include "cli/commands.h"
#include "cli/operands.h"
#include "jobs/label.h"

/* In imaging, such a number counts the neighbours. */
static void doubt_lone_shell(const char *typed, const hk_labelled *found) {
  const char *digit = typed ? typed + strspn(typed, " ") : "";
  if (*digit && strchr("23468", *digit) && !digit[1 + strspn(digit + 1, " ")])
    hk_warn("--neighbours %c means the shell %cNN alone, of %" PRIu32 " sites; for those that "
            "touch, give --connectivity %c",
            *digit, *digit, hk_neighbourhood_size(&found->family), *digit);
}

static hk_status parse_choice(const hk_options *options, hk_option option, hk_choice *choice) {
  const char *text = options->text[option];
  choice->given = text != NULL;
  return text ? hk_parse_count(hk_option_name(option), text, 0, INT64_MAX, &choice->number) : HK_OK;
}

static hk_status parse_reading(const hk_options *options, hk_volume_form *raw,
                               hk_reading *reading) {
  const char *dtype = options->text[OPT_DTYPE];
  *raw = (hk_volume_form){.dim = options->request.shape_dim};
  memcpy(raw->shape, options->request.shape, sizeof raw->shape);
  *reading = (hk_reading){.raw = options->request.shape_dim ? raw : NULL,
                          .outputs = {[HK_LABELS_FILE] = options->text[OPT_OUTPUT],
                                      [HK_TABLE_FILE] = options->text[OPT_TABLE],
                                      [HK_SIZES_FILE] = options->text[OPT_SIZES]},
                          .stop = options->request.stop};
  HK_TRY(hk_dtype_parse(dtype ? dtype : "uint8", &raw->dtype));
  HK_TRY(parse_choice(options, OPT_SKIP, &reading->skip));
  HK_TRY(parse_choice(options, OPT_CHANNEL, &reading->channel));
  HK_TRY(parse_choice(options, OPT_FRAME, &reading->frame));
  return dtype || reading->skip.given ? hk_options_require(options, OPT(SHAPE)) : HK_OK;
}

static hk_status run(const hk_options *options) {
  hk_volume_form raw;
  hk_labelled found;
  hk_label_job job = {.inputs = options->operands,
                      .input_count = options->operand_count,
                      .family = options->request.family,
                      .connectivity = options->text[OPT_CONNECTIVITY],
                      .settings = options->request.settings,
                      .threads = options->request.threads};
  if (job.connectivity && (options->text[OPT_NEIGHBOURS] || options->text[OPT_OFFSETS]))
    return hk_fail(HK_BAD_INPUT, "give --connectivity, or --neighbours or --offsets, not both");
  HK_TRY(hk_operands_refuse_split_values(options));
  for (hk_option option = 0; option < OPT_COUNT; option++)
    if (options->text[option] && hk_question_has(hk_option_name(option)))
      HK_TRY(hk_question_set(&job.question, hk_option_name(option), options->text[option]));
  HK_TRY(parse_reading(options, &raw, &job.reading));
  HK_TRY(hk_run_label(&job, &found));
  doubt_lone_shell(options->text[OPT_NEIGHBOURS], &found);
  hk_summary_print(stdout, &found, options->text[OPT_JSON]);
  return HK_OK;
}

const hk_command hk_label_command = {
    .name = "label",
    .summary = "the clusters and connected porosity of your own volume",
    .usage = "label VOLUME... [--value V | --above T --below T] [-o LABELS] [OPTIONS]",
    .details =
        "Prints the occupied share, the clusters, the largest, how many span each axis, and the\n"
        "connected porosity. VOLUME may be larger than memory: TIFF, PNG, a folder or list of\n"
        "slices, .npy, .npz, MetaImage, NRRD, NIfTI-1 or a matrix as text, also in gzip; or - for\n"
        "standard input. A raw file needs --shape, and --dtype unless it is uint8. Its sizes x, y, "
        "z\n"
        "go in reverse: 500 slices, 300 wide and 200 high, are --shape 500x200x300.\n"
        "-o writes .npy, or a TIFF stack if the name ends in .tif or .tiff.",
    .example = "hkperc label slices/ --below 90 --connectivity 26 --keep spanning -o pores.tif",
    .options = OPT(SHAPE) | OPT(DTYPE) | OPT(SKIP) | OPT(CHANNEL) | OPT(FRAME) | OPT(VALUE) |
               OPT(ABOVE) | OPT(BELOW) | OPT(PHASES) | OPT(CONNECTIVITY) | OPTS_LINKS | OPT(WRAP) |
               OPT(MIN_SIZE) | OPT(KEEP) | OPT(OUTPUT) | OPT(TABLE) | OPT(SIZES) | OPT(JSON) |
               OPTS_ENGINE | OPT(SPLIT),
    .fewest_operands = 1,
    .most_operands = SIZE_MAX,
    .stops_in_good_order = true,
    .run = run,
};
