/* Parses each kind of value that an option can have. */
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/machine.h"
#include "base/number.h"
#include "base/spelling.h"
#include "lattice/nets/choice.h"
#include "options/table.h"

/* The machine is little-endian, so a narrower integer takes the first bytes of a wider one. */
static hk_status store(const hk_option *option, hk_request *request, const void *value) {
  memcpy((char *)request + option->offset, value, option->size);
  return HK_OK;
}

static hk_status parse_choice(const hk_option *option, const char *text, hk_request *request) {
  static const char *const states[] = {"off", "on", NULL};
  int choice;
  HK_TRY(hk_parse_choice(option->flag, text, option->choices ? option->choices : states, &choice));
  return store(option, request, &choice);
}

static hk_status parse_whole(const hk_option *option, const char *text, hk_request *request) {
  uint64_t number = 0;
  if (text && !(option->kind == HK_THREADS_VALUE && strcasecmp(text, "auto") == 0))
    HK_TRY((option->kind == HK_AMOUNT_VALUE ? hk_parse_amount : hk_parse_count)(
        option->flag, text, option->low, option->high, &number));
  const hk_choice index = {true, number};
  return store(option, request, option->kind == HK_INDEX_VALUE ? (const void *)&index : &number);
}

static hk_status parse_bytes(const hk_option *option, const char *text, hk_request *request) {
  uint64_t bytes;
  HK_TRY(hk_parse_bytes(option->flag, text, &bytes));
  return store(option, request, &bytes);
}

static hk_status parse_seconds(const hk_option *option, const char *text, hk_request *request) {
  double seconds;
  HK_TRY(hk_parse_seconds(option->flag, text, &seconds));
  return store(option, request, &seconds);
}

static hk_status parse_text(const hk_option *option, const char *text, hk_request *request) {
  return hk_keep_copy(text, (char **)((char *)request + option->offset));
}

static hk_status parse_bound(const hk_option *option, const char *text, hk_request *request) {
  hk_bound bound = {.given = text != NULL, .whole = text ? strtold(text, NULL) : 0};
  if (text)
    HK_TRY(hk_parse_real(option->flag, text, &bound.real));
  return store(option, request, &bound);
}

static hk_status parse_shape(const hk_option *option, const char *text, hk_request *request) {
  hk_volume_form box = {.dtype = request->box.dtype};
  HK_TRY(hk_shape_parse(option->flag, text, box.shape, &box.dim));
  return store(option, request, &box);
}

static hk_status parse_dtype(const hk_option *option, const char *text, hk_request *request) {
  return hk_dtype_parse(text, (hk_dtype *)((char *)request + option->offset));
}

/* Neighbours past the limits of a neighbourhood are kept as text, until the lattice is known. */
static hk_status parse_neighbours(const hk_option *option, const char *text, hk_request *request) {
  const char *typed = text + strspn(text, " ");
  const bool is_list = option->kind == HK_OFFSETS_VALUE || hk_names_offsets(text);
  const hk_status status = (option->kind == HK_OFFSETS_VALUE
                                ? hk_offsets_parse
                                : hk_neighbourhood_parse)(text, &request->type.neighbourhood);
  int dim;
  if (status != HK_OK && !(option->traits & HK_WIDE))
    return status;
  if (status != HK_OK) {
    HK_TRY(hk_check_wide_neighbours(text, is_list, &dim));
    request->type.neighbourhood = (hk_neighbourhood){HK_NN, .dim = (uint16_t)dim};
  }
  HK_TRY(hk_keep_copy(status == HK_OK ? NULL : text, &request->wide_neighbours));
  request->wide_is_list = is_list;
  request->connectivity = 0;
  request->names_crystal = hk_is_among(text, "fcc|bcc");
  request->lone_shell = (char)(*typed && !typed[1 + strspn(typed + 1, " ")] ? *typed : 0);
  return HK_OK;
}

static hk_status parse_boundary(const hk_option *option, const char *text, hk_request *request) {
  HK_TRY(parse_choice(option, strcasecmp(text, "periodic") == 0 ? "torus" : text, request));
  request->boundary_given = true;
  return HK_OK;
}

typedef struct {
  double sides[HK_MAX_SIZES];
  size_t count;
} size_list;

