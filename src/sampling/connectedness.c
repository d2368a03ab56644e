#include "sampling/connectedness.h"

#include <inttypes.h>
#include <stdlib.h>

#include "analysis/curves.h"
#include "base/log.h"
#include "lattice/sublattice.h"
#include "solver/solver.h"

/* In a box of up to so many sites, the walls may bar a path that the offsets allow. */
enum { SMALL_BOX = 1 << 16, LABELLING_MEMORY = 256 << 20 };

hk_status hk_warn_of_sublattices(const hk_lattice_type *type) {
  hk_sublattice sublattice;
  HK_TRY(hk_sublattice_of(type, &sublattice));
  if (hk_is_net(type) && sublattice.period == 0)
    hk_warn("%s falls apart into parts that are finite, fill fewer dimensions or differ, and W and "
            "the cluster statistics are of all of them together",
            hk_growth_name(type).text);
  else if (hk_is_net(type) && sublattice.copies > 1)
    hk_warn("%s is %" PRIu32
            " interpenetrating nets; each has the same threshold, but W, the largest "
            "cluster's share and the mean cluster size are not those of one connected lattice",
            hk_growth_name(type).text, sublattice.copies);
  else if (sublattice.rank < type->dim)
    hk_warn("these offsets fill only %d of their %d dimensions, so the box falls apart into many "
            "separate lattices, and W and the cluster statistics are of all of them together",
            sublattice.rank, type->dim);
  else if (sublattice.copies > 1)
    hk_warn("these neighbours split the lattice into %" PRIu32 " interpenetrating sublattices; "
            "each has the same threshold, but W, the largest cluster's share and the mean cluster "
            "size are not those of one connected lattice",
            sublattice.copies);
  return HK_OK;
}

static bool fits(const hk_lattice *box, const hk_offset *offset) {
  for (int axis = 0; axis < box->type.dim; axis++)
    if (!hk_axis_wraps(box, axis) && (uint32_t)abs(offset->step[axis]) >= box->side[axis])
      return false;
  return true;
}

/* Finds the greatest common divisor of the steps along axis 0 that fit into the box, and whether
 * one offset leads straight to the next slice. */
static hk_status find_stride(const hk_lattice *box, uint32_t *stride, bool *straight) {
  const hk_offset ahead = {{1}};
  HK_SCOPED hk_buffer all = {0};
  *stride = hk_needs_graph(&box->type) ? box->type.net.sublattice.stride : 0;
  *straight = false;
  if (hk_needs_graph(&box->type))
    return HK_OK;
  HK_TRY(hk_neighbourhood_offsets(&box->type, &all));
  const hk_offset *offsets = all.data;
  for (size_t i = 0; i < all.size / sizeof *offsets; i++) {
    if (fits(box, &offsets[i]))
      *stride = hk_gcd(*stride, (uint32_t)abs(offsets[i].step[0]));
    *straight |= memcmp(&offsets[i], &ahead, sizeof ahead) == 0;
  }
  return HK_OK;
}

static hk_status label_full_box(const hk_lattice *box, bool *spans) {
  hk_samples full = {*box, .count = 1};
  hk_solver *solver;
  hk_statistics statistics;
  uint32_t done;
  full.lattice.type.model = HK_SITE;
  HK_TRY(hk_solver_create(&(hk_settings){0}, HK_CPU, LABELLING_MEMORY, NULL, &solver));
  const hk_status status = hk_solver_statistics(solver, &full, HK_GOAL_SPANNING, HK_FULL_CUTOFF,
                                                &statistics, NULL, &done);
  hk_solver_free(solver);
  if (status == HK_OK)
    *spans = hk_crossing(&statistics) > 0;
  return status == HK_NO_MEMORY ? HK_OK : status;
}

/* Sets `*reason` to NULL if the full box spans, or winds along axis 0. */
static hk_status find_obstacle(const hk_lattice *box, const char **reason) {
  const bool on_torus = hk_axis_wraps(box, 0);
  uint32_t stride;
  bool straight, spans = true;
  *reason = NULL;
  HK_TRY(find_stride(box, &stride, &straight));
  if (straight || (!on_torus && box->side[0] == 1))
    return HK_OK;
  if (stride == 0)
    *reason = "no link leads along axis 0";
  else if (!on_torus && (box->side[0] - 1) % stride != 0)
    *reason = stride == 2   ? "every step along axis 0 is even, so the length must be odd"
              : stride == 3 ? "every step along axis 0 is 3, so the length must be 3k + 1"
              : stride == 4
                  ? "every step along axis 0 is 4, so the length must be 4k + 1"
                  : "the steps along axis 0 have a common divisor, which the length less one lacks";
  else if (!on_torus && box->sites <= SMALL_BOX)
    HK_TRY(label_full_box(box, &spans));
  if (!spans)
    *reason = "the box is too narrow for these offsets";
  return HK_OK;
}

hk_status hk_warn_if_box_cannot_span(const hk_lattice *box) {
  const char *reason;
  HK_TRY(find_obstacle(box, &reason));
  if (reason)
    hk_warn("no cluster can span a lattice of %s, even at p = 1: %s", hk_shape_name(box).text,
            reason);
  return HK_OK;
}

hk_status hk_warn_if_cubes_cannot_span(const hk_lattice_type *type, const uint32_t *sides,
                                       size_t count) {
  uint32_t barred[HK_MAX_SIZES];
  size_t barred_count = 0;
  const char *of_largest = NULL;
  for (size_t i = 0; i < count; i++) {
    hk_lattice cube;
    const char *reason;
    HK_TRY(hk_lattice_cube(*type, sides[i], &cube));
    HK_TRY(find_obstacle(&cube, &reason));
    if (reason) {
      barred[barred_count++] = sides[i];
      of_largest = reason;
    }
  }
  if (of_largest)
    hk_warn("no cluster can span L = %s, even at p = 1: %s",
            hk_format_list(barred, barred_count).text, of_largest);
  return HK_OK;
}
