#include "lattice/names.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/number.h"
#include "lattice/neighbourhood.h"

#define LIST_START "offsets:"
#define TRIANGULAR "0_1+1_0+1_1"

/* How a list is written: what joins an offset's steps, and what may stand between offsets. */
typedef struct {
  const char *what;
  char joint;
  const char *gaps;
} notation;

static const notation typed = {"offsets", ',', " \t\r\n;"}, named = {"neighbours", '_', "+"};

/* Returns what follows them. */
static const char *scan_steps(notation style, const char *text, bool spaced, long *steps,
                              int *dim) {
  for (*dim = 0;; text += 1 + (spaced ? strspn(text + 1, " ") : 0)) {
    char *end;
    if (!strspn(text + (*text == '-' || *text == '+'), "0123456789"))
      return NULL;
    steps[HK_MIN(*dim, HK_MAX_DIM)] = strtol(text, &end, 10);
    ++*dim;
    text = end;
    if (*text != style.joint)
      return text;
  }
}

/* Reads one offset, which may stand in brackets, and moves `*cursor` to the next. */
static hk_status read_offset(notation style, const char **cursor, int *dim, hk_offset *offset) {
  const char *start = *cursor;
  const bool bracketed = *start == '(' || *start == '[';
  long steps[HK_MAX_DIM + 1];
  const char *end = scan_steps(style, start + bracketed, bracketed, steps, dim);
  if (!end || !(bracketed ? *end == (*start == '(' ? ')' : ']') : strchr(style.gaps, *end) != NULL))
    return hk_fail(HK_BAD_INPUT,
                   "%s: cannot read '%.40s'; write whole steps as in --offsets \"1,0 0,1 1,-1\"",
                   style.what, start);
  end += bracketed;
  const int length = (int)HK_MIN(end - start, 40);
  if (*dim < HK_MIN_DIM || *dim > HK_MAX_DIM)
    return hk_fail(HK_BAD_INPUT,
                   "%s: %.*s has %d step%s; an offset has one for each of 2 to 6 axes", style.what,
                   length, start, *dim, *dim == 1 ? "" : "s");
  bool moves = false;
  *offset = (hk_offset){{0}};
  for (int axis = 0; axis < *dim; axis++) {
    if (steps[axis] < -HK_MAX_REACH || steps[axis] > HK_MAX_REACH)
      return hk_fail(HK_BAD_INPUT, "%s: %.*s is too long; the limit for a step is %d", style.what,
                     length, start, HK_MAX_REACH);
    offset->step[axis] = (int)steps[axis];
    moves |= steps[axis] != 0;
  }
  if (!moves)
    return hk_fail(HK_BAD_INPUT, "%s: %.*s is zero, and leads to no neighbour", style.what, length,
                   start);
  end += bracketed && *end == ',';
  *cursor = end + strspn(end, style.gaps);
  return HK_OK;
}

static hk_status read_codes(notation style, const char *text, int *dim, hk_buffer *codes) {
  for (text += strspn(text, style.gaps); *text;) {
    hk_offset offset;
    int own;
    HK_TRY(read_offset(style, &text, &own, &offset));
    if (codes->size > 0 && own != *dim)
      return hk_fail(HK_BAD_INPUT, "%s: offset %zu has %d steps, but the first has %d", style.what,
                     codes->size / sizeof(uint32_t) + 1, own, *dim);
    *dim = own;
    const hk_offset opposite = hk_offset_opposite(offset);
    const uint32_t forward = HK_MAX(hk_offset_code(own, &offset), hk_offset_code(own, &opposite));
    HK_TRY(hk_buffer_append(codes, &forward, sizeof forward));
  }
  return codes->size > 0 ? HK_OK : hk_fail(HK_BAD_INPUT, "%s: the list is empty", style.what);
}

static int compare_codes(const void *a, const void *b) {
  return HK_COMPARE(*(const uint32_t *)a, *(const uint32_t *)b);
}

static hk_status take_codes(notation style, int dim, uint32_t *codes, size_t listed,
                            hk_neighbourhood *neighbourhood) {
  size_t count = 1;
  qsort(codes, listed, sizeof *codes, compare_codes);
  for (size_t i = 1; i < listed; i++)
    if (codes[i] != codes[count - 1])
      codes[count++] = codes[i];
  const uint32_t shells = hk_shells_with(dim, codes, count);
  if (!shells && count > HK_MAX_OFFSETS)
    return hk_fail(HK_BAD_INPUT,
                   "%s: %zu offsets are too many; the limit is %d, not counting their opposites",
                   style.what, count, HK_MAX_OFFSETS);
  *neighbourhood = (hk_neighbourhood){shells, (uint16_t)dim, (uint16_t)(shells ? 0 : count), {0}};
  memcpy(neighbourhood->forward, codes, neighbourhood->count * sizeof *codes);
  return HK_OK;
}

