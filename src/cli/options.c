#include "cli/options.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "analysis/curves.h"
#include "base/machine.h"

static const struct {
  const char *name, *alias, *value, *help;
} table[OPT_COUNT] = {
    [OPT_SIZES] = {"-L", "--size", "L[,L...]", "side of the cube"},
    [OPT_SHAPE] = {"--shape", NULL, "AxBx...", "sides of the box, axis 0 first"},
    [OPT_DTYPE] = {"--dtype", NULL, "TYPE", "of a raw file: uint8, int16, float32, '>u2', ..."},
    [OPT_VALUE] = {"--value", NULL, "V", "occupied means equal to V (default: not zero)"},
    [OPT_ABOVE] = {"--above", NULL, "T", "occupied means greater than T"},
    [OPT_P] = {"-p", NULL, "P", "occupation probability; in a sweep also a list, or min:max:step"},
    [OPT_SAMPLES] = {"-n", "--samples", "N", "number of samples"},
    [OPT_TIME] = {"--time", NULL, "TIME", "how long to compute: 90s, 10m, 2h (default 60s)"},
    [OPT_DIM] = {"--dim", NULL, "D", "dimension, 2 to 6 (default 4)"},
    [OPT_NEIGHBOURS] = {"--neighbours", "--neighbors", "SHELLS",
                        "NN, 2NN ... 9NN joined by +, or moore (default NN)"},
    [OPT_BOUNDARY] = {"--boundary", NULL, "KIND",
                      "open (default), or cylinder: all axes but 0 wrap"},
    [OPT_SEED] = {"--seed", NULL, "S", "seed of the random field (default 1)"},
    [OPT_FIRST_SAMPLE] = {"--first-sample", NULL, "K", "number of the first sample (default 0)"},
    [OPT_OUTPUT] = {"-o", "--output", "FILE", "where to write"},
    [OPT_LABELS] = {"--labels", NULL, "FILE",
                    "write the labels as .npy, stacked if there are several samples"},
    [OPT_TABLE] = {"--table", NULL, "FILE", "write a CSV row for each cluster"},
    [OPT_JSON] = {"--json", NULL, NULL, "print JSON"},
    [OPT_PANEL] = {"--panel", NULL, "WHICH", "all (default), curves, collapse or extrapolation"},
    [OPT_TITLE] = {"--title", NULL, "TEXT", "title of the figure"},
    [OPT_BACKEND] = {"--backend", NULL, "WHICH", "auto (default), cpu or cuda"},
    [OPT_METHOD] = {"--method", NULL, "WHICH", "auto (default), label or invade"},
    [OPT_SIMD] = {"--simd", NULL, "WHICH", "auto (default), portable, avx2 or avx512"},
    [OPT_THREADS] = {"--threads", NULL, "N",
                     "most threads a process (default: every core it may use)"},
    [OPT_MEMORY] = {"--memory", NULL, "SIZE", "cap for a process and for a GPU: 512M, 2G"},
    [OPT_SLAB_DEPTH] = {"--slab-depth", NULL, "N",
                        "slices labelled at a time (default: automatic)"},
    [OPT_MAX_TIME] = {"--max-time", NULL, "TIME", "stop after this long, with status 75"},
    [OPT_CHECKPOINT_EVERY] = {"--checkpoint-every", NULL, "TIME",
                              "how often to save to -o (default 30s)"},
    [OPT_VERIFY_EVERY] = {"--verify-every", NULL, "N",
                          "recompute every N-th sample another way on the CPU"},
    [OPT_QUIET] = {"--quiet", "-q", NULL, "no progress or notes on standard error"},
    [OPT_HELP] = {"--help", "-h", NULL, "print this help"},
};

static hk_status parse_sizes(const char *text, hk_options *options) {
  double sizes[HK_MAX_SIZES];
  size_t count = 0;
  for (const char *cursor = text; cursor;) {
    hk_text item;
    uint64_t side;
    HK_TRY(hk_next_item("-L", &cursor, ",", &item));
    HK_TRY(hk_parse_count("-L", item.text, 1, HK_MAX_SIDE, &side));
    if (count == HK_MAX_SIZES)
      return hk_fail(HK_BAD_INPUT, "-L: more than %d sizes", HK_MAX_SIZES);
    sizes[count++] = (double)side;
  }
  options->sizes = calloc(HK_MAX_SIZES, sizeof *options->sizes);
  if (!options->sizes)
    return hk_out_of_memory();
  options->size_count = hk_sort_distinct(sizes, count);
  for (size_t i = 0; i < options->size_count; i++)
    options->sizes[i] = (uint32_t)sizes[i];
  return HK_OK;
}

static hk_status convert(hk_option option, const char *text, hk_options *options) {
  const char *name = table[option].name;
  uint64_t dim;
  switch (option) {
  case OPT_SIZES:
    return parse_sizes(text, options);
  case OPT_SHAPE:
    return hk_shape_parse(name, text, options->shape, &options->shape_dim);
  case OPT_P:
    return hk_grid_parse(name, text, &options->grid);
  case OPT_SAMPLES:
    return hk_parse_count(name, text, 1, HK_MAX_SAMPLES, &options->samples);
  case OPT_SEED:
    return hk_parse_count(name, text, 0, UINT64_MAX, &options->seed);
  case OPT_FIRST_SAMPLE:
    return hk_parse_count(name, text, 0, HK_MAX_SAMPLES - 1, &options->first_sample);
  case OPT_THREADS:
    return hk_parse_count(name, text, 1, HK_MAX_CORES, &options->threads);
  case OPT_VERIFY_EVERY:
    return hk_parse_count(name, text, 1, HK_MAX_SAMPLES, &options->settings.verify_every);
  case OPT_TIME:
    return hk_parse_seconds(name, text, &options->time);
  case OPT_MAX_TIME:
    return hk_parse_seconds(name, text, &options->max_time);
  case OPT_CHECKPOINT_EVERY:
    return hk_parse_seconds(name, text, &options->checkpoint_every);
  case OPT_DIM:
    HK_TRY(hk_parse_count(name, text, HK_MIN_DIM, HK_MAX_DIM, &dim));
    options->family.dim = (int)dim;
    return HK_OK;
  case OPT_NEIGHBOURS:
  case OPT_BOUNDARY:
  case OPT_BACKEND:
  case OPT_METHOD:
  case OPT_SIMD:
  case OPT_MEMORY:
  case OPT_SLAB_DEPTH:
    return hk_settings_set(&options->settings, &options->family, name + 2, text);
  default:
    return HK_OK;
  }
}

