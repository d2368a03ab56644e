/* A lock-free union-find among threads that run in any order. The larger root always goes under
 * the smaller, so a cluster's root is its first cell whatever the schedule. */
#ifndef HK_CUDA_HOSHEN_KOPELMAN_FOREST_CUH
#define HK_CUDA_HOSHEN_KOPELMAN_FOREST_CUH

#include "hoshen_kopelman/view.cuh"

/* Returns where a cell's parent is stored. Other threads write parents meanwhile, so none may be
 * kept in a register. */
HK_DEVICE volatile hk_cell *hk_parent_of(hk_forest forest, hk_cell cell) {
  return forest.in_tile ? (hk_cell *)(void *)((char *)forest.parent + cell)
                        : forest.parent + hk_slot(forest, cell);
}

/* Returns a cell's root, and changes nothing. */
HK_DEVICE hk_cell hk_find_root(hk_forest forest, hk_cell cell) {
  for (hk_cell above; (above = *hk_parent_of(forest, cell)) != cell;)
    cell = above;
  return cell;
}

/* Returns a cell's root, with path halving. A cell that is not a root never becomes one, so any
 * ancestor is a safe parent for it. */
HK_DEVICE hk_cell hk_find_halving(hk_forest forest, hk_cell cell) {
  for (;;) {
    const hk_cell above = *hk_parent_of(forest, cell);
    if (above == cell)
      return cell;
    const hk_cell further = *hk_parent_of(forest, above);
    if (further == above)
      return above;
    *hk_parent_of(forest, cell) = further;
    cell = further;
  }
}

/* Unites the trees of two cells. */
HK_DEVICE void hk_unite(hk_forest forest, hk_cell a, hk_cell b) {
  while ((a = hk_find_halving(forest, a)) != (b = hk_find_halving(forest, b))) {
    const hk_cell high = HK_MAX(a, b), low = HK_MIN(a, b);
    const hk_cell seen = atomicCAS((hk_cell *)hk_parent_of(forest, high), high, low);
    if (seen == high)
      return;
    a = seen;
    b = low;
  }
}

#endif
