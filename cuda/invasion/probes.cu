/* Works out where the neighbours of a site lie in the field, for invasion. */
#include <stdlib.h>
#include <string.h>

#include "invasion/flood.cuh"

extern "C" {
#include "lattice/neighbourhood.h"
}

static void set_geometry(const hk_lattice *lattice, hk_flood *flood) {
  for (int axis = 0; axis < HK_MAX_DIM; axis++)
    flood->side[axis] = 1;
  for (int axis = 0; axis < lattice->type.dim; axis++)
    flood->side[hk_kernel_axis(lattice->type.dim, axis)] = lattice->side[axis];
  hk_site stride = 1;
  for (int axis = HK_MAX_DIM - 1; axis >= 0; axis--) {
    flood->stride[axis] = stride;
    stride *= flood->side[axis];
  }
  flood->last_slice = lattice->sites - lattice->slice_sites;
  flood->bonds = lattice->type.model == HK_BOND;
}

/* Offset `index` of all `count`. */
static hk_flood_offset describe(const hk_lattice *lattice, const hk_flood *flood,
                                const hk_offset *offset, size_t index, size_t count) {
  hk_flood_offset made = {};
  for (int axis = 0; axis < lattice->type.dim; axis++) {
    const int own = hk_kernel_axis(lattice->type.dim, axis),
              step = made.step[own] = (int)offset->step[axis];
    made.needs |= hk_room_needed(own, step);
    made.needs_to_exist |= hk_axis_wraps(lattice, axis) ? 0 : hk_room_needed(own, step);
    made.sites_on += (hk_site)(int64_t)step * flood->stride[own];
  }
  if (flood->bonds) {
    made.drawn_here = index >= count / 2;
    made.seed_added = HK_BOND_SEED(0, made.drawn_here ? index - count / 2 : count / 2 - 1 - index);
  }
  return made;
}

/* For the sites that are `skip` into their block. Offsets come row by row, and rising within one.
 */
static hk_status add_probes(hk_flood *flood, const hk_buffer *offsets, uint32_t skip,
                            hk_buffer *probes) {
  const hk_flood_offset *all = (const hk_flood_offset *)offsets->data;
  const size_t start = probes->size / sizeof(hk_probe);
  for (size_t i = 0; i < offsets->size / sizeof *all; i++) {
    bool fits = true;
    for (int axis = 0; axis < HK_MAX_DIM; axis++)
      fits &= (uint32_t)abs(all[i].step[axis]) < flood->side[axis];
    if (!fits)
      continue;
    const int step = all[i].step[HK_ROW_AXIS];
    const uint32_t index = (uint32_t)(all[i].sites_on + skip) % HK_BLOCK_SITES;
    const hk_probe probe = {all[i].needs - hk_room_needed(HK_ROW_AXIS, step),
                            (uint64_t)((int64_t)(all[i].sites_on + skip - index) / HK_BLOCK_SITES),
                            0, step - (int)index};
    const size_t count = probes->size / sizeof probe;
    const hk_probe *last = count > start ? (const hk_probe *)probes->data + count - 1 : NULL;
    if (!last || last->needs != probe.needs || last->blocks_on != probe.blocks_on)
      HK_TRY(hk_buffer_append(probes, &probe, sizeof probe));
    ((hk_probe *)probes->data)[probes->size / sizeof probe - 1].wanted |= 1U << index;
  }
  flood->table_start[skip] = (uint32_t)start;
  flood->table_size[skip] = (uint32_t)(probes->size / sizeof(hk_probe) - start);
  return HK_OK;
}

static hk_status add_offsets(const hk_lattice *lattice, const hk_buffer *neighbourhood,
                             hk_flood *flood, hk_buffer *offsets) {
  const hk_offset *all = (const hk_offset *)neighbourhood->data;
  const size_t count = neighbourhood->size / sizeof *all;
  int reach[HK_MAX_DIM] = {0};
  for (size_t i = 0; i < count; i++) {
    const hk_flood_offset offset = describe(lattice, flood, &all[i], i, count);
    HK_TRY(hk_buffer_append(offsets, &offset, sizeof offset));
    for (int axis = 0; axis < HK_MAX_DIM; axis++)
      reach[axis] = HK_MAX(reach[axis], offset.step[axis]);
  }
  flood->table_size[HK_BY_OFFSETS] = (uint32_t)count;
  flood->needs_for_probes = 0;
  for (int axis = 1; axis < HK_MAX_DIM && lattice->type.boundary == HK_CYLINDER; axis++)
    flood->needs_for_probes |=
        hk_room_needed(axis, reach[axis]) | hk_room_needed(axis, -reach[axis]);
  return HK_OK;
}

hk_status hk_tabulate_neighbours(const hk_lattice *lattice, hk_flood *flood, hk_buffer *probes,
                                 hk_buffer *offsets) {
  hk_buffer neighbourhood = {};
  set_geometry(lattice, flood);
  hk_status status = hk_neighbourhood_offsets(&lattice->type, &neighbourhood);
  if (status == HK_OK)
    status = add_offsets(lattice, &neighbourhood, flood, offsets);
  for (uint32_t skip = 0; status == HK_OK && !flood->bonds && skip < HK_BLOCK_SITES; skip++)
    status = add_probes(flood, offsets, skip, probes);
  hk_buffer_release(&neighbourhood, NULL);
  return status;
}