static hk_status parse_list(notation style, const char *text, hk_neighbourhood *neighbourhood) {
  HK_SCOPED hk_buffer codes = {0};
  int dim = 0;
  HK_TRY(read_codes(style, text, &dim, &codes));
  return take_codes(style, dim, codes.data, codes.size / sizeof(uint32_t), neighbourhood);
}

hk_status hk_offsets_parse(const char *text, hk_neighbourhood *neighbourhood) {
  return parse_list(typed, text, neighbourhood);
}

/* 0 if `name` is no shell. */
static int shell_number(const char *name) {
  if (strcasecmp(name, "NN") == 0)
    return 1;
  const bool numbered = name[0] >= '1' && name[0] <= '0' + HK_MAX_SHELL;
  return numbered && (!name[1] || strcasecmp(name + 1, "NN") == 0) ? name[0] - '0' : 0;
}

hk_status hk_neighbourhood_parse(const char *text, hk_neighbourhood *neighbourhood) {
  if (strncasecmp(text, LIST_START, strlen(LIST_START)) == 0)
    return parse_list(named, text + strlen(LIST_START), neighbourhood);
  if (strcasecmp(text, "triangular") == 0)
    return parse_list(named, TRIANGULAR, neighbourhood);
  uint32_t shells = strcasecmp(text, "moore") == 0 ? HK_MOORE
                    : strcasecmp(text, "bcc") == 0 ? HK_BCC
                    : strcasecmp(text, "fcc") == 0 ? 1U << 2
                                                   : 0;
  for (const char *cursor = shells ? NULL : text; cursor;) {
    hk_text name;
    HK_TRY(hk_next_item("neighbours", &cursor, "+,", &name));
    const int shell = shell_number(name.text);
    const bool counts = strlen(name.text) > 1 && !name.text[strspn(name.text, "0123456789")];
    if (!shell && counts)
      return hk_fail(HK_BAD_INPUT,
                     "neighbours: unknown shell '%s'; shells go from 1 to 9, and label takes a "
                     "number of touching sites as --connectivity",
                     name.text);
    if (!shell)
      return hk_fail(HK_BAD_INPUT,
                     "neighbours: unknown shell '%s'; join NN, 2NN, ... 9NN with +, or give "
                     "moore, triangular, bcc or fcc alone, or use --offsets",
                     name.text);
    shells |= 1U << shell;
  }
  *neighbourhood = (hk_neighbourhood){.shells = shells};
  return HK_OK;
}

static hk_long_name name_list(const hk_neighbourhood *list) {
  hk_long_name name = {LIST_START};
  char *const start = name.text + strlen(LIST_START), *end = start;
  for (size_t k = 0; k < list->count; k++) {
    const hk_offset offset = hk_offset_of_code(list->dim, list->forward[k]);
    for (int axis = 0; axis < list->dim; axis++) {
      if (end > start)
        *end++ = axis == 0 ? '+' : '_';
      if (offset.step[axis] < 0)
        *end++ = '-';
      *end++ = (char)('0' + abs(offset.step[axis]));
    }
  }
  return strcmp(start, TRIANGULAR) == 0 ? (hk_long_name){"triangular"} : name;
}

hk_long_name hk_neighbours_name(const hk_lattice_type *type) {
  const uint32_t shells = hk_shells_of(type);
  if (shells == 0)
    return name_list(&type->neighbourhood);
  if (shells == HK_MOORE || shells == HK_BCC)
    return shells == HK_MOORE ? (hk_long_name){"moore"} : (hk_long_name){"bcc"};
  hk_long_name name = {""};
  char *end = name.text;
  for (int shell = HK_MAX_SHELL; shell >= 1; shell--) {
    if (!(shells >> shell & 1))
      continue;
    if (end != name.text)
      *end++ = '+';
    if (shell > 1)
      *end++ = (char)('0' + shell);
    *end++ = 'N';
    *end++ = 'N';
  }
  return name;
}

hk_text hk_growth_name(const hk_lattice_type *type) {
  const hk_long_name neighbours = hk_neighbours_name(type);
  hk_text name;
  snprintf(name.text, sizeof name.text, "%dD %.40s%s%s", type->dim, neighbours.text,
           strlen(neighbours.text) > 40 ? "..." : "", type->model == HK_BOND ? " bond" : "");
  return name;
}

hk_text hk_lattice_type_name(const hk_lattice_type *type) {
  hk_text name;
  snprintf(name.text, sizeof name.text, "%.52s %s", hk_growth_name(type).text,
           hk_boundary_names[type->boundary]);
  return name;
}
