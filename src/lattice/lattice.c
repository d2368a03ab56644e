#include "lattice/lattice.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

const char *const hk_boundary_names[] = {"open", "cylinder", NULL};

hk_status hk_lattice_box(hk_family family, const uint64_t *shape, hk_lattice *lattice) {
  if (family.dim < HK_MIN_DIM || family.dim > HK_MAX_DIM)
    return hk_fail(HK_BAD_INPUT, "a lattice has 2 to 6 dimensions, not %d", family.dim);
  *lattice = (hk_lattice){.family = family};
  double sites = 1;
  for (int axis = 0; axis < family.dim; axis++) {
    if (shape[axis] > HK_MAX_SIDE || (shape[axis] == 0 && axis > 0))
      return hk_fail(HK_BAD_INPUT, "the side along axis %d is %" PRIu64 ", outside 1 to %" PRIu64,
                     axis, shape[axis], HK_MAX_SIDE);
    lattice->side[axis] = (uint32_t)shape[axis];
    sites *= (double)HK_MAX(shape[axis], 1);
  }
  lattice->slice_sites = 1;
  for (int axis = 1; axis < family.dim; axis++)
    lattice->slice_sites *= shape[axis];
  lattice->sites = lattice->slice_sites * shape[0];
  /* The double sees overflow, and the integer is exact at the limit. */
  if (sites > 0x1p63 || HK_MAX(lattice->sites, lattice->slice_sites) > HK_MAX_SITES)
    return hk_fail(HK_BAD_INPUT, "a lattice of %s has %.3g sites; the limit is 2^62 (4.6e+18)",
                   hk_shape_name(lattice).text, sites);
  return HK_OK;
}

hk_status hk_lattice_cube(hk_family family, uint64_t side, hk_lattice *lattice) {
  const uint64_t shape[HK_MAX_DIM] = {side, side, side, side, side, side};
  return hk_lattice_box(family, shape, lattice);
}

hk_status hk_boundary_parse(const char *text, hk_boundary *boundary) {
  int choice;
  HK_TRY(hk_parse_choice("boundary", text, hk_boundary_names, &choice));
  *boundary = (hk_boundary)choice;
  return HK_OK;
}

hk_status hk_shape_parse(const char *what, const char *text, uint64_t *shape, int *dim) {
  *dim = 0;
  for (const char *cursor = text; cursor; ++*dim) {
    hk_text side;
    HK_TRY(hk_next_item(what, &cursor, "xX,", &side));
    if (*dim == HK_MAX_DIM)
      return hk_fail(HK_BAD_INPUT, "%s: '%.80s' has more than 6 sides", what, text);
    if (!side.text[0])
      return hk_fail(HK_BAD_INPUT, "%s: '%.80s' is not a shape such as 9x3x17", what, text);
    HK_TRY(hk_parse_count(what, side.text, 1, HK_MAX_SIDE, &shape[*dim]));
  }
  return HK_OK;
}

hk_text hk_shape_name(const hk_lattice *lattice) {
  hk_text name = {""};
  for (int axis = 0; axis < lattice->family.dim; axis++) {
    const size_t length = strlen(name.text);
    snprintf(name.text + length, sizeof name.text - length, "%s%" PRIu32, axis ? "x" : "",
             lattice->side[axis]);
  }
  return name;
}

hk_text hk_family_name(hk_family family) {
  hk_text name;
  snprintf(name.text, sizeof name.text, "%dD %.36s %s", family.dim,
           hk_neighbourhood_name(family.neighbourhood).text, hk_boundary_names[family.boundary]);
  return name;
}

int hk_family_compare(hk_family a, hk_family b) {
  if (a.dim != b.dim)
    return a.dim - b.dim;
  if (a.neighbourhood != b.neighbourhood)
    return (int)a.neighbourhood - (int)b.neighbourhood;
  return (int)a.boundary - (int)b.boundary;
}

static int compare_offsets(const void *left, const void *right) {
  const hk_offset *a = left, *b = right;
  for (int axis = 0; axis < HK_MAX_DIM; axis++)
    if (a->step[axis] != b->step[axis])
      return a->step[axis] - b->step[axis];
  return 0;
}

/* Shortens `offset` round the axes that wrap; false if it fits nowhere in the box. */
static bool fit_to_box(const hk_lattice *lattice, hk_offset *offset) {
  for (int axis = 0; axis < lattice->family.dim; axis++) {
    const int side = (int)lattice->side[axis];
    int *step = &offset->step[axis];
    if (hk_axis_wraps(lattice, axis)) {
      while (2 * abs(*step) > side)
        *step -= *step > 0 ? side : -side;
    } else if (side != 0 && abs(*step) >= side) {
      return false;
    }
  }
  return true;
}

static void add_link(hk_links *links, int last_axis, hk_offset offset) {
  static const hk_offset same_row;
  for (int axis = 0; axis <= last_axis; axis++)
    links->reach[axis] = HK_MAX(links->reach[axis], (uint32_t)abs(offset.step[axis]));
  const int step = offset.step[last_axis];
  offset.step[last_axis] = 0;
  if (links->count == 0 || compare_offsets(&offset, &links->rows[links->count - 1].row) != 0)
    links->rows[links->count++].row = offset;
  links->rows[links->count - 1].steps |= hk_step_bit(step);
  links->runs |= step == -1 && compare_offsets(&offset, &same_row) == 0;
}

hk_status hk_links_create(const hk_lattice *lattice, hk_links *links) {
  static const hk_offset none;
  *links = (hk_links){0};
  hk_buffer all = {0};
  HK_TRY(hk_neighbourhood_offsets(lattice->family.neighbourhood, lattice->family.dim, &all));
  hk_offset *offsets = all.data;
  size_t backward = 0;
  for (size_t i = 0; i < all.size / sizeof *offsets; i++)
    if (fit_to_box(lattice, &offsets[i]) && compare_offsets(&offsets[i], &none) < 0)
      offsets[backward++] = offsets[i];
  qsort(offsets, backward, sizeof *offsets, compare_offsets);
  links->rows = calloc(backward + 1, sizeof *links->rows);
  for (size_t i = 0; links->rows && i < backward; i++)
    add_link(links, lattice->family.dim - 1, offsets[i]);
  hk_buffer_release(&all, NULL);
  return links->rows ? HK_OK : hk_out_of_memory();
}

void hk_links_free(hk_links *links) {
  free(links->rows);
  links->rows = NULL;
}
