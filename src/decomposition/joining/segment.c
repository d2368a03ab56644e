#include "decomposition/joining/segment.h"

#include <math.h>
#include <string.h>

/* A packed segment is its boundary nodes, its head, its tail and this. */
typedef struct {
  size_t head_bytes, tail_bytes;
} trailer;

hk_status hk_segment_depth(const hk_lattice *lattice, uint32_t *depth) {
  hk_links links;
  HK_TRY(hk_links_create(lattice, &links));
  *depth = HK_MAX(links.reach[0], 1);
  hk_links_free(&links);
  return HK_OK;
}

/* Two faces of its own, and two of a segment that waits or is being joined. Runs of sites that are
 * handed in are not foreseen. */
double hk_segment_memory(const hk_engine_request *request, uint32_t depth) {
  const hk_lattice *lattice = &request->lattice;
  const double p =
      lattice->type.model == HK_BOND ? 1 : (double)request->max_cutoff / (double)HK_FULL_CUTOFF;
  const size_t boundary_node =
      hk_boundary_node_bytes(&lattice->type, request->goal == HK_GOAL_LABELS);
  /* Where most sites are occupied, few are the first of their piece. */
  const double pieces = lattice->type.model == HK_BOND ? 1 : fmin(p, 0.25);
  return 4.0 * depth * (double)lattice->slice_sites *
         (p * sizeof(hk_boundary_node) + pieces * (double)boundary_node);
}

void hk_segment_free(hk_segment *segment) {
  hk_boundary_forest_free(&segment->boundary_forest);
  hk_buffer_release(&segment->head, NULL);
  hk_buffer_release(&segment->tail, NULL);
}

static hk_status pack(hk_segment *segment, hk_buffer *packed) {
  const trailer sizes = {segment->head.size, segment->tail.size};
  hk_buffer *boundary_nodes = &segment->boundary_forest.boundary_nodes;
  HK_TRY(hk_buffer_append(boundary_nodes, segment->head.data, sizes.head_bytes));
  hk_buffer_release(&segment->head, NULL);
  HK_TRY(hk_buffer_append(boundary_nodes, segment->tail.data, sizes.tail_bytes));
  hk_buffer_release(&segment->tail, NULL);
  HK_TRY(hk_buffer_append(boundary_nodes, &sizes, sizeof sizes));
  hk_buffer_trim(boundary_nodes);
  *packed = *boundary_nodes;
  *boundary_nodes = (hk_buffer){0};
  return HK_OK;
}

typedef struct {
  hk_equivalences *equivalences;
  uint32_t first;
  hk_buffer *unfinished; /* with room for all */
} renaming;

static uint64_t count_name(void *count, uint64_t provisional_label) {
  ++*(size_t *)count;
  return provisional_label;
}

static uint64_t choose_name(void *equivalences, uint64_t provisional_label) {
  hk_equivalences_choose(equivalences, provisional_label);
  return provisional_label;
}

static uint64_t widen_label(void *context, uint64_t provisional_label) {
  const renaming *self = context;
  if (!self->equivalences->closed)
    return hk_global_label(self->first, provisional_label);
  const uint64_t wide =
      hk_global_label(self->first, hk_equivalences_label(self->equivalences, provisional_label));
  (void)hk_buffer_append(self->unfinished, &wide, sizeof wide);
  return wide;
}

static void rename_all(hk_boundary_forest *boundary_forest, uint64_t (*relabel)(void *, uint64_t),
                       void *context) {
  hk_boundary_forest_relabel(boundary_forest, relabel, context);
  if (boundary_forest->pass.filter)
    hk_filter_relabel(boundary_forest->pass.filter, relabel, context);
}

static hk_status widen_labels(hk_segment *segment, hk_buffer *unfinished) {
  hk_equivalences *equivalences = segment->boundary_forest.pass.equivalences;
  size_t count = 0;
  if (equivalences->issued >> HK_LABEL_BITS)
    return hk_fail(HK_BAD_INPUT, "a segment has more than 2^40 pieces; use --split samples");
  if (segment->boundary_forest.pass.filter)
    HK_TRY(hk_filter_prune(segment->boundary_forest.pass.filter));
  if (!equivalences->keeps_nothing) {
    rename_all(&segment->boundary_forest, count_name, &count);
    HK_TRY(hk_buffer_reserve(unfinished, unfinished->size + count * sizeof(uint64_t), NULL));
    rename_all(&segment->boundary_forest, choose_name, equivalences);
    HK_TRY(hk_equivalences_close(equivalences));
  }
  rename_all(&segment->boundary_forest, widen_label,
             &(renaming){equivalences, segment->first, unfinished});
  return HK_OK;
}

