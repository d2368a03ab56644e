#include "invasion/stencil.h"

#include <stdlib.h>
#include <string.h>

static hk_status pack(const hk_lattice *lattice, const hk_links *links, hk_packing *packing) {
  *packing = (hk_packing){.dim = lattice->type.dim};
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

hk_status hk_probes_create(size_t capacity, hk_probes *probes) {
  const size_t room = capacity + 2 * HK_VECTOR_SLACK;
  *probes = (hk_probes){calloc(room, sizeof(uint64_t)), calloc(room, sizeof(uint64_t)),
                        calloc(room, HK_BLOCK_SITES), 0};
  return probes->blocks && probes->points && probes->directions ? HK_OK : hk_out_of_memory();
}

void hk_probes_free(hk_probes *probes) {
  free(probes->blocks);
  free(probes->points);
  free(probes->directions);
}

/* Adds a site, to the last probe if that holds it and is not before `own`. `site` may be a negative
 * distance. */
static void add_site(hk_probes *probes, size_t own, int64_t site, uint64_t point,
                     size_t direction) {
  const uint64_t word = (uint64_t)site % HK_BLOCK_SITES;
  const uint64_t block = (uint64_t)((site - (int64_t)word) / HK_BLOCK_SITES);
  size_t probe = probes->count - 1;
  if (probes->count == own || probes->blocks[probe] != block ||
      probes->points[probe] != point - word) {
    probe = probes->count++;
    probes->blocks[probe] = block;
    probes->points[probe] = point - word;
    memset(probes->directions + HK_BLOCK_SITES * probe, 0, HK_BLOCK_SITES);
  }
  probes->directions[HK_BLOCK_SITES * probe + word] = (uint8_t)direction;
}

static int compare_steps(const void *a, const void *b) {
  const int64_t first = (int64_t)((const hk_step *)a)->point;
  const int64_t second = (int64_t)((const hk_step *)b)->point;
  return (first > second) - (first < second);
}

static size_t step_count(const hk_stencil *stencil) {
  return stencil->steps.size / sizeof(hk_step);
}

/* Less than once round an axis that wraps. */
static hk_step step_of(const hk_packing *packing, const hk_offset *offset) {
  hk_step step = {0, 0};
  for (int axis = 0; axis < packing->dim; axis++) {
    // NOLINTNEXTLINE(clang-analyzer-core.DivideZero): no side is 0
    const int64_t along = offset->step[axis] % (int64_t)packing->side[axis];
    step.point += (uint64_t)along << packing->shift[axis];
    step.site += along * (int64_t)packing->stride[axis];
  }
  return step;
}

static hk_status list_bond_directions(const hk_links *links, hk_stencil *stencil) {
  for (size_t i = 0; i < links->bond_count; i++) {
    const hk_step step = step_of(&stencil->packing, &links->bonds[i].offset);
    const uint64_t to_seed = HK_BOND_SEED(0, links->bonds[i].number);
    const hk_bond_direction both[] = {{step.point, 0, to_seed},
                                      {-step.point, (uint64_t)-step.site, to_seed}};
    HK_TRY(hk_buffer_append(&stencil->bond_directions, both, sizeof both));
    stencil->first_direction_on += links->bonds[i].offset.step[0] == 0 ? 2 : 0;
  }
  return HK_OK;
}

static hk_status list_steps(const hk_links *links, hk_stencil *stencil) {
  for (size_t i = 0; i < links->count; i++) {
    const hk_row_links *row = &links->rows[i];
    const hk_step start = step_of(&stencil->packing, &row->row);
    for (int along = -HK_MAX_REACH; along <= HK_MAX_REACH; along++) {
      const hk_step back = {start.point + (uint64_t)along, start.site + along};
      const hk_step both[] = {back, {-back.point, -back.site}};
      if (row->steps & hk_step_bit(along))
        HK_TRY(hk_buffer_append(&stencil->steps, both, sizeof both));
    }
  }
  if (step_count(stencil) > 0)
    qsort(stencil->steps.data, step_count(stencil), sizeof(hk_step), compare_steps);
  return HK_OK;
}

static bool needs_drawing(const hk_stencil *stencil, size_t direction, hk_step step) {
  const hk_packing *packing = &stencil->packing;
  const hk_step *steps = stencil->steps.data;
  if (direction == HK_DIRECTION_START)
    return (int64_t)step.point > (INT64_C(1) << packing->shift[0]) / 2;
  if (direction == HK_DIRECTION_UNKNOWN)
    return true;
  const hk_step both = {steps[direction - HK_DIRECTION_FIRST_STEP].point + step.point, 0};
  return both.point != 0 && !bsearch(&both, steps, step_count(stencil), sizeof both, compare_steps);
}

static hk_status tabulate(const hk_lattice *lattice, const hk_links *links, hk_stencil *stencil) {
  HK_TRY(pack(lattice, links, &stencil->packing));
  HK_TRY(list_bond_directions(links, stencil));
  HK_TRY(list_steps(links, stencil));
  const hk_step *steps = stencil->steps.data;
  const size_t count = step_count(stencil);
  /* A table for each step would grow as the square of a large neighbourhood. */
  const bool by_step = HK_DIRECTION_FIRST_STEP + count <= HK_DIRECTIONS;
  const size_t tables = HK_BLOCK_SITES * (HK_DIRECTION_FIRST_STEP + (by_step ? count : 0));
  HK_TRY(hk_probes_create(tables * count, &stencil->tables));
  for (size_t table = 0; table < tables; table++) {
    const int64_t word = (int64_t)(table % HK_BLOCK_SITES);
    for (size_t i = 0; i < count; i++)
      if (needs_drawing(stencil, table / HK_BLOCK_SITES, steps[i]))
        add_site(&stencil->tables, stencil->starts[table], steps[i].site + word, steps[i].point,
                 by_step ? HK_DIRECTION_FIRST_STEP + i : HK_DIRECTION_UNKNOWN);
    stencil->starts[table + 1] = (uint32_t)stencil->tables.count;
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
  hk_buffer_release(&stencil->bond_directions, NULL);
  hk_probes_free(&stencil->tables);
}

void hk_stencil_wrap(const hk_stencil *stencil, uint64_t point, hk_probes *probes) {
  const hk_packing *packing = &stencil->packing;
  const hk_step *steps = stencil->steps.data;
  const size_t own = probes->count;
  for (size_t i = 0; i < step_count(stencil); i++) {
    const uint64_t next = hk_wrapped(packing, point + steps[i].point);
    if (hk_past_first_slice(packing, next))
      add_site(probes, own, (int64_t)hk_site_of(packing, next), next, HK_DIRECTION_UNKNOWN);
  }
}
