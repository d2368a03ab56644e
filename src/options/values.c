/* Parses each kind of value that an option can have. */
#include <ctype.h>
#include <inttypes.h>
#include <math.h>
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

static hk_status read_bound(const char *what, const char *text, hk_bound *bound) {
  *bound = (hk_bound){.given = text != NULL, .whole = text ? strtold(text, NULL) : 0};
  return text ? hk_parse_real(what, text, &bound->real) : HK_OK;
}

static hk_status parse_bound(const hk_option *option, const char *text, hk_request *request) {
  hk_bound bound;
  HK_TRY(read_bound(option->flag, text, &bound));
  return store(option, request, &bound);
}

/* A later item with a leading zero, as in 1,000 or 0,05, shows that no list was meant. */
static hk_status parse_values(const hk_option *option, const char *text, hk_request *request) {
  hk_condition read = request->label_options.condition;
  hk_text item;
  read.values[0].given = false;
  read.value_count = 0;
  for (const char *cursor = text; cursor;) {
    if (read.value_count == HK_MOST_VALUES)
      return hk_fail(HK_BAD_INPUT,
                     "%s takes at most %d values; for a range give --above and --below",
                     option->flag, HK_MOST_VALUES);
    HK_TRY(hk_next_item(option->flag, &cursor, ",", &item));
    if (read.value_count > 0 && item.text[0] == '0' && isdigit((unsigned char)item.text[1]))
      return hk_fail(HK_BAD_INPUT, "%s: '%.80s' is no list of numbers", option->flag, text);
    HK_TRY(read_bound(option->flag, item.text, &read.values[read.value_count++]));
  }
  request->label_options.condition = read;
  request->joined_values = (hk_bound){0};
  if (read.value_count == 2 && !strpbrk(text, ". ") && read.values[1].real >= 0) {
    const double first = read.values[0].real, second = copysign(read.values[1].real, first);
    const size_t digits = strlen(item.text);
    request->joined_values = (hk_bound){true, first + second / pow(10, (double)digits),
                                        digits == 3 && first != 0 ? 1000 * first + second : NAN};
  }
  return HK_OK;
}

static hk_status parse_frame(const hk_option *option, const char *text, hk_request *request) {
  const bool is_all = strcasecmp(text, "all") == 0;
  uint64_t number = 0;
  if (!is_all)
    HK_TRY(hk_parse_count(option->flag, text, 0, INT64_MAX, &number));
  request->frame = (hk_choice){true, number};
  request->all_frames = is_all;
  return HK_OK;
}

static hk_status parse_crop(const hk_option *option, const char *text, hk_request *request) {
  hk_crop crop = {0};
  if (text)
    HK_TRY(hk_crop_parse(option->flag, text, &crop));
  return store(option, request, &crop);
}

/* The sizes go from the slowest axis to x, and one stands for all three. */
static hk_status parse_voxel(const hk_option *option, const char *text, hk_request *request) {
  hk_calibration voxel = {0};
  int count = 0;
  for (const char *rest = text; rest; count++) {
    char *end;
    memmove(voxel.step + 1, voxel.step, 2 * sizeof *voxel.step);
    voxel.step[0] = strtod(rest, &end);
    end += strspn(end, " ");
    rest = *end == ',' || *end == 'x' ? end + 1 : NULL;
    voxel.unit = hk_unit_called(end, strlen(end));
    if (count == 3 || !(voxel.step[0] > 1e-30 && voxel.step[0] < 1e30) ||
        (!rest && *end && !voxel.unit))
      return hk_fail(HK_BAD_INPUT,
                     "%s: '%.80s' is not one to three sizes above 0 and a unit, as in 2.5um or "
                     "4x1x1nm",
                     option->flag, text);
  }
  if (count == 1)
    voxel.step[1] = voxel.step[2] = voxel.step[0];
  return store(option, request, &voxel);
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

/* A face is an axis and a sign: 0- is the first slice, and 0+ the last. */
static hk_status parse_face(const char *what, const char *text, hk_filter_criteria *criteria) {
  if (!text || strlen(text) != 2 || !strchr("-+", text[1]))
    return hk_fail(HK_BAD_INPUT,
                   "%s: touching needs a face, such as touching:0- for the first slice or "
                   "touching:0+ for the last",
                   what);
  HK_TRY(parse_axis(what, (char[]){text[0], '\0'}, &criteria->axis));
  criteria->faces = text[1] == '-' ? HK_LOW_FACE(criteria->axis) : HK_HIGH_FACE(criteria->axis);
  return HK_OK;
}

static hk_status parse_keep(const hk_option *option, const char *text, hk_request *request) {
  const char *what = option->flag;
  hk_filter_criteria *criteria = &request->label_options.criteria;
  static const char *const kinds[] = {"all", "largest", "spanning", "touching", "interior", NULL};
  const char *number = text ? text : "all";
  hk_filter_criteria read = {.min_size = criteria->min_size, .count = 1};
  hk_text kind;
  int choice;
  HK_TRY(hk_next_item(what, &number, ":", &kind));
  HK_TRY(hk_parse_choice(what, kind.text, kinds, &choice));
  read.keep = (hk_keep)choice;
  if (number && (read.keep == HK_KEEP_ALL || read.keep == HK_KEEP_INTERIOR))
    return hk_fail(HK_BAD_INPUT, "%s: %s takes no number", what, kinds[choice]);
  read.faces = read.keep == HK_KEEP_INTERIOR ? UINT32_MAX : 0;
  if (read.keep == HK_KEEP_TOUCHING)
    HK_TRY(parse_face(what, number, &read));
  else if (number)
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
    [HK_MASK_VALUE] = {parse_text, "Mask", NULL, false},
    [HK_VALUES_VALUE] = {parse_values, "SiteValues", NULL, true},
    [HK_FRAME_VALUE] = {parse_frame, "Number", NULL, true},
    [HK_CROP_VALUE] = {parse_crop, "Crop", NULL, false},
    [HK_VOXEL_VALUE] = {parse_voxel, "Numbers", "x", false},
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
