/* The device's part in a torus or a segment; see labelling/boundary_forest.h and segment.h. */
#include "hoshen_kopelman/forest.cuh"
#include "hoshen_kopelman/position.cuh"

HK_DEVICE void tell(const hk_slab *slab, const hk_view *view, hk_event_kind kind, uint32_t axis,
                    hk_cell cell, hk_cell other) {
  const hk_wide index = atomicAdd(slab->event_count, (hk_wide)1);
  if (index >= slab->event_room)
    return;
  const size_t own = hk_index(view, cell);
  const hk_gpu_event event = {
      (uint16_t)kind,
      (uint16_t)axis,
      view->lattice,
      cell,
      other,
      slab->sizes ? slab->sizes[own] : 0,
      kind >= HK_PIECE && slab->provisional_labels ? slab->provisional_labels[own] : 0};
  slab->events[index] = event;
}

/* Returns the cell's root. */
HK_DEVICE hk_cell boundary_node(const hk_slab *slab, const hk_view *view, hk_cell cell) {
  const hk_cell root = slab->parent[hk_index(view, cell)];
  uint32_t *faces = &slab->faces[hk_index(view, root)];
  if (!(*(volatile uint32_t *)faces & HK_ON_BOUNDARY))
    atomicOr(faces, HK_ON_BOUNDARY);
  return root;
}

HK_DEVICE void join(const hk_slab *slab, const hk_view *view, bool by_union, int axis,
                    hk_cell ghost, hk_cell original) {
  if (by_union)
    tell(slab, view, HK_UNION, (uint32_t)axis + slab->dim - HK_AXES,
         boundary_node(slab, view, ghost), boundary_node(slab, view, original));
  else
    hk_unite(view->forest, ghost, original);
}

/* Each ghost is joined along the first axis on which it is one. */
HK_DEVICE void join_ghosts(const hk_slab *slab, const hk_view *view, uint32_t word, bool by_union) {
  const hk_position position = hk_position_of_word(slab, word, view->bits[word]);
  const int axis = hk_ghost_axis(slab, &position);
  if (axis < HK_WORD_AXIS) {
    hk_cell back = 0;
#pragma unroll
    for (int each = 1; each < HK_WORD_AXIS; each++)
      back = each == axis ? slab->side[each] * slab->stride[each] << slab->cell_bits : back;
    const hk_cell first = word << slab->cell_bits, end = first + hk_node_count(slab, position.bits);
    for (hk_cell cell = first; cell < end; cell++)
      join(slab, view, by_union, axis, cell, cell - back);
    return;
  }
  const uint32_t column = (uint32_t)position.at[HK_WORD_AXIS];
  for (uint32_t rest = position.bits & ~hk_within_row(slab, &position); rest != 0;
       rest &= rest - 1) {
    const uint32_t x = 32 * column + (uint32_t)__ffs((int)rest) - 1 - slab->side[HK_WORD_AXIS];
    const uint32_t other = word - column + x / 32;
    join(slab, view, by_union, axis, hk_cell_at(slab, word, position.bits, rest & (0 - rest)),
         hk_cell_at(slab, other, view->bits[other], 1U << x % 32));
  }
}

HK_KERNEL hk_unite_ghosts(hk_slab slab) {
  const hk_view view = hk_view_of_block(&slab);
  if (!view.active)
    return;
  HK_EACH_WORD(word, slab) {
    join_ghosts(&slab, &view, word, false);
  }
}

/* Only roots gain a boundary node here, so that of any other cell in the window is from an earlier
 * slab. */
HK_DEVICE void list_merge(const hk_slab *slab, const hk_view *view, hk_cell cell) {
  const size_t own = hk_index(view, cell);
  if (slab->parent[own] != cell && slab->faces[own] & HK_ON_BOUNDARY)
    tell(slab, view, HK_MERGE, 0, cell, slab->parent[own]);
}

HK_DEVICE void list_face(const hk_slab *slab, const hk_view *view, hk_cell cell) {
  const uint32_t slice_cells = slab->stride[0] << slab->cell_bits;
  const hk_cell in_slab = cell - (slab->window_words << slab->cell_bits);
  const uint64_t position = slab->first_slice * slice_cells + in_slab;
  if (position < (uint64_t)slab->head_slices * slice_cells)
    tell(slab, view, HK_OPEN_FACE, 0, boundary_node(slab, view, cell), (hk_cell)position);
  if (slab->repeating)
    tell(slab, view, HK_CLOSE_FACE, 0, boundary_node(slab, view, cell),
         (hk_cell)(position - slab->length * slice_cells));
}

/* Ghosts come last in a row, and a run that goes on from the word before was listed there. */
HK_DEVICE void list_runs(const hk_slab *slab, const hk_view *view, uint32_t word) {
  const hk_position position = hk_position_of_word(slab, word, view->bits[word]);
  if (hk_ghost_axis(slab, &position) < HK_WORD_AXIS)
    return;
  const uint32_t goes_on =
      position.at[HK_WORD_AXIS] > 0 ? view->bits[word - 1] >> 31 & position.bits & slab->runs : 0;
  const hk_cell first = word << slab->cell_bits,
                end = first + hk_node_count(slab, position.bits & hk_within_row(slab, &position));
  for (hk_cell cell = first + goes_on; cell < end; cell++)
    list_face(slab, view, cell);
}

HK_KERNEL hk_list_unions(hk_slab slab) {
  const hk_view view = hk_view_of_block(&slab);
  if (!view.active)
    return;
  const bool at_an_end = slab.repeating || slab.first_slice < slab.head_slices;
  HK_EACH_WORD(word, slab) {
    const hk_cell first = word << slab.cell_bits,
                  end = first + hk_node_count(&slab, view.bits[word]);
    for (hk_cell cell = first; cell < end && word < slab.window_words; cell++)
      list_merge(&slab, &view, cell);
    if (word < slab.window_words || first == end)
      continue;
    if (at_an_end)
      list_runs(&slab, &view, word);
    if (slab.sides_wind)
      join_ghosts(&slab, &view, word, true);
  }
}

HK_KERNEL hk_list_roots(hk_slab slab) {
  const hk_view view = hk_view_of_block(&slab);
  if (!view.active)
    return;
  HK_EACH_WORD(word, slab) {
    for (uint32_t heads = hk_heads_of(&slab, &view, word); heads != 0; heads &= heads - 1) {
      const hk_cell cell = (word << slab.cell_bits) + (uint32_t)__ffs((int)heads) - 1;
      const size_t own = hk_index(&view, cell);
      if (slab.parent[own] != cell)
        continue;
      const uint32_t faces = slab.faces[own];
      if (faces & HK_ON_BOUNDARY)
        tell(&slab, &view, HK_PIECE, faces, cell, slab.survivor[own]);
      else if (slab.told_size != UINT64_MAX && slab.survivor[own] == HK_NO_CELL &&
               slab.sizes[own] >= slab.told_size && (slab.told_faces & ~faces) == 0)
        tell(&slab, &view, HK_FINISHED, faces, cell, HK_NO_CELL);
    }
  }
}
