#include "lattice/names.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/number.h"
#include "lattice/neighbourhood.h"
#include "lattice/shells.h"

#define LIST_START "offsets:"
#define TRIANGULAR "0_1+1_0+1_1"

/* How a list is written: what joins an offset's steps, and what may stand between offsets. */
typedef struct {
  const char *what;
  char joint;
  const char *gaps;
  bool wide; /* it has the limits of a net, and not those of a neighbourhood */
} notation;

static const notation typed = {"offsets", ',', " \t\r\n;", false},
                      named = {"neighbours", '_', "+", false};

/* Returns what follows the steps. */
static const char *scan_steps(notation style, const char *text, bool spaced, long *steps,
                              int *dim) {
  for (*dim = 0;; text += 1 + (spaced ? strspn(text + 1, " ") : 0)) {
    char *end;
    if (!strspn(text + (*text == '-' || *text == '+'), "0123456789"))
      return NULL;
    steps[HK_MIN(*dim, HK_MAX_NET_DIM)] = strtol(text, &end, 10);
    ++*dim;
    text = end;
    if (*text != style.joint)
      return text;
  }
}

/* Reads one offset, which may stand in brackets, and moves `*cursor` to the next. */
static hk_status read_offset(notation style, const char **cursor, int *dim, hk_edge *offset) {
  const char *start = *cursor, *further = style.wide ? "" : "; growth takes more";
  const bool bracketed = *start == '(' || *start == '[';
  const int most_dim = style.wide ? HK_MAX_NET_DIM : HK_MAX_DIM,
            longest = style.wide ? HK_MAX_SHIFT : HK_MAX_REACH;
  long steps[HK_MAX_NET_DIM + 1];
  const char *end = scan_steps(style, start + bracketed, bracketed, steps, dim);
  if (!end || !(bracketed ? *end == (*start == '(' ? ')' : ']') : strchr(style.gaps, *end) != NULL))
    return hk_fail(HK_BAD_INPUT,
                   "%s: cannot read '%.40s'; write whole steps as in --offsets \"1,0 0,1 1,-1\"",
                   style.what, start);
  end += bracketed;
  const int length = (int)HK_MIN(end - start, 40);
  if (*dim < HK_MIN_DIM || *dim > most_dim)
    return hk_fail(HK_BAD_INPUT,
                   "%s: %.*s has %d step%s; an offset has one for each of 2 to %d axes%s",
                   style.what, length, start, *dim, *dim == 1 ? "" : "s", most_dim, further);
  bool moves = false;
  *offset = (hk_edge){0};
  for (int axis = 0; axis < *dim; axis++) {
    if (steps[axis] < -longest || steps[axis] > longest)
      return hk_fail(HK_BAD_INPUT, "%s: %.*s is too long; the limit for a step is %d%s", style.what,
                     length, start, longest, further);
    offset->shift[axis] = (int16_t)steps[axis];
    moves |= steps[axis] != 0;
  }
  if (!moves)
    return hk_fail(HK_BAD_INPUT, "%s: %.*s is zero, and leads to no neighbour", style.what, length,
                   start);
  end += bracketed && *end == ',';
  *cursor = end + strspn(end, style.gaps);
  return HK_OK;
}

/* Fills the empty `edges` with the distinct forward offsets, in rising order. */
static hk_status read_offsets(notation style, const char *text, int *dim, hk_buffer *edges) {
  for (text += strspn(text, style.gaps); *text;) {
    hk_edge offset;
    int own;
    HK_TRY(read_offset(style, &text, &own, &offset));
    if (edges->size > 0 && own != *dim)
      return hk_fail(HK_BAD_INPUT, "%s: offset %zu has %d steps, but the first has %d", style.what,
                     edges->size / sizeof offset + 1, own, *dim);
    *dim = own;
    offset = hk_edge_forward(offset);
    HK_TRY(hk_buffer_append(edges, &offset, sizeof offset));
  }
  if (edges->size == 0)
    return hk_fail(HK_BAD_INPUT, "%s: the list is empty", style.what);
  hk_edge *list = edges->data;
  size_t count = 1;
  qsort(list, edges->size / sizeof *list, sizeof *list, hk_compare_edges);
  for (size_t i = 1; i < edges->size / sizeof *list; i++)
    if (hk_compare_edges(&list[i], &list[count - 1]) != 0)
      list[count++] = list[i];
  edges->size = count * sizeof *list;
  return HK_OK;
}

