/* Moves the window on after a slab: adds the finished clusters to the statistics, and recycles
 * their labels, as in Hoshen and Kopelman's algorithm. */
#include <string.h>

#include "hoshen_kopelman/window.h"

/* Sets marks[c] to 1 for the clusters of nodes after `before`, and to 0 for the others. */
static hk_status mark_clusters(hk_window *window, uint32_t before, uint32_t clusters) {
  HK_TRY(hk_buffer_zero(&window->new_labels, ((size_t)clusters + 1) * sizeof(uint32_t),
                        &window->budget));
  const uint32_t *cluster = window->parent.data;
  uint32_t *marks = window->new_labels.data;
  for (size_t node = (size_t)before + 1, last = window->nodes; node <= last; node++)
    marks[cluster[node]] = 1;
  return HK_OK;
}

/* Each of these three closes up the values of the marked clusters. */
static void retire_sizes(hk_window *window, uint32_t clusters) {
  const uint32_t *alive = window->new_labels.data;
  uint64_t *sizes = window->sizes.data;
  uint64_t occupied = 0, largest = window->statistics.largest;
  hk_u128 sum_squares = 0;
  size_t kept = 0;
  for (size_t cluster = 1; cluster <= clusters; cluster++) {
    const uint64_t size = sizes[cluster], final = size & ((uint64_t)alive[cluster] - 1);
    occupied += final;
    sum_squares += (hk_u128) final * final;
    largest = HK_MAX(largest, size);
    sizes[kept + 1] = size;
    kept += alive[cluster];
  }
  window->statistics.occupied += occupied;
  window->statistics.sum_squares += sum_squares;
  window->statistics.largest = largest;
  window->statistics.clusters += clusters - kept;
}

static void retire_faces(hk_window *window, uint32_t clusters) {
  const uint32_t *alive = window->new_labels.data;
  const uint64_t *sizes = window->sizes.data;
  uint16_t *faces = window->faces.data;
  for (size_t cluster = 1, kept = 0; cluster <= clusters; cluster++) {
    const uint32_t touched = faces[cluster];
    if (touched & touched >> 1 & 0x555 && !alive[cluster]) /* both faces of some axis: rare */
      hk_statistics_add_faces(&window->statistics, touched, sizes[cluster]);
    faces[kept + 1] = (uint16_t)touched;
    kept += alive[cluster];
  }
}

static void retire_provisional_labels(hk_window *window, uint32_t clusters) {
  const uint32_t *alive = window->new_labels.data;
  uint64_t *provisional_labels = window->provisional_labels.data;
  for (size_t cluster = 1, kept = 0; cluster <= clusters; cluster++) {
    provisional_labels[kept + 1] = provisional_labels[cluster];
    kept += alive[cluster];
  }
}

static hk_status take_histogram(const hk_window *window, uint32_t clusters) {
  const uint32_t *alive = window->new_labels.data;
  const uint64_t *sizes = window->sizes.data;
  for (size_t cluster = 1; cluster <= clusters; cluster++)
    HK_TRY(hk_histogram_add(window->pass.histogram, sizes[cluster] & ((uint64_t)alive[cluster] - 1),
                            1));
  return HK_OK;
}

static hk_status offer_unmarked(const hk_window *window, uint32_t clusters) {
  const uint32_t *alive = window->new_labels.data;
  const uint64_t *sizes = window->sizes.data;
  hk_filter *filter = window->pass.filter;
  for (size_t number = 1; number <= clusters; number++)
    if ((sizes[number] & ((uint64_t)alive[number] - 1)) >= filter->least_size) {
      const hk_cluster cluster = hk_window_cluster(window, number);
      HK_TRY(hk_filter_offer(filter, &cluster));
    }
  return HK_OK;
}

static hk_status retire_unmarked(hk_window *window, uint32_t clusters) {
  if (hk_has_boundary_nodes(window))
    HK_TRY(hk_window_retire_boundary_nodes(window));
  if (window->pass.histogram)
    HK_TRY(take_histogram(window, clusters));
  if (window->pass.filter)
    HK_TRY(offer_unmarked(window, clusters));
  if (hk_measures(window) && window->goal >= HK_GOAL_AXES)
    retire_faces(window, clusters);
  if (hk_measures(window))
    retire_sizes(window, clusters);
  if (window->pass.equivalences)
    retire_provisional_labels(window, clusters);
  return HK_OK;
}

/* Turns the marks into new numbers, and returns the last. */
static uint32_t count_marks(uint32_t *marks, uint32_t clusters) {
  uint32_t count = 0;
  for (size_t cluster = 1; cluster <= clusters; cluster++)
    marks[cluster] = count += marks[cluster];
  return count;
}

