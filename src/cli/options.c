#include "cli/options.h"

#include <stdlib.h>
#include <string.h>

#include "base/spelling.h"

static const struct {
  const char *name, *alias, *value, *help;
} table[OPT_COUNT] = {
    [OPT_SIDES] = {"-L", "--size", "L", "side of the cube"},
    [OPT_SHAPE] = {"--shape", NULL, "AxBx...", "sides of the box, axis 0 first"},
    [OPT_DTYPE] = {"--dtype", NULL, "TYPE", "of a raw file: uint8, int16, float32, '>u2', ..."},
    [OPT_SKIP] = {"--skip", NULL, "BYTES", "of a raw file's header"},
    [OPT_CHANNEL] = {"--channel", NULL, "K", "read one channel or colour, counted from 0"},
    [OPT_FRAME] = {"--frame", NULL, "K", "read one time point, counted from 0"},
    [OPT_VALUE] = {"--value", NULL, "V", "occupied means equal to V (default: not zero)"},
    [OPT_ABOVE] = {"--above", NULL, "T", "occupied means greater than T"},
    [OPT_BELOW] = {"--below", NULL, "T", "occupied means less than T; with --above, between them"},
    [OPT_PHASES] = {"--phases", NULL, NULL, "sites join only where their values are equal"},
    [OPT_P] = {"-p", NULL, "P", "occupation probability"},
    [OPT_SAMPLES] = {"-n", "--samples", "N", "number of samples: 500, 10k, 1e6"},
    [OPT_MASS] = {"--mass", NULL, "N",
                  "sites or bonds to take, a power of two: 65536 (default), 2^20"},
    [OPT_BY] = {"--by", NULL, "METHOD",
                "spanning (default), wrapping, or growth: the most precise"},
    [OPT_ERROR] = {"--error", NULL, "E",
                   "stop once the error is at most E; no time limit unless given"},
    [OPT_TIME] = {"--time", NULL, "TIME", "how long to compute: 90s, 10m, 2h (default 60s)"},
    [OPT_DIM] = {"--dim", NULL, "D", "dimension, 2 to 6 (default 4)"},
    [OPT_CONNECTIVITY] = {"--connectivity", NULL, "N",
                          "touching sites: 4 or 8 in 2D, 6, 18 or 26 in 3D; or rank 1 to 3"},
    [OPT_NEIGHBOURS] = {"--neighbours", "--neighbors", "SHELLS",
                        "NN (default), 2NN ... 9NN joined by +; moore, triangular, bcc, fcc"},
    [OPT_OFFSETS] = {"--offsets", NULL, "LIST",
                     "in their place: \"1,0 0,1 1,1\"; at most 128, with steps up to 4"},
    [OPT_BOUNDARY] = {"--boundary", NULL, "KIND",
                      "open (default); cylinder: all axes but 0 wrap; torus or periodic: all do"},
    [OPT_WRAP] = {"--wrap", NULL, "AXES", "in its place, the axes that wrap: 1,2"},
    [OPT_MIN_SIZE] = {"--min-size", NULL, "N", "erase the clusters of fewer sites"},
    [OPT_KEEP] = {"--keep", NULL, "WHICH", "erase all others than largest[:K], or spanning[:AXIS]"},
    [OPT_MODEL] = {"--model", NULL, "WHICH", "site (default) or bond"},
    [OPT_SEED] = {"--seed", NULL, "S", "seed of the random field (default 1)"},
    [OPT_FIRST_SAMPLE] = {"--first-sample", NULL, "K", "number of the first sample (default 0)"},
    [OPT_OUTPUT] = {"-o", "--output", "FILE", "where to write"},
    [OPT_LABELS] = {"--labels", NULL, "FILE",
                    "write the labels as .npy or .tif, stacked if there are several samples"},
    [OPT_TABLE] = {"--table", NULL, "FILE", "write a CSV row for each cluster"},
    [OPT_SIZES] = {"--sizes", NULL, "FILE", "write how many clusters have each size, as CSV"},
    [OPT_JSON] = {"--json", NULL, NULL, "print JSON"},
    [OPT_PANEL] = {"--panel", NULL, "WHICH",
                   "all (default), curves, collapse, extrapolation or residuals"},
    [OPT_TITLE] = {"--title", NULL, "TEXT", "title of the figure"},
    [OPT_BACKEND] = {"--backend", NULL, "WHICH", "auto (default), cpu or cuda"},
    [OPT_METHOD] = {"--method", NULL, "WHICH", "auto (default), label or invade"},
    [OPT_SIMD] = {"--simd", NULL, "WHICH", "auto (default), portable, avx2 or avx512"},
    [OPT_THREADS] = {"--threads", NULL, "N",
                     "most threads a process (default: every core it may use)"},
    [OPT_SPLIT] = {"--split", NULL, "WHAT",
                   "auto (default); workers take whole samples, or share one lattice"},
    [OPT_MEMORY] = {"--memory", NULL, "SIZE", "cap for a process and for a GPU: 512M, 2G"},
    [OPT_SLAB_DEPTH] = {"--slab-depth", NULL, "N",
                        "slices labelled at a time (default: automatic)"},
    [OPT_MAX_TIME] = {"--max-time", NULL, "TIME", "stop after this long, with status 75"},
    [OPT_CHECKPOINT_EVERY] = {"--checkpoint-every", NULL, "TIME",
                              "how often to save to -o (default 30s)"},
    [OPT_VERIFY_EVERY] = {"--verify-every", NULL, "N",
                          "recompute every N-th sample another way on the CPU"},
    [OPT_NO_MPI] = {"--no-mpi", NULL, NULL, "work alone, whatever started this process"},
    [OPT_QUIET] = {"--quiet", "-q", NULL, "no progress or notes on standard error"},
    [OPT_HELP] = {"--help", "-h", NULL, "print this help"},
};