hk_status hk_segment_pack(hk_segment *segment, hk_buffer *unfinished, hk_buffer *packed) {
  HK_TRY(hk_boundary_forest_compact(&segment->boundary_forest, &segment->head, &segment->tail));
  if (segment->boundary_forest.pass.equivalences)
    HK_TRY(widen_labels(segment, unfinished));
  return pack(segment, packed);
}

static hk_status cut_off(hk_buffer *packed, size_t bytes, hk_buffer *end) {
  packed->size -= bytes;
  return hk_buffer_append(end, (char *)packed->data + packed->size, bytes);
}

static hk_status unpack(const hk_lattice *lattice, const hk_pass *pass, hk_buffer *packed,
                        hk_segment *segment) {
  trailer sizes;
  if (packed->size < sizeof sizes)
    return hk_fail(HK_NO_MEMORY, "a segment was lost for lack of memory");
  packed->size -= sizeof sizes;
  memcpy(&sizes, (char *)packed->data + packed->size, sizeof sizes);
  HK_TRY(cut_off(packed, sizes.tail_bytes, &segment->tail));
  HK_TRY(cut_off(packed, sizes.head_bytes, &segment->head));
  hk_buffer_trim(packed);
  hk_boundary_forest_begin(&segment->boundary_forest, &lattice->type, pass, NULL);
  segment->boundary_forest.boundary_nodes = *packed;
  *packed = (hk_buffer){0};
  return HK_OK;
}

static hk_status unite_faces(hk_boundary_forest *boundary_forest, hk_buffer *tail, hk_buffer *head,
                             int axis) {
  hk_boundary_node *ghosts = tail->data, *originals = head->data;
  if (tail->size != head->size)
    return hk_fail(HK_MISMATCH, "two segments disagree on the slices that they share: the sites "
                                "changed meanwhile, or a device is at fault");
  for (size_t i = 0; i < tail->size / sizeof *ghosts; i++) {
    HK_TRY(hk_boundary_forest_unite(boundary_forest, &ghosts[i], &originals[i], axis));
    HK_TRY(hk_boundary_forest_release(boundary_forest, ghosts[i]));
    HK_TRY(hk_boundary_forest_release(boundary_forest, originals[i]));
  }
  hk_buffer_release(tail, NULL);
  hk_buffer_release(head, NULL);
  return HK_OK;
}

static hk_status join(hk_segment *left, hk_segment *right) {
  HK_TRY(hk_boundary_forest_absorb(&left->boundary_forest, &right->boundary_forest, &right->head,
                                   &right->tail));
  HK_TRY(unite_faces(&left->boundary_forest, &left->tail, &right->head, HK_NO_WINDING));
  left->tail = right->tail;
  right->tail = (hk_buffer){0};
  return hk_boundary_forest_compact(&left->boundary_forest, &left->head, &left->tail);
}

hk_status hk_segments_join(const hk_lattice *lattice, const hk_pass *pass, hk_buffer *left,
                           hk_buffer *right, hk_statistics *statistics) {
  hk_segment first = {0}, second = {0};
  hk_status status = unpack(lattice, pass, left, &first);
  if (status == HK_OK)
    status = unpack(lattice, pass, right, &second);
  if (status == HK_OK)
    status = join(&first, &second);
  if (status == HK_OK)
    status = pack(&first, left);
  hk_statistics_add(statistics, &first.boundary_forest.statistics);
  hk_segment_free(&first);
  hk_segment_free(&second);
  return status;
}

hk_status hk_segment_seal(const hk_lattice *lattice, const hk_pass *pass, hk_buffer *whole,
                          hk_statistics *statistics) {
  hk_segment ring = {0};
  hk_status status = unpack(lattice, pass, whole, &ring);
  if (status == HK_OK)
    status = unite_faces(&ring.boundary_forest, &ring.tail, &ring.head, 0);
  hk_statistics_add(statistics, &ring.boundary_forest.statistics);
  hk_segment_free(&ring);
  return status;
}