/* Moves the nodes after `before` to just behind the carried clusters. */
static hk_status carry_nodes(hk_window *window, uint32_t before) {
  const uint32_t count = window->nodes - before, carried = window->carried;
  HK_TRY(hk_buffer_reserve(&window->parent, ((size_t)carried + count + 1) * sizeof(uint32_t),
                           &window->budget));
  uint32_t *parent = window->parent.data;
  const uint32_t *new_labels = window->new_labels.data;
  const uint32_t *from = parent + before + 1;
  uint32_t *to = parent + carried + 1;
  if (to <= from)
    for (size_t i = 0; i < count; i++)
      to[i] = new_labels[from[i]];
  else
    for (size_t i = count; i-- > 0;)
      to[i] = new_labels[from[i]];
  for (uint32_t i = 0; i < carried; i++)
    parent[(size_t)i + 1] = i + 1;
  window->nodes = window->window_nodes = carried + count;
  return HK_OK;
}

static void slide_plane(hk_window *window, uint32_t slices, uint32_t rank_change) {
  const size_t to = hk_window_word(window, 0), from = hk_window_word(window, slices);
  const size_t words = hk_slab_word(window, 0) - to;
  uint32_t *ranks = window->plane.ranks;
  memmove(window->plane.bits + to, window->plane.bits + from,
          (hk_slab_word(window, window->lookahead) - to) * sizeof(uint64_t));
  memmove(window->plane.starts + to, window->plane.starts + from, words * sizeof(uint64_t));
  ranks[to - 1] = window->carried;
  for (size_t i = 0; i < words; i++)
    ranks[to + i] = ranks[from + i] + rank_change;
}

hk_status hk_window_advance(hk_window *window, uint32_t slices, uint32_t clusters) {
  const uint32_t before = hk_nodes_before(window, slices);
  HK_TRY(mark_clusters(window, before, clusters));
  HK_TRY(retire_unmarked(window, clusters));
  window->carried = count_marks(window->new_labels.data, clusters);
  window->rooted = ((const uint32_t *)window->new_labels.data)[window->rooted];
  HK_TRY(carry_nodes(window, before));
  slide_plane(window, slices, window->carried - before);
  hk_window_slide_bonds(window, slices);
  if (window->plane.values)
    hk_window_slide_phases(window, slices);
  window->slices_done += slices;
  return HK_OK;
}

/* Without faces, those that span are the rooted clusters of the last slice. */
static hk_status meet_last_slice(hk_window *window) {
  const uint32_t last_slice = window->layout.window_depth - 1;
  HK_TRY(mark_clusters(window, hk_nodes_before(window, last_slice), window->carried));
  uint32_t *marks = window->new_labels.data;
  uint16_t *faces = window->faces.data;
  const hk_boundary_node *boundary_nodes = window->unions.boundary_nodes.data;
  if (window->goal >= HK_GOAL_AXES) {
    for (size_t cluster = 1; cluster <= window->carried; cluster++)
      faces[cluster] |= (uint16_t)(marks[cluster] * HK_HIGH_FACE(0));
  } else if (hk_head_slices(window) == 0) {
    window->statistics.spanning[0] = count_marks(marks, window->rooted);
  } else {
    for (size_t cluster = 1; cluster <= window->rooted; cluster++)
      if (marks[cluster])
        hk_boundary_forest_touch(&window->unions.segment->boundary_forest, boundary_nodes[cluster],
                                 HK_HIGH_FACE(0));
  }
  return HK_OK;
}

/* With bonds, those are all the sites that have not been counted. */
static hk_status count_lone_sites(hk_window *window) {
  hk_statistics *statistics = &window->statistics;
  const uint64_t slices = window->length ? window->length : window->slices_done;
  const uint64_t alone = hk_has_bonds(window)
                             ? slices * window->engine.lattice.slice_sites - statistics->occupied -
                                   window->unions.segment->boundary_forest.open_sites
                             : window->lone_sites;
  statistics->occupied = hk_has_bonds(window) ? window->bonds.open : statistics->occupied + alone;
  statistics->clusters += alone;
  statistics->sum_squares += alone;
  statistics->largest = HK_MAX(statistics->largest, alone > 0);
  return window->pass.histogram ? hk_histogram_add(window->pass.histogram, 1, alone) : HK_OK;
}

hk_status hk_window_close(hk_window *window) {
  if (window->pass.labels_only)
    return HK_OK;
  if (!window->length)
    HK_TRY(meet_last_slice(window));
  HK_TRY(mark_clusters(window, window->nodes, window->carried));
  HK_TRY(retire_unmarked(window, window->carried));
  if (hk_has_boundary_nodes(window))
    hk_statistics_add_finished(&window->unions.segment->boundary_forest.statistics, window->goal,
                               &window->statistics);
  return window->goal >= HK_GOAL_CLUSTERS ? count_lone_sites(window) : HK_OK;
}