#define OPTS_SAMPLES                                                                               \
  (OPT(SIDES) | OPT(SHAPE) | OPT(P) | OPT(MASS) | OPT(SAMPLES) | OPT(BY) | OPTS_FIELD)
#define OPTS_REQUEST                                                                               \
  ((OPTS_SAMPLES | OPTS_CREW | OPT(SPLIT) | OPT(TIME) | OPT(ERROR) | OPT(MAX_TIME) |               \
    OPT(CHECKPOINT_EVERY)) &                                                                       \
   ~OPT(QUIET))

const char *hk_option_name(hk_option option) {
  return table[option].name;
}

static hk_status convert(hk_option option, const char *text, hk_options *options) {
  if (option == OPT_OUTPUT)
    options->request.output = text;
  return OPTS_REQUEST >> option & 1 ? hk_request_set(&options->request, table[option].name, text)
                                    : HK_OK;
}

/* Also takes --name=value and -n5; `*attached` is then that value. */
static bool spells(const char *argument, const char *name, const char **attached) {
  if (!name || strncmp(argument, name, strlen(name)) != 0)
    return false;
  const char *rest = argument + strlen(name);
  *attached = *rest ? rest + (*rest == '=') : NULL;
  return !*rest || *rest == '=' || (name[1] != '-' && *rest >= '0' && *rest <= '9');
}

static hk_status unknown_option(const char *argument, uint64_t allowed) {
  hk_near_miss miss = {.typed = argument};
  for (int option = 0; option < OPT_COUNT; option++)
    if (allowed >> option & 1) {
      hk_near_miss_offer(&miss, table[option].name);
      hk_near_miss_offer(&miss, table[option].alias);
    }
  if (miss.meant)
    return hk_fail(HK_BAD_INPUT, "unknown option '%.80s'; did you mean %s?", argument, miss.meant);
  return hk_fail(HK_BAD_INPUT, "unknown option '%.80s'; see --help", argument);
}

