/* The one table of options. The program's parser and help, hk_job_set, hk_labeller_set, the man
 * page, the reference and Python's keywords all come from it. */
#ifndef HK_OPTIONS_TABLE_H
#define HK_OPTIONS_TABLE_H

#include "options/request.h"

/* The commands, as bits. HK_LABEL is also a labeller on volumes, and HK_SAMPLE one on samples. */
enum {
  HK_THRESHOLD = 1 << 0,
  HK_GROW = 1 << 1,
  HK_SWEEP = 1 << 2,
  HK_ESTIMATE = 1 << 3,
  HK_PLOT = 1 << 4,
  HK_CLUSTERS_COMMAND = 1 << 5,
  HK_LABEL = 1 << 6,
  HK_VERIFY = 1 << 7,
  HK_INFO = 1 << 8,
  HK_PAPER = 1 << 9,
  HK_SAMPLE = 1 << 10,
  HK_LATTICES = 1 << 11,
  HK_CURVES = 1 << 12,
  HK_EXPONENTS = 1 << 13
};

/* The traits of an option, as bits. */
enum {
  HK_PROGRAM_ONLY = 1 << 0,
  HK_LIBRARY_ONLY = 1 << 1,
  HK_NAMES_SAMPLES = 1 << 2,  /* all ranks of a job must be given the same value */
  HK_NEIGHBOURHOOD = 1 << 3,  /* a command line may have only one such option */
  HK_CAN_BE_OFF = 1 << 4,     /* on a labeller, the value "off" takes it back */
  HK_BEFORE_OPENING = 1 << 5, /* on a labeller, it cannot change while files are open */
  HK_WIDE = 1 << 6            /* the neighbours may go to the limits of a net */
};

/* The kinds of values. hk_value_types has a row for each. */
typedef enum {
  HK_SWITCH_VALUE,  /* a flag without a value; in the library "on" or "off" */
  HK_CHOICE_VALUE,  /* one of the option's choices */
  HK_COUNT_VALUE,   /* a whole number within the option's limits */
  HK_AMOUNT_VALUE,  /* a count that may be typed as 10k */
  HK_INDEX_VALUE,   /* a count that is stored as an hk_choice */
  HK_THREADS_VALUE, /* a count, or "auto" for 0 */
  HK_BYTES_VALUE,
  HK_SECONDS_VALUE,
  HK_TEXT_VALUE,
  HK_LATTICE_VALUE,
  HK_GRAPH_VALUE,
  HK_MASK_VALUE,
  HK_PATH_VALUE,
  HK_BOUND_VALUE,
  HK_VALUES_VALUE,
  HK_FRAME_VALUE,
  HK_CROP_VALUE,
  HK_VOXEL_VALUE,
  HK_SHAPE_VALUE,
  HK_DTYPE_VALUE,
  HK_NEIGHBOURS_VALUE,
  HK_OFFSETS_VALUE,
  HK_BOUNDARY_VALUE,
  HK_SIZES_VALUE,
  HK_GRID_VALUE,
  HK_MASS_VALUE,
  HK_ERROR_VALUE,
  HK_POSITIVE_VALUE,
  HK_AXES_VALUE,
  HK_KEEP_VALUE
} hk_value_kind;

/* A row of the table. One flag has several rows if it means different things to different commands.
 */
typedef struct {
  const char *flag, *value; /* as the help shows them; a switch has no value */
  uint32_t commands, traits;
  hk_value_kind kind;
  size_t offset, size; /* of its member of hk_request */
  const char *help;
  const char *fallback; /* NULL, or its default in words */
  const char *alias;
  uint64_t low, high;         /* the limits of a whole number */
  const char *const *choices; /* followed by NULL */
} hk_option;

typedef struct {
  /* Stores a value in the request, or leaves the request as it was. A `text` of NULL means "off".
   */
  hk_status (*parse)(const hk_option *option, const char *text, hk_request *request);
  const char *python_type;
  const char *joint; /* NULL, or what joins several items in one value */
  bool is_numeric;   /* input hints apply to it */
} hk_value_type;

enum { HK_MOST_OPTIONS = 128 };

/* The options, in the order of the help. A row without a flag ends the table. */
extern const hk_option hk_options[];
extern const hk_value_type hk_value_types[];

/* Finds the option that the library calls `name`, with or without its dashes, for any of
 * `commands`. `owner` names those commands in the message for an option that only others take. */
hk_status hk_option_find(const char *name, uint32_t commands, const char *owner,
                         const hk_option **option);
/* Sets an option from its text, or leaves the request as it was. It suggests what may have been
 * meant by a value that is invalid, and warns of one that is valid but rarely meant. */
hk_status hk_request_set(hk_request *request, const hk_option *option, const char *text);
/* Frees what the options have stored in a request. */
void hk_request_free(hk_request *request);

#endif