hk_status hk_neighbourhood_of(int dim, const hk_edge *edges, size_t count,
                              hk_neighbourhood *neighbourhood) {
  HK_SCOPED hk_buffer room = {0};
  HK_TRY(hk_buffer_zero(&room, count * sizeof(uint32_t), NULL));
  uint32_t *codes = room.data;
  for (size_t i = 0; i < count; i++) {
    hk_offset offset;
    for (int axis = 0; axis < HK_MAX_DIM; axis++)
      offset.step[axis] = edges[i].shift[axis];
    codes[i] = hk_offset_code(dim, &offset);
  }
  const uint32_t shells = hk_shells_with(dim, codes, count);
  if (!shells && count > HK_MAX_OFFSETS)
    return hk_fail(HK_BAD_INPUT,
                   "%zu offsets are too many; the limit is %d, not counting their opposites, but "
                   "growth takes more",
                   count, HK_MAX_OFFSETS);
  *neighbourhood = (hk_neighbourhood){shells, (uint16_t)dim, (uint16_t)(shells ? 0 : count), {0}};
  memcpy(neighbourhood->forward, codes, neighbourhood->count * sizeof *codes);
  return HK_OK;
}

static hk_status parse_list(notation style, const char *text, hk_neighbourhood *neighbourhood) {
  HK_SCOPED hk_buffer edges = {0};
  int dim = 0;
  HK_TRY(read_offsets(style, text, &dim, &edges));
  return hk_neighbourhood_of(dim, edges.data, edges.size / sizeof(hk_edge), neighbourhood);
}

hk_status hk_offsets_parse(const char *text, hk_neighbourhood *neighbourhood) {
  return parse_list(typed, text, neighbourhood);
}

bool hk_names_offsets(const char *text) {
  return strncasecmp(text, LIST_START, strlen(LIST_START)) == 0;
}

hk_status hk_wide_offsets_parse(const char *text, int *dim, hk_buffer *edges) {
  notation style = hk_names_offsets(text) ? named : typed;
  style.wide = true;
  return read_offsets(style, text + (hk_names_offsets(text) ? strlen(LIST_START) : 0), dim, edges);
}

hk_status hk_neighbourhood_parse(const char *text, hk_neighbourhood *neighbourhood) {
  if (hk_names_offsets(text))
    return parse_list(named, text + strlen(LIST_START), neighbourhood);
  if (strcasecmp(text, "triangular") == 0)
    return parse_list(named, TRIANGULAR, neighbourhood);
  hk_shell_set set = {{strcasecmp(text, "moore") == 0 ? HK_MOORE
                       : strcasecmp(text, "bcc") == 0 ? HK_BCC
                       : strcasecmp(text, "fcc") == 0 ? 1U << 2
                                                      : 0},
                      0};
  if (!set.bits[0])
    HK_TRY(hk_shells_parse(text, HK_MAX_SHELL, &set));
  *neighbourhood = (hk_neighbourhood){.shells = (uint32_t)set.bits[0]};
  return HK_OK;
}

void hk_offsets_name(int dim, const hk_edge *edges, size_t count, char *name, size_t size) {
  size_t length = (size_t)snprintf(name, size, LIST_START);
  for (size_t i = 0; i < count * (size_t)dim && length < size; i++)
    length += (size_t)snprintf(name + length, size - length, "%s%d",
                               i == 0            ? ""
                               : i % (size_t)dim ? "_"
                                                 : "+",
                               edges[i / (size_t)dim].shift[i % (size_t)dim]);
  if (length >= size)
    memcpy(name + size - sizeof "...", "...", sizeof "...");
}