static hk_status take_option(int count, const char *const *arguments, int *next, uint64_t allowed,
                             hk_options *options) {
  const char *argument = arguments[(*next)++], *value = NULL;
  int option = 0;
  while (option < OPT_COUNT && !spells(argument, table[option].name, &value) &&
         !spells(argument, table[option].alias, &value))
    option++;
  if (option == OPT_COUNT)
    return unknown_option(argument, allowed | OPTS_ALWAYS);
  const char *name = table[option].name;
  if (!((allowed | OPTS_ALWAYS) >> option & 1))
    return hk_fail(HK_BAD_INPUT, "%s does not apply to this command; see --help", name);
  if (!table[option].value && value)
    return hk_fail(HK_BAD_INPUT, "%s takes no value", name);
  if (table[option].value && !value) {
    if (*next == count || (strncmp(arguments[*next], "--", 2) == 0 && option != OPT_TITLE))
      return hk_fail(HK_BAD_INPUT, "%s needs a value", name);
    value = arguments[(*next)++];
  }
  options->text[option] = value ? value : "";
  options->latest = (hk_option)option;
  return HK_OK;
}

static bool is_operand(const char *argument) {
  return argument[0] != '-' || argument[1] == '\0' || argument[1] == '.' ||
         (argument[1] >= '0' && argument[1] <= '9');
}

hk_status hk_options_parse(int count, const char *const *arguments, uint64_t allowed,
                           hk_options *options) {
  *options = (hk_options){.operands = calloc((size_t)count + 1, sizeof(const char *)),
                          .follows = calloc((size_t)count + 1, sizeof(hk_option)),
                          .latest = OPT_COUNT,
                          .request = hk_request_defaults()};
  if (!options->operands || !options->follows)
    return hk_out_of_memory();
  bool only_operands = false;
  for (int next = 0; next < count;) {
    if (only_operands || is_operand(arguments[next])) {
      options->follows[options->operand_count] = options->latest;
      options->operands[options->operand_count++] = arguments[next++];
    } else if (strcmp(arguments[next], "--") == 0) {
      only_operands = true, next++;
    } else {
      HK_TRY(take_option(count, arguments, &next, allowed, options));
    }
  }
  return HK_OK;
}

hk_status hk_options_convert(hk_options *options) {
  if (options->text[OPT_NEIGHBOURS] && options->text[OPT_OFFSETS])
    return hk_fail(HK_BAD_INPUT, "give --neighbours or --offsets, not both");
  for (int option = 0; option < OPT_COUNT; option++)
    if (options->text[option])
      HK_TRY(convert((hk_option)option, options->text[option], options));
  return hk_family_check(&options->request.family);
}

void hk_options_free(hk_options *options) {
  free((void *)options->operands);
  free(options->follows);
  hk_request_free(&options->request);
}

static uint64_t hash_text(uint64_t hash, const char *text) {
  for (; text && *text; text++)
    hash = (hash ^ (unsigned char)*text) * 0x100000001b3U;
  return hk_split_mix(&hash);
}

uint64_t hk_options_fingerprint(const hk_options *options) {
  uint64_t hash = 0;
  for (int option = 0; option < OPT_COUNT; option++)
    if (OPTS_SAMPLES >> option & 1)
      hash = hash_text(hash, options->text[option]);
  for (size_t i = 0; i < options->operand_count; i++)
    hash = hash_text(hash, options->operands[i]);
  return hash;
}

hk_status hk_options_require(const hk_options *options, uint64_t required) {
  for (int option = 0; option < OPT_COUNT; option++)
    if (required >> option & 1 && !options->text[option])
      return hk_fail(HK_BAD_INPUT, "%s %s is missing; see --help", table[option].name,
                     table[option].value);
  return HK_OK;
}

void hk_options_print_help(FILE *file, uint64_t allowed, bool takes_lists) {
  for (int option = 0; option < OPT_COUNT; option++) {
    if (!((allowed | OPTS_ALWAYS) >> option & 1))
      continue;
    char usage[48];
    snprintf(usage, sizeof usage, "%s %s", table[option].name,
             table[option].value ? table[option].value : "");
    const bool is_list = takes_lists && (option == OPT_SIDES || option == OPT_P);
    fprintf(file, "  %-24s %s%s\n", usage, table[option].help,
            is_list ? "; also a list, or min:max:step" : "");
  }
}