/* Also takes --name=value and -n5; `*attached` is then that value. */
static bool spells(const char *argument, const char *name, const char **attached) {
  if (!name || strncmp(argument, name, strlen(name)) != 0)
    return false;
  const char *rest = argument + strlen(name);
  *attached = *rest ? rest + (*rest == '=') : NULL;
  return !*rest || *rest == '=' || (name[1] != '-' && *rest >= '0' && *rest <= '9');
}

static hk_status take_option(int count, const char *const *arguments, int *next, uint64_t allowed,
                             hk_options *options) {
  const char *argument = arguments[(*next)++], *value = NULL;
  int option = 0;
  while (option < OPT_COUNT && !spells(argument, table[option].name, &value) &&
         !spells(argument, table[option].alias, &value))
    option++;
  if (option == OPT_COUNT)
    return hk_fail(HK_BAD_INPUT, "unknown option '%.80s'; see --help", argument);
  const char *name = table[option].name;
  if (!((allowed | OPT(HELP)) >> option & 1))
    return hk_fail(HK_BAD_INPUT, "%s does not apply to this command; see --help", name);
  if (!table[option].value && value)
    return hk_fail(HK_BAD_INPUT, "%s takes no value", name);
  if (table[option].value && !value) {
    if (*next == count || (strncmp(arguments[*next], "--", 2) == 0 && option != OPT_TITLE))
      return hk_fail(HK_BAD_INPUT, "%s needs a value", name);
    value = arguments[(*next)++];
  }
  options->text[option] = value ? value : "";
  return HK_OK;
}

static bool is_operand(const char *argument) {
  return argument[0] != '-' || argument[1] == '\0' || argument[1] == '.' ||
         (argument[1] >= '0' && argument[1] <= '9');
}

hk_status hk_options_parse(int count, const char *const *arguments, uint64_t allowed,
                           hk_options *options) {
  *options = (hk_options){.operands = calloc((size_t)count + 1, sizeof(const char *)),
                          .family = {4, HK_NN, HK_OPEN},
                          .seed = 1,
                          .time = 60,
                          .max_time = INFINITY,
                          .checkpoint_every = 30};
  if (!options->operands)
    return hk_out_of_memory();
  bool only_operands = false;
  for (int next = 0; next < count;) {
    if (only_operands || is_operand(arguments[next]))
      options->operands[options->operand_count++] = arguments[next++];
    else if (strcmp(arguments[next], "--") == 0)
      only_operands = true, next++;
    else
      HK_TRY(take_option(count, arguments, &next, allowed, options));
  }
  for (int option = 0; option < OPT_COUNT && !options->text[OPT_HELP]; option++)
    if (options->text[option])
      HK_TRY(convert((hk_option)option, options->text[option], options));
  return HK_OK;
}

void hk_options_free(hk_options *options) {
  free((void *)options->operands);
  free(options->sizes);
  hk_grid_free(&options->grid);
}

hk_status hk_options_require(const hk_options *options, uint64_t required) {
  for (int option = 0; option < OPT_COUNT; option++)
    if (required >> option & 1 && !options->text[option])
      return hk_fail(HK_BAD_INPUT, "%s %s is missing; see --help", table[option].name,
                     table[option].value);
  return HK_OK;
}

hk_status hk_options_samples(const hk_options *options, hk_samples *samples, uint64_t *cut) {
  hk_family family = options->family;
  *samples = (hk_samples){
      .seed = options->seed, .first = options->first_sample, .count = HK_MAX(options->samples, 1)};
  if (options->size_count + (options->shape_dim > 0) != 1)
    return hk_fail(HK_BAD_INPUT, "give one lattice, by -L or by --shape");
  if (options->shape_dim > 0 && options->text[OPT_DIM] && options->shape_dim != family.dim)
    return hk_fail(HK_BAD_INPUT, "--shape has %d sides, but --dim is %d", options->shape_dim,
                   family.dim);
  if (options->shape_dim > 0) {
    family.dim = options->shape_dim;
    HK_TRY(hk_lattice_box(family, options->shape, &samples->lattice));
  } else {
    HK_TRY(hk_lattice_cube(family, options->sizes[0], &samples->lattice));
  }
  HK_TRY(hk_options_require(options, OPT(P)));
  if (options->grid.points != 1)
    return hk_fail(HK_BAD_INPUT, "-p takes one value here; sweep takes many");
  *cut = hk_cut(options->grid.p[0]);
  return hk_samples_check(samples);
}

void hk_options_print_help(FILE *file, uint64_t allowed) {
  for (int option = 0; option < OPT_COUNT; option++) {
    if (!((allowed | OPT(HELP)) >> option & 1))
      continue;
    char usage[48];
    snprintf(usage, sizeof usage, "%s %s", table[option].name,
             table[option].value ? table[option].value : "");
    fprintf(file, "  %-24s %s\n", usage, table[option].help);
  }
}
