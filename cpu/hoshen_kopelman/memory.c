/* The labeller's memory: how much it needs, how deep a slab that allows, and its masks. */
#include <math.h>
#include <stdlib.h>

#include "hoshen_kopelman/window.h"

/* Deep slabs recycle less often; these keep a slab's nodes near the second cache. */
enum { SLAB_BITS = 1 << 22, SLAB_NODES = 1 << 19, SMALLEST_SLAB_BITS = 1 << 15 };

static size_t mask_words(const hk_layout *layout) {
  return layout->slice_words * HK_MAX(1, HK_CHUNK_WORDS / layout->slice_words);
}

static bool marks_faces(const hk_engine_request *request, int axis) {
  return request->goal >= HK_GOAL_AXES && !hk_axis_wraps(&request->lattice, axis);
}

static bool of_bonds(const hk_engine_request *request) {
  return request->lattice.type.model == HK_BOND;
}

/* Nodes a bit of the plane, at the densest of the draws to come; unknown sites count as none. */
static double node_density(const hk_engine_request *request, const hk_layout *layout) {
  const double p = of_bonds(request) ? 1 : (double)request->max_cutoff / (double)HK_FULL_CUTOFF;
  const double row = layout->side[layout->dim - 1];
  const double starts = fmin(p, 0.5) * (1 - fmin(p, 0.5)) + p * p / row;
  double filled = 1;
  for (int axis = 1; axis < layout->dim; axis++)
    filled *= layout->side[axis] + layout->ghosts[axis];
  return (layout->runs && !layout->phases ? starts : p) * filled / (double)layout->stride[0];
}

/* The slices that the plane holds after the slab. */
static uint32_t slices_beyond(const hk_engine_request *request, const hk_layout *layout) {
  return of_bonds(request) || hk_can_prune(&request->lattice, request->goal, layout)
             ? layout->window_depth
             : 0;
}

/* For each node of a slice. */
static double torus_bytes(const hk_engine_request *request, const hk_layout *layout, double depth) {
  const double face = layout->window_depth;
  double on_boundaries = 0;
  if (request->lattice.type.boundary != HK_TORUS)
    return 0;
  for (int axis = 1; axis < layout->dim && layout->ghost_rules == 0; axis++)
    on_boundaries += 2.0 * layout->ghosts[axis] / (layout->side[axis] + layout->ghosts[axis]);
  return sizeof(hk_boundary_node) * (2 * face + depth) +
         (double)hk_boundary_node_bytes(&request->lattice.type, request->goal == HK_GOAL_LABELS) *
             (2 * face + fmin(on_boundaries, 1) * (face + depth));
}

/* Takes every node for a cluster of its own, which also covers chance. */
double hk_window_memory(const hk_engine_request *request, const hk_layout *layout,
                        uint32_t slab_depth) {
  static const double cluster_bytes[] = {4, 12, 14, 22}; /* by goal */
  const double bits = (double)layout->stride[0], depth = slab_depth, window = layout->window_depth;
  const double nodes = bits * node_density(request, layout);
  int masks = 1 + 2 * of_bonds(request) + (int)layout->ghost_axes;
  for (int axis = 1; axis < layout->dim; axis++)
    masks += 2 * marks_faces(request, axis);
  const double of_phases = layout->phases ? 16 + 64.0 * request->lattice.value_bytes : 0;
  const double margin = (double)layout->margin_words;
  const double planes = (20 + of_phases + 8 * (double)layout->bond_count) *
                            (margin + bits / 64 * (window + depth) + HK_VECTOR_SLACK) +
                        8 * (margin + bits / 64 * slices_beyond(request, layout));
  const double label_buffer = request->goal == HK_GOAL_LABELS ? 0x1p20 : 0;
  return 1.1 * sizeof(hk_scratch) + label_buffer + planes +
         8.01 * masks * (double)mask_words(layout) +
         1.25 * nodes *
             (4 * (2 * window + depth) + cluster_bytes[request->goal] * (window + depth) +
              torus_bytes(request, layout, depth));
}

