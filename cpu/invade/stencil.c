#include "invade/stencil.h"

#include <stdlib.h>
#include <string.h>

static hk_status pack(const hk_lattice *lattice, const hk_links *links, hk_packing *packing) {
  *packing = (hk_packing){.dim = lattice->family.dim};
  unsigned shift = 0;
  uint64_t stride = 1;
  for (int axis = packing->dim - 1; axis >= 0; axis--) {
    unsigned bits = 3;
    while (UINT64_C(1) << bits < lattice->side[axis] + links->reach[axis] + 1)
      bits++;
    if (shift + bits >= 64)
      return hk_fail(HK_NO_MEMORY, "a lattice of %s is too large to invade; use --method label",
                     hk_shape_name(lattice).text);
    const uint64_t guard = UINT64_C(1) << bits;
    packing->shift[axis] = shift;
    packing->guard[axis] = guard;
    packing->side[axis] = lattice->side[axis];
    packing->stride[axis] = stride;
    packing->origin += guard << shift;
    packing->mirror += (2 * guard + lattice->side[axis] - 1) << shift;
    if (hk_axis_wraps(lattice, axis)) {
      packing->wrap_guards += guard << shift;
      packing->wrap_reach += (uint64_t)links->reach[axis] << shift;
    }
    shift += bits + 1;
    stride *= lattice->side[axis];
  }
  return HK_OK;
}

hk_status hk_lanes_create(size_t capacity, hk_lanes *lanes) {
  const size_t room = capacity + 2 * HK_VECTOR_SLACK;
  *lanes = (hk_lanes){calloc(room, sizeof(uint64_t)), calloc(room, sizeof(uint64_t)),
                      calloc(room / 2, 1), 0};
  return lanes->blocks && lanes->points && lanes->wanted ? HK_OK : hk_out_of_memory();
}

void hk_lanes_free(hk_lanes *lanes) {
  free(lanes->blocks);
  free(lanes->points);
  free(lanes->wanted);
}

/* Adds a site, to the last lane if that holds it and is not before `own`. `site` may be a negative
 * distance. */
static void add_site(hk_lanes *lanes, size_t own, int64_t site, uint64_t point) {
  const uint64_t word = (uint64_t)site % HK_BLOCK_SITES;
  const uint64_t block = (uint64_t)((site - (int64_t)word) / HK_BLOCK_SITES);
  size_t lane = lanes->count - 1;
  if (lanes->count == own || lanes->blocks[lane] != block || lanes->points[lane] != point - word) {
    lane = lanes->count++;
    lanes->blocks[lane] = block;
    lanes->points[lane] = point - word;
    if (lane % 2 == 0)
      lanes->wanted[lane / 2] = 0;
  }
  lanes->wanted[lane / 2] |= (uint8_t)(1U << (HK_BLOCK_SITES * (lane % 2) + word));
}

static hk_status add_row(hk_stencil *stencil, const hk_row_links *links, int sign) {
  const hk_packing *packing = &stencil->packing;
  uint64_t row_point = 0;
  int64_t row_site = 0;
  for (int axis = 0; axis < packing->dim; axis++) {
    const int64_t step = (int64_t)sign * links->row.step[axis];
    row_point += (uint64_t)step << packing->shift[axis];
    row_site += step * (int64_t)packing->stride[axis];
  }
  for (int step = -HK_MAX_REACH; step <= HK_MAX_REACH; step++) {
    if (!(links->steps & hk_step_bit(sign * step)))
      continue;
    const uint64_t point = row_point + (uint64_t)step;
    HK_TRY(hk_buffer_append(&stencil->steps, &point, sizeof point));
    for (int word = 0; word < HK_BLOCK_SITES; word++) {
      add_site(&stencil->around[word], 0, row_site + step + word, point);
      if (sign * links->row.step[0] > 0)
        add_site(&stencil->ahead[word], 0, row_site + step + word, point);
    }
  }
  return HK_OK;
}

