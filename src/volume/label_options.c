#include "volume/label_options.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/number.h"

static hk_status set_bound(const char *what, const char *text, hk_bound *bound) {
  hk_bound read = {.given = text != NULL};
  const locale_t before = hk_use_plain_locale();
  const hk_status status = text ? hk_parse_real(what, text, &read.real) : HK_OK;
  read.whole = text ? strtold(text, NULL) : 0;
  hk_restore_locale(before);
  if (status == HK_OK)
    *bound = read;
  return status;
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

static hk_status set_wraps(const char *what, const char *text, uint32_t *wraps) {
  uint32_t axes = 0;
  for (const char *cursor = text; cursor;) {
    hk_text item;
    int axis;
    HK_TRY(hk_next_item(what, &cursor, ",", &item));
    HK_TRY(parse_axis(what, item.text, &axis));
    axes |= 1U << axis;
  }
  *wraps = axes;
  return HK_OK;
}

static hk_status set_keep(const char *what, const char *text, hk_mesh *mesh) {
  static const char *const kinds[] = {"all", "largest", "spanning", NULL};
  const char *number = text ? text : "all";
  hk_mesh read = {.min_size = mesh->min_size, .count = 1};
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
  *mesh = read;
  return HK_OK;
}

enum { VALUE, ABOVE, BELOW, PHASES, WRAP, MIN_SIZE, KEEP, OPTIONS };

static int find_option(const char *name) {
  static const char *const names[OPTIONS] = {"value", "above",    "below", "phases",
                                             "wrap",  "min-size", "keep"};
  int option = 0;
  while (option < OPTIONS && strcmp(name + strspn(name, "-"), names[option]) != 0)
    option++;
  return option;
}

bool hk_question_has(const char *name) {
  return find_option(name) < OPTIONS;
}

hk_status hk_question_set(hk_question *question, const char *name, const char *text) {
  switch (find_option(name)) {
  case VALUE:
    return set_bound(name, text, &question->condition.value);
  case ABOVE:
    return set_bound(name, text, &question->condition.above);
  case BELOW:
    return set_bound(name, text, &question->condition.below);
  case PHASES:
    question->phases = text != NULL;
    return HK_OK;
  case WRAP:
    return set_wraps(name, text, &question->wraps);
  case MIN_SIZE:
    return hk_parse_amount(name, text ? text : "0", 0, HK_MAX_SITES, &question->mesh.min_size);
  default:
    return set_keep(name, text, &question->mesh);
  }
}

/* Up to rank 3, the offsets with that many steps of 1 are the first shells. */
static hk_family of_rank(int dim, int rank) {
  hk_family family = hk_family_of(HK_MAX(dim, HK_MIN_DIM));
  family.neighbourhood.shells = rank > 3 ? HK_MOORE : (2U << HK_MIN(rank, dim)) - 2;
  return family;
}

hk_status hk_connectivity_parse(const char *what, const char *text, int dim,
                                hk_neighbourhood *neighbourhood) {
  const int ranks = HK_MIN(dim, 4);
  uint64_t number;
  char offered[64] = "2";
  HK_TRY(hk_parse_count(what, text, 1, 1000, &number));
  for (int rank = 1, length = 0; number > 3 && dim > 1 && rank <= ranks; rank++) {
    const hk_family family = of_rank(dim, rank);
    const uint32_t z = hk_neighbourhood_size(&family);
    length += snprintf(offered + length, sizeof offered - (size_t)length, "%s%u",
                       rank == 1       ? ""
                       : rank == ranks ? " or "
                                       : ", ",
                       z);
    if (z == number) {
      *neighbourhood = family.neighbourhood;
      return HK_OK;
    }
  }
  if (number > 3)
    return hk_fail(HK_BAD_INPUT, "%s: in %d dimension%s it is %s, or a rank from 1 to 3; not %.20s",
                   what, dim, dim == 1 ? "" : "s", offered, text);
  *neighbourhood = of_rank(dim, (int)number).neighbourhood;
  return HK_OK;
}

static hk_status no_such_axis(const char *what, int axis, int dim) {
  return hk_fail(HK_BAD_INPUT, "%s: there is no axis %d; the volume has the axes 0 to %d", what,
                 axis, dim - 1);
}

hk_status hk_question_fit(const hk_question *question, int dim, hk_family *family) {
  const hk_condition *condition = &question->condition;
  const uint32_t shells = family->neighbourhood.shells;
  const int axis = question->mesh.axis;
  if (condition->value.given && (condition->above.given || condition->below.given))
    return hk_fail(HK_BAD_INPUT, "give --value or a range with --above and --below, not both");
  if (question->wraps >> dim)
    return no_such_axis("--wrap", 31 - __builtin_clz(question->wraps), dim);
  if (axis >= dim)
    return no_such_axis("--keep", axis, dim);
  if (question->wraps && family->boundary != HK_OPEN)
    return hk_fail(HK_BAD_INPUT, "give --wrap or --boundary, not both");
  if (family->boundary == HK_CYLINDER && axis > 0)
    return hk_fail(HK_BAD_INPUT,
                   "--keep: nothing spans axis %d of a cylinder; with --wrap in "
                   "place of --boundary, the clusters that wind are kept",
                   axis);
  if (dim == 1 && shells != HK_NN && shells != HK_MOORE)
    return hk_fail(HK_BAD_INPUT, "a one-dimensional array can be labelled with NN or moore only");
  family->dim = HK_MAX(dim, HK_MIN_DIM);
  if (question->wraps) {
    family->boundary = HK_TORUS;
    family->open_axes = ~question->wraps & ((1U << family->dim) - 1);
  }
  HK_TRY(hk_family_check(family));
  /* A line has a second axis of side 1, round which it must not wind. */
  return dim == 1 ? hk_offsets_parse("1,0", &family->neighbourhood) : HK_OK;
}