static uint32_t choose_depth(const hk_engine_request *request, const hk_layout *layout) {
  /* Sites that are handed in may be as dense as any. */
  hk_engine_request densest = *request;
  densest.max_cutoff = request->max_cutoff ? request->max_cutoff : HK_FULL_CUTOFF;
  const double bits = (double)layout->stride[0], density = node_density(&densest, layout);
  const double length = request->lattice.side[0] ? request->lattice.side[0] : (double)HK_MAX_SIDE;
  double depth = request->slab_depth;
  if (depth == 0) {
    depth = fmax(fmin(SLAB_BITS / fmax((double)layout->bond_count, 1), SLAB_NODES / density) / bits,
                 layout->window_depth);
    if (request->goal == HK_GOAL_SPANNING) /* a pass can end early only between slabs */
      depth = fmin(depth, fmax(length / 8, SMALLEST_SLAB_BITS / bits));
  }
  uint32_t chosen = (uint32_t)fmax(1, fmin(fmin(depth, length), 0x1p30 / (bits * density)));
  /* Labels leave room for what their caller keeps. Sites that are handed in may also have twice the
   * runs of any draw, as a checkerboard has. */
  const double share = request->max_cutoff == 0 ? 0.25 : request->goal == HK_GOAL_LABELS ? 0.75 : 1;
  while (chosen > 1 && hk_window_memory(&densest, layout, chosen) > share * (double)request->memory)
    chosen /= 2;
  return chosen;
}

static hk_status clear_mask(hk_window *window, hk_mask *mask) {
  return hk_buffer_zero(&mask->words, window->mask_words * sizeof(uint64_t), &window->budget);
}

static void repeat_mask(const hk_window *window, hk_mask *mask) {
  uint64_t *words = mask->words.data;
  for (size_t i = window->layout.slice_words; i < window->mask_words; i++)
    words[i] = words[i - window->layout.slice_words];
}

static hk_status mask_real_sites(hk_window *window) {
  HK_TRY(clear_mask(window, &window->real));
  hk_layout_mark_real(&window->layout, window->real.words.data);
  repeat_mask(window, &window->real);
  const size_t chunks = hk_ceil_div(window->mask_words, HK_CHUNK_WORDS);
  HK_TRY(hk_buffer_zero(&window->chunk_sites, chunks * sizeof(uint32_t), &window->budget));
  const uint64_t *real = window->real.words.data;
  uint32_t *sites = window->chunk_sites.data;
  for (size_t i = 0; i < window->mask_words; i++)
    sites[i / HK_CHUNK_WORDS] += (uint32_t)__builtin_popcountll(real[i]);
  return HK_OK;
}

/* Of a face of `axis`, or of its ghosts if `face` is 0. */
static hk_status add_mask(hk_window *window, int axis, uint32_t face) {
  const hk_layout *layout = &window->layout;
  hk_mask *mask = &window->masks[window->mask_count++];
  HK_TRY(clear_mask(window, mask));
  mask->face = face;
  mask->axis = axis;
  if (face)
    hk_layout_mark_face(layout, axis, face == HK_HIGH_FACE(axis), mask->words.data);
  else
    hk_layout_mark_ghosts(layout, axis, mask->words.data);
  repeat_mask(window, mask);
  return HK_OK;
}

static hk_status allocate_bonds(hk_window *window, size_t plane_words) {
  hk_bond_planes *bonds = &window->bonds;
  bonds->plane_words = plane_words;
  HK_TRY(hk_buffer_zero(&bonds->planes, window->layout.bond_count * plane_words * sizeof(uint64_t),
                        &window->budget));
  HK_TRY(clear_mask(window, &bonds->all));
  HK_TRY(clear_mask(window, &bonds->inner));
  hk_layout_mark_all(&window->layout, bonds->all.words.data);
  hk_layout_mark_inner(&window->layout, window->goal != HK_GOAL_SPANNING, bonds->inner.words.data);
  repeat_mask(window, &bonds->inner);
  return HK_OK;
}

static hk_status allocate_phases(hk_window *window, size_t plane_words) {
  hk_plane *plane = &window->plane;
  plane->value_bytes = window->engine.lattice.value_bytes;
  HK_TRY(hk_buffer_zero(&window->onward, plane_words * sizeof(uint64_t), &window->budget));
  HK_TRY(hk_buffer_zero(&window->values, 64 * plane_words * plane->value_bytes, &window->budget));
  plane->onward = window->onward.data;
  plane->values = window->values.data;
  plane->slice_words = window->layout.slice_words;
  if (window->layout.mediated)
    HK_TRY(hk_buffer_zero(&window->straight,
                          (plane_words + window->layout.margin_words) * sizeof(uint64_t),
                          &window->budget));
  plane->straight = window->straight.data;
  return HK_OK;
}