static hk_status tabulate(const hk_lattice *lattice, const hk_links *links, hk_stencil *stencil) {
  HK_TRY(pack(lattice, links, &stencil->packing));
  const size_t neighbours = 2 * links->count * (2 * HK_MAX_REACH + 1);
  for (int word = 0; word < HK_BLOCK_SITES; word++) {
    HK_TRY(hk_lanes_create(neighbours, &stencil->around[word]));
    HK_TRY(hk_lanes_create(neighbours, &stencil->ahead[word]));
  }
  for (size_t i = 0; i < links->count; i++)
    HK_TRY(add_row(stencil, &links->rows[i], 1));
  for (size_t i = links->count; i-- > 0;)
    HK_TRY(add_row(stencil, &links->rows[i], -1));
  for (int word = 0; word < HK_BLOCK_SITES; word++) {
    stencil->around[word].count += stencil->around[word].count % 2;
    stencil->ahead[word].count += stencil->ahead[word].count % 2;
  }
  return HK_OK;
}

hk_status hk_stencil_create(const hk_lattice *lattice, hk_stencil *stencil) {
  *stencil = (hk_stencil){0};
  hk_links links;
  HK_TRY(hk_links_create(lattice, &links));
  const hk_status status = tabulate(lattice, &links, stencil);
  hk_links_free(&links);
  return status;
}

void hk_stencil_free(hk_stencil *stencil) {
  hk_buffer_release(&stencil->steps, NULL);
  for (int word = 0; word < HK_BLOCK_SITES; word++) {
    hk_lanes_free(&stencil->around[word]);
    hk_lanes_free(&stencil->ahead[word]);
  }
}

static uint64_t site_of(const hk_packing *packing, uint64_t point) {
  uint64_t site = 0;
  for (int axis = 0; axis < packing->dim; axis++)
    site += hk_coordinate(packing, point, axis) * packing->stride[axis];
  return site;
}

/* Near a side that wraps, neighbours are not where the tables say. */
static void apply_with_wrapping(const hk_stencil *stencil, uint64_t point, hk_lanes *lanes) {
  const hk_packing *packing = &stencil->packing;
  const uint64_t *steps = stencil->steps.data;
  const size_t own = lanes->count;
  for (size_t i = 0; i < stencil->steps.size / sizeof *steps; i++) {
    uint64_t next = point + steps[i];
    const uint64_t below = ~next, above = ~(packing->mirror - next);
    for (int axis = 1; axis < packing->dim; axis++) {
      const uint64_t guard = packing->guard[axis] << packing->shift[axis];
      const uint64_t side = packing->side[axis] << packing->shift[axis];
      next += (below & guard ? side : 0) - (above & guard ? side : 0);
    }
    if (hk_past_first_slice(packing, next))
      add_site(lanes, own, (int64_t)site_of(packing, next), next);
  }
  lanes->count += lanes->count % 2;
}

void hk_stencil_apply(const hk_stencil *stencil, const hk_kernels *kernels, uint64_t point,
                      hk_lanes *lanes) {
  const hk_packing *packing = &stencil->packing;
  const uint64_t clear =
      (point - packing->wrap_reach) & (packing->mirror - point - packing->wrap_reach);
  if (~clear & packing->wrap_guards) {
    apply_with_wrapping(stencil, point, lanes);
    return;
  }
  const uint64_t site = site_of(packing, point);
  const hk_lanes *table =
      &(site < packing->stride[0] ? stencil->ahead : stencil->around)[site % HK_BLOCK_SITES];
  const size_t at = lanes->count, count = table->count;
  kernels->add_to_each(site / HK_BLOCK_SITES, table->blocks, count, lanes->blocks + at);
  kernels->add_to_each(point, table->points, count, lanes->points + at);
  for (size_t byte = 0; byte < count / 2; byte += HK_VECTOR_SLACK)
    memcpy(lanes->wanted + at / 2 + byte, table->wanted + byte, HK_VECTOR_SLACK);
  lanes->count = at + count;
}