/* One size, or min:max:step with both ends, as for p. */
static hk_status add_sizes(const char *what, const char *text, size_list *list) {
  uint64_t parts[3] = {0};
  size_t count = 0;
  for (const char *cursor = text; cursor; count++) {
    hk_text part;
    HK_TRY(hk_next_item(what, &cursor, ":", &part));
    if (count < HK_COUNT(parts))
      HK_TRY(hk_parse_amount(what, part.text, 1, HK_MAX_SIDE, &parts[count]));
  }
  if (count != 1 && count != 3)
    return hk_fail(HK_BAD_INPUT, "%s: '%.80s' is not min:max:step", what, text);
  const uint64_t high = parts[count == 3], step = HK_MAX(parts[2], 1);
  if (parts[0] > high)
    return hk_fail(HK_BAD_INPUT, "%s: in '%.80s' the minimum is above the maximum", what, text);
  for (uint64_t side = parts[0]; side < high + step; side += step) {
    if (list->count == HK_MAX_SIZES)
      return hk_fail(HK_BAD_INPUT, "%s: more than %d sizes", what, HK_MAX_SIZES);
    list->sides[list->count++] = (double)HK_MIN(side, high);
  }
  return HK_OK;
}

static hk_status parse_sizes(const hk_option *option, const char *text, hk_request *request) {
  const char *what = option->flag;
  size_list list = {.count = 0};
  for (const char *cursor = text; cursor;) {
    hk_text item;
    HK_TRY(hk_next_item(what, &cursor, ",", &item));
    HK_TRY(add_sizes(what, item.text, &list));
  }
  request->size_count = hk_sort_distinct(list.sides, list.count);
  for (size_t i = 0; i < request->size_count; i++)
    request->sizes[i] = (uint32_t)list.sides[i];
  return HK_OK;
}

static hk_status parse_grid(const hk_option *option, const char *text, hk_request *request) {
  const char *what = option->flag;
  hk_grid grid = {0};
  HK_TRY(hk_grid_parse(what, text, &grid));
  hk_grid_free(&request->grid);
  request->grid = grid;
  return HK_OK;
}

static hk_status parse_mass(const hk_option *option, const char *text, hk_request *request) {
  const char *what = option->flag;
  uint64_t number;
  const bool as_power = strncmp(text, "2^", 2) == 0;
  if (as_power && hk_parse_count(what, text + 2, 0, HK_MAX_LOG2_MASS, &number) != HK_OK)
    return hk_fail(HK_BAD_INPUT, "%s: '%.80s' is not one of 2^0 to 2^32", what, text);
  if (as_power)
    number = hk_mass_at((int)number);
  else
    HK_TRY(hk_parse_amount(what, text, 1, hk_mass_at(HK_MAX_LOG2_MASS), &number));
  const int below = 63 - __builtin_clzll(number);
  if (number != hk_mass_at(below))
    return hk_fail(HK_BAD_INPUT,
                   "%s: %.80s is not a power of two; the nearest are %" PRIu64
                   " (2^%d) and %" PRIu64 " (2^%d)",
                   what, text, hk_mass_at(below), below, hk_mass_at(below + 1), below + 1);
  request->log2_mass = below;
  return HK_OK;
}

/* Exponents are often fractions, such as 91/48. */
static hk_status parse_positive(const hk_option *option, const char *text, hk_request *request) {
  double parts[] = {1, 1};
  const char *cursor = text;
  for (size_t i = 0; i < HK_COUNT(parts) && cursor; i++) {
    hk_text part;
    HK_TRY(hk_next_item(option->flag, &cursor, "/", &part));
    HK_TRY(hk_parse_real(option->flag, part.text, &parts[i]));
  }
  const double value = parts[0] / parts[1];
  if (cursor || !(value > 0 && value <= (double)option->high))
    return hk_fail(HK_BAD_INPUT, "%s: %.80s is not above 0 and at most %d", option->flag, text,
                   (int)option->high);
  memcpy((char *)request + option->offset, &value, sizeof value);
  return HK_OK;
}

/* The roots of a transfer matrix have 15 decimals. */
static hk_status parse_error(const hk_option *option, const char *text, hk_request *request) {
  const char *what = option->flag;
  double error;
  HK_TRY(hk_parse_real(what, text, &error));
  if (error < 1e-15 || error >= 1)
    return hk_fail(HK_BAD_INPUT, "%s: %.80s is not from 1e-15 to below 1, such as 1e-6", what,
                   text);
  request->error = error;
  return HK_OK;
}

