/* The kernel for bond percolation: it draws the bonds that arrive in the slab, and unites the ends
 * of the open ones. */
#include "hoshen_kopelman/field.cuh"
#include "hoshen_kopelman/forest.cuh"
#include "hoshen_kopelman/position.cuh"

/* Returns the sites of a word at which an open bond of this kind arrives. Where ghosts give a bond
 * several copies, only the one whose lower end along each axis is no ghost counts. */
HK_DEVICE uint32_t open_bonds(const hk_slab *slab, hk_draw draw, const hk_position *position,
                              const hk_device_bond *bond) {
  int from[HK_AXES];
  const int64_t slice = (int64_t)slab->first_slice + position->at[0] - bond->step[0];
  bool exists = (uint64_t)slice < slab->length;
#pragma unroll
  for (int axis = 1; axis < HK_WORD_AXIS; axis++) {
    from[axis] = position->at[axis] - bond->step[axis];
    exists &= (uint32_t)from[axis] < slab->extent[axis] &&
              (uint32_t)HK_MIN(from[axis], position->at[axis]) < slab->side[axis];
  }
  const int x = 32 * position->at[HK_WORD_AXIS], step = bond->step[HK_WORD_AXIS];
  const int low = HK_MAX(x, step);
  const int end = HK_MIN(HK_MIN(x + 32, (int)slab->row_sites + HK_MIN(step, 0)),
                         (int)slab->side[HK_WORD_AXIS] + HK_MAX(step, 0));
  if (!exists || low >= end)
    return 0;
  draw.seed = HK_BOND_SEED(draw.seed, bond->number);
  const hk_site row =
      ((hk_site)slice + slab->origin) * slab->slice_sites + hk_original_row(slab, from);
  return hk_row_bits(slab, &draw, row, (uint32_t)(low - step), (uint32_t)(end - low)) << (low - x);
}

/* Philox's round keys are held beside a word's position, which takes more than the usual 64
 * registers. */
__global__ void __launch_bounds__(HK_BLOCK_THREADS, 3) hk_unite_bonds(hk_slab slab) {
  const hk_view view = hk_view_of_block(&slab);
  if (!view.active)
    return;
  hk_wide count = 0;
  HK_EACH_WORD(word, slab) {
    const hk_position position = hk_position_of_word(&slab, word, 0);
    for (const hk_device_bond *bond = slab.bonds; bond < slab.bonds + slab.bond_count; bond++) {
      for (uint32_t open = open_bonds(&slab, slab.draws[view.lattice], &position, bond); open != 0;
           open &= open - 1, count++) {
        const hk_cell cell = 32 * word + (hk_cell)__ffs((int)open) - 1;
        hk_unite(view.forest, cell, cell - bond->back);
      }
    }
  }
  if (slab.sizes && count > 0)
    atomicAdd(&slab.all_statistics[view.lattice].open_bonds, count);
}