static hk_status mark_first_vertex(hk_window *window) {
  const size_t words = HK_CHUNK_WORDS + HK_VECTOR_SLACK + window->layout.vertices / 64 + 2;
  HK_TRY(hk_buffer_zero(&window->vertex_bits, words * sizeof(uint64_t), &window->budget));
  uint64_t *bits = window->vertex_bits.data;
  for (size_t site = 0; site < 64 * words; site += window->layout.vertices)
    bits[site / 64] |= UINT64_C(1) << site % 64;
  window->plane.vertices = window->layout.vertices;
  window->plane.vertex_bits = bits;
  return HK_OK;
}

hk_status hk_window_allocate(hk_window *window, const hk_engine_request *request) {
  const hk_layout *layout = &window->layout;
  const double needed = hk_window_memory(request, layout, 1);
  if (needed > (double)request->memory)
    return hk_fail(HK_NO_MEMORY, "a lattice of %s needs %s, but may use %s; raise --memory",
                   hk_shape_name(&request->lattice).text, hk_format_bytes(needed).text,
                   hk_format_bytes((double)request->memory).text);
  window->engine.slab_depth = choose_depth(request, layout);
  window->engine.overlap = hk_axis_wraps(&request->lattice, 0) ? layout->window_depth : 0;
  const size_t words = hk_slab_word(window, window->engine.slab_depth) + HK_VECTOR_SLACK;
  window->scratch = aligned_alloc(64, sizeof(hk_scratch));
  if (!window->scratch)
    return hk_out_of_memory();
  window->budget.used = sizeof(hk_scratch);
  const size_t beyond = slices_beyond(request, layout) * layout->slice_words + layout->margin_words;
  HK_TRY(hk_buffer_reserve(&window->bits, (words + beyond) * sizeof(uint64_t), &window->budget));
  HK_TRY(hk_buffer_reserve(&window->ranks, words * sizeof(uint32_t), &window->budget));
  HK_TRY(hk_buffer_reserve(&window->starts, words * sizeof(uint64_t), &window->budget));
  window->plane = (hk_plane){window->bits.data, window->starts.data, window->ranks.data,
                             layout->runs, .onward = window->bits.data};
  if (layout->phases)
    HK_TRY(allocate_phases(window, words));
  if (layout->edges)
    HK_TRY(mark_first_vertex(window));
  window->mask_words = mask_words(layout);
  HK_TRY(mask_real_sites(window));
  if (of_bonds(request))
    HK_TRY(allocate_bonds(window, words));
  for (int axis = 1; axis < layout->dim; axis++) {
    if (layout->ghosts[axis] > 0)
      HK_TRY(add_mask(window, axis, 0));
    if (marks_faces(request, axis)) {
      HK_TRY(add_mask(window, axis, HK_LOW_FACE(axis)));
      HK_TRY(add_mask(window, axis, HK_HIGH_FACE(axis)));
    }
  }
  return HK_OK;
}

void hk_window_release(hk_window *window) {
  hk_buffer *buffers[] = {&window->real.words,
                          &window->chunk_sites,
                          &window->starts,
                          &window->bits,
                          &window->ranks,
                          &window->parent,
                          &window->new_labels,
                          &window->sizes,
                          &window->faces,
                          &window->provisional_labels,
                          &window->label_buffer,
                          &window->bonds.planes,
                          &window->bonds.all.words,
                          &window->bonds.inner.words,
                          &window->unions.boundary_nodes,
                          &window->onward,
                          &window->values,
                          &window->straight,
                          &window->vertex_bits};
  for (size_t i = 0; i < HK_COUNT(buffers); i++)
    hk_buffer_release(buffers[i], NULL);
  for (int i = 0; i < window->mask_count; i++)
    hk_buffer_release(&window->masks[i].words, NULL);
  hk_segment_free(&window->unions.whole);
  hk_layout_free(&window->layout);
  free(window->scratch);
}