static hk_status parse_axis(const char *what, const char *text, int *axis) {
  uint64_t number;
  if (text[0] && !text[1] && strchr("xyzXYZ", text[0]))
    return hk_fail(HK_BAD_INPUT, "%s: axes go by number; in a stack z is 0, y is 1 and x is 2",
                   what);
  HK_TRY(hk_parse_count(what, text, 0, HK_MAX_DIM - 1, &number));
  *axis = (int)number;
  return HK_OK;
}

static hk_status parse_axes(const hk_option *option, const char *text, hk_request *request) {
  const char *what = option->flag;
  uint32_t axes = 0;
  for (const char *cursor = text; cursor;) {
    hk_text item;
    int axis;
    HK_TRY(hk_next_item(what, &cursor, ",", &item));
    HK_TRY(parse_axis(what, item.text, &axis));
    axes |= 1U << axis;
  }
  request->label_options.wraps = axes;
  return HK_OK;
}

static hk_status parse_keep(const hk_option *option, const char *text, hk_request *request) {
  const char *what = option->flag;
  hk_filter_criteria *criteria = &request->label_options.criteria;
  static const char *const kinds[] = {"all", "largest", "spanning", NULL};
  const char *number = text ? text : "all";
  hk_filter_criteria read = {.min_size = criteria->min_size, .count = 1};
  hk_text kind;
  int choice;
  HK_TRY(hk_next_item(what, &number, ":", &kind));
  HK_TRY(hk_parse_choice(what, kind.text, kinds, &choice));
  read.keep = (hk_keep)choice;
  if (number && read.keep == HK_KEEP_ALL)
    return hk_fail(HK_BAD_INPUT, "%s: all takes no number", what);
  if (number)
    HK_TRY(read.keep == HK_KEEP_LARGEST
               ? hk_parse_amount(what, number, 1, HK_MAX_SITES, &read.count)
               : parse_axis(what, number, &read.axis));
  *criteria = read;
  return HK_OK;
}

const hk_value_type hk_value_types[] = {
    [HK_SWITCH_VALUE] = {parse_choice, "Switch", NULL, false},
    [HK_CHOICE_VALUE] = {parse_choice, "Word", NULL, false},
    [HK_COUNT_VALUE] = {parse_whole, "Number", NULL, true},
    [HK_AMOUNT_VALUE] = {parse_whole, "Number", NULL, true},
    [HK_INDEX_VALUE] = {parse_whole, "Number", NULL, true},
    [HK_THREADS_VALUE] = {parse_whole, "Number", NULL, true},
    [HK_BYTES_VALUE] = {parse_bytes, "Number", NULL, true},
    [HK_SECONDS_VALUE] = {parse_seconds, "Duration", NULL, true},
    [HK_TEXT_VALUE] = {parse_text, "Word", NULL, false},
    [HK_LATTICE_VALUE] = {parse_text, "Lattices", NULL, false},
    [HK_GRAPH_VALUE] = {parse_text, "Graph", NULL, false},
    [HK_PATH_VALUE] = {parse_text, "File", NULL, false},
    [HK_BOUND_VALUE] = {parse_bound, "SiteValue", NULL, true},
    [HK_SHAPE_VALUE] = {parse_shape, "Numbers", "x", false},
    [HK_DTYPE_VALUE] = {parse_dtype, "DType", NULL, false},
    [HK_NEIGHBOURS_VALUE] = {parse_neighbours, "Numbers", "+", false},
    [HK_OFFSETS_VALUE] = {parse_neighbours, "Offsets", " ", false},
    [HK_BOUNDARY_VALUE] = {parse_boundary, "Word", NULL, false},
    [HK_SIZES_VALUE] = {parse_sizes, "Numbers", ",", true},
    [HK_GRID_VALUE] = {parse_grid, "Numbers", ",", true},
    [HK_MASS_VALUE] = {parse_mass, "Number", NULL, true},
    [HK_ERROR_VALUE] = {parse_error, "Number", NULL, true},
    [HK_POSITIVE_VALUE] = {parse_positive, "Number", NULL, true},
    [HK_AXES_VALUE] = {parse_axes, "Axes", ",", false},
    [HK_KEEP_VALUE] = {parse_keep, "Word", NULL, false}};
