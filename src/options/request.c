#include "options/request.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "base/log.h"
#include "base/machine.h"
#include "base/number.h"
#include "base/spelling.h"
#include "lattice/field.h"
#include "options/input_hints.h"

enum { DEFAULT_DIM = 4 };

hk_request hk_request_defaults(void) {
  return (hk_request){.family = hk_family_of(DEFAULT_DIM),
                      .seed = 1,
                      .last_stage = 16,
                      .max_time = INFINITY,
                      .checkpoint_every = 30,
                      .world = hk_world_alone(),
                      .start = hk_now()};
}

void hk_request_free(hk_request *request) {
  hk_grid_free(&request->grid);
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

static hk_status set_sizes(hk_request *request, const char *what, const char *text) {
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

static hk_status set_shape(hk_request *request, const char *what, const char *text) {
  uint64_t shape[HK_MAX_DIM] = {0};
  int dim;
  HK_TRY(hk_shape_parse(what, text, shape, &dim));
  memcpy(request->shape, shape, sizeof shape);
  request->shape_dim = dim;
  return HK_OK;
}

static hk_status set_grid(hk_request *request, const char *what, const char *text) {
  hk_grid grid = {0};
  HK_TRY(hk_grid_parse(what, text, &grid));
  hk_grid_free(&request->grid);
  request->grid = grid;
  return HK_OK;
}

static hk_status set_dim(hk_request *request, const char *what, const char *text) {
  uint64_t dim;
  HK_TRY(hk_parse_count(what, text, HK_MIN_DIM, HK_MAX_DIM, &dim));
  request->family.dim = (int)dim;
  request->dim_given = true;
  return HK_OK;
}

static hk_status set_mass(hk_request *request, const char *what, const char *text) {
  uint64_t number;
  const bool as_power = strncmp(text, "2^", 2) == 0;
  if (as_power && hk_parse_count(what, text + 2, 0, HK_LAST_STAGE, &number) != HK_OK)
    return hk_fail(HK_BAD_INPUT, "%s: '%.80s' is not one of 2^0 to 2^32", what, text);
  if (as_power)
    number = hk_mass_at((int)number);
  else
    HK_TRY(hk_parse_amount(what, text, 1, hk_mass_at(HK_LAST_STAGE), &number));
  const int below = 63 - __builtin_clzll(number);
  if (number != hk_mass_at(below))
    return hk_fail(HK_BAD_INPUT,
                   "%s: %.80s is not a power of two; the nearest are %" PRIu64
                   " (2^%d) and %" PRIu64 " (2^%d)",
                   what, text, hk_mass_at(below), below, hk_mass_at(below + 1), below + 1);
  request->last_stage = below;
  return HK_OK;
}

static hk_status set_approach(hk_request *request, const char *what, const char *text) {
  static const char *const names[] = {"spanning", "wrapping", "growth", NULL};
  int choice;
  HK_TRY(hk_parse_choice(what, text, names, &choice));
  request->by = (hk_approach)choice;
  return HK_OK;
}

/* The field's values are 2.3e-10 apart. */
static hk_status set_error(hk_request *request, const char *what, const char *text) {
  double error;
  HK_TRY(hk_parse_real(what, text, &error));
  if (error < 1e-10 || error >= 1)
    return hk_fail(HK_BAD_INPUT, "%s: %.80s is not from 1e-10 to below 1, such as 1e-6", what,
                   text);
  request->error = error;
  return HK_OK;
}

static hk_status set_seconds(double *field, const char *what, const char *text) {
  double seconds;
  HK_TRY(hk_parse_seconds(what, text, &seconds));
  *field = seconds;
  return HK_OK;
}

static bool is(const char *what, const char *name) {
  return strcmp(what + strspn(what, "-"), name) == 0;
}

/* An option that a labeller has too. */
static hk_status set_shared(hk_request *request, const char *what, const char *text) {
  hk_family *family = &request->family;
  HK_TRY(hk_settings_set(&request->settings, family, what + strspn(what, "-"), text));
  request->boundary_given |= is(what, "boundary");
  if (is(what, "neighbours") || is(what, "neighbors") || is(what, "offsets"))
    request->names_crystal = hk_is_among(text, "fcc|bcc");
  if (!request->dim_given)
    family->dim = family->neighbourhood.dim ? family->neighbourhood.dim : DEFAULT_DIM;
  return HK_OK;
}

static hk_status set(hk_request *request, const char *what, const char *text) {
  if (is(what, "L") || is(what, "size"))
    return set_sizes(request, what, text);
  if (is(what, "shape"))
    return set_shape(request, what, text);
  if (is(what, "p"))
    return set_grid(request, what, text);
  if (is(what, "dim"))
    return set_dim(request, what, text);
  if (is(what, "mass"))
    return set_mass(request, what, text);
  if (is(what, "by"))
    return set_approach(request, what, text);
  if (is(what, "error"))
    return set_error(request, what, text);
  if (is(what, "n") || is(what, "samples"))
    return hk_parse_amount(what, text, 1, HK_MAX_SAMPLES, &request->samples);
  if (is(what, "seed"))
    return hk_parse_count(what, text, 0, UINT64_MAX, &request->seed);
  if (is(what, "first-sample"))
    return hk_parse_amount(what, text, 0, HK_MAX_SAMPLES - 1, &request->first);
  if (is(what, "threads"))
    return hk_parse_threads(what, text, &request->threads);
  if (is(what, "verify-every"))
    return hk_parse_amount(what, text, 1, HK_MAX_SAMPLES, &request->settings.verify_every);
  if (is(what, "time"))
    return set_seconds(&request->time, what, text);
  if (is(what, "max-time"))
    return set_seconds(&request->max_time, what, text);
  if (is(what, "checkpoint-every"))
    return set_seconds(&request->checkpoint_every, what, text);
  return set_shared(request, what, text);
}

static bool takes_range(const char *what) {
  return is(what, "p") || is(what, "L") || is(what, "size");
}

static bool would_be_valid(const char *what, const char *text) {
  hk_request trial = hk_request_defaults();
  const bool valid = set(&trial, what, text) == HK_OK;
  hk_request_free(&trial);
  return valid;
}

hk_status hk_request_set(hk_request *request, const char *name, const char *value) {
  const hk_status status = set(request, name, value);
  char reason[HK_MESSAGE_SIZE];
  snprintf(reason, sizeof reason, "%s", hk_last_error());
  hk_respelling meant;
  for (int habit = 0; habit < HK_HABITS; habit++) {
    if (is(name, "offsets") || is(name, "shape") ||
        (habit == HK_STEP_IN_THE_MIDDLE && !takes_range(name)))
      continue;
    if (!hk_respell((hk_habit)habit, value, status == HK_OK, &meant) ||
        !would_be_valid(name, meant.text))
      continue;
    if (status != HK_OK)
      return hk_fail(status, "%s; did you mean %s %s?", reason, name, meant.text);
    hk_warn("%s %s is %s; did you mean %s %s?", name, value, meant.as_typed, name, meant.text);
    return HK_OK;
  }
  return status == HK_OK ? HK_OK : hk_fail(status, "%s", reason);
}

void hk_request_warn_of_dimension(const hk_request *request) {
  if (request->names_crystal && !request->dim_given && request->shape_dim == 0)
    hk_warn("without --dim, %s is the lattice of that name in 4D; for the crystal give --dim 3",
            request->family.neighbourhood.shells == HK_BCC ? "bcc" : "fcc");
}

hk_status hk_request_samples(const hk_request *request, hk_samples *samples, double *p) {
  hk_family family = request->family;
  *samples = (hk_samples){
      .seed = request->seed, .first = request->first, .count = HK_MAX(request->samples, 1)};
  if (request->size_count + (request->shape_dim > 0) != 1)
    return hk_fail(HK_BAD_INPUT, "give one lattice, by -L or by --shape");
  if (request->shape_dim > 0 && request->dim_given && request->shape_dim != family.dim)
    return hk_fail(HK_BAD_INPUT, "--shape has %d sides, but --dim is %d", request->shape_dim,
                   family.dim);
  if (request->shape_dim > 0) {
    family.dim = request->shape_dim;
    HK_TRY(hk_lattice_box(family, request->shape, &samples->lattice));
  } else {
    HK_TRY(hk_lattice_cube(family, request->sizes[0], &samples->lattice));
  }
  if (request->grid.points == 0)
    return hk_fail(HK_BAD_INPUT, "-p P is missing");
  if (request->grid.points > 1)
    return hk_fail(HK_BAD_INPUT, "-p takes one value here; sweep takes many");
  *p = request->grid.p[0];
  return hk_samples_check(samples);
}