static hk_long_name name_list(const hk_neighbourhood *list) {
  hk_edge edges[HK_MAX_OFFSETS];
  hk_long_name name;
  for (size_t k = 0; k < list->count; k++)
    for (int axis = 0; axis < list->dim; axis++)
      edges[k].shift[axis] = (int16_t)hk_offset_of_code(list->dim, list->forward[k]).step[axis];
  hk_offsets_name(list->dim, edges, list->count, name.text, sizeof name.text);
  return strcmp(name.text, LIST_START TRIANGULAR) == 0 ? (hk_long_name){"triangular"} : name;
}

hk_long_name hk_neighbours_name(const hk_lattice_type *type) {
  const uint32_t shells = hk_shells_of(type);
  hk_long_name name;
  if (hk_is_net(type)) {
    memcpy(name.text, type->net.neighbours, sizeof type->net.neighbours);
    return name;
  }
  if (shells == 0)
    return name_list(&type->neighbourhood);
  if (shells == HK_MOORE || shells == HK_BCC)
    return shells == HK_MOORE ? (hk_long_name){"moore"} : (hk_long_name){"bcc"};
  const hk_shell_set set = hk_first_shells(shells);
  hk_shells_name(&set, name.text, sizeof name.text);
  return name;
}

const char *hk_lattice_name(const hk_lattice_type *type) {
  return hk_is_net(type)  ? type->net.name
         : type->dim == 2 ? "square"
         : type->dim == 3 ? "cubic"
                          : "hypercubic";
}

void hk_copy_name(const char *text, char *name, size_t size) {
  size_t length = 0;
  for (const unsigned char *c = (const unsigned char *)text; *c;) {
    const size_t bytes = *c >= 0xe1 && *c <= 0xec ? 3 : *c >= 0xc3 && *c <= 0xdf ? 2 : 1;
    size_t found = 1;
    while (found < bytes && c[found] >> 6 == 2)
      found++;
    if (length + found >= size)
      break;
    if (bytes > 1 ? found == bytes : *c >= ' ' && *c < 0x7f)
      memcpy(name + length, c, found);
    else
      memset(name + length, '?', found);
    length += found;
    c += found;
  }
  name[length] = '\0';
}

hk_text hk_growth_name(const hk_lattice_type *type) {
  const hk_long_name neighbours = hk_neighbours_name(type);
  const bool shows_neighbours = !hk_is_net(type) || strcmp(neighbours.text, "NN") != 0;
  char net[31];
  hk_copy_name(type->net.name, net, shows_neighbours ? 21 : sizeof net);
  const int room = hk_is_net(type) ? 19 : 40;
  hk_text name;
  if (type->dim == 0)
    snprintf(name.text, sizeof name.text, "graph %s%s", net, type->model == HK_BOND ? " bond" : "");
  else
    snprintf(name.text, sizeof name.text, "%dD %s%s%.*s%s%s", type->dim % 100, net,
             net[0] && shows_neighbours ? " " : "", shows_neighbours ? room : 0, neighbours.text,
             strlen(neighbours.text) > (size_t)room ? "..." : "",
             type->model == HK_BOND ? " bond" : "");
  return name;
}

hk_text hk_lattice_type_name(const hk_lattice_type *type) {
  hk_text name;
  snprintf(name.text, sizeof name.text, "%.52s %s", hk_growth_name(type).text,
           hk_boundary_names[type->boundary]);
  return name;
}

hk_long_name hk_lattice_flags(const hk_lattice_type *type) {
  static const char plain[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789.-_";
  const char *name = type->net.name;
  hk_long_name flags;
  snprintf(flags.text, sizeof flags.text, "%s%s%s--neighbours %.2300s",
           hk_is_net(type) ? "--lattice " : "", name[strspn(name, plain)] ? "NET" : name,
           hk_is_net(type) ? " " : "", hk_neighbours_name(type).text);
  return flags;
}
