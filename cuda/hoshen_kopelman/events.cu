/* What the host does with the events that hoshen_kopelman/ghosts.cu lists. */
#include <stdlib.h>

#include "hoshen_kopelman/driver.cuh"

hk_boundary_forest *hk_gpu_boundary_forest(const hk_gpu_engine *self, uint32_t lattice) {
  return self->pass.segment ? &self->pass.segment->boundary_forest
                            : &self->unions.boundary_forest[lattice];
}

hk_status hk_gpu_unions_begin(hk_gpu_engine *self) {
  hk_gpu_unions *unions = &self->unions;
  if (!unions->boundary_forest)
    unions->boundary_forest =
        (hk_boundary_forest *)calloc(self->engine.max_lattices, sizeof *unions->boundary_forest);
  if (!unions->boundary_forest)
    return hk_out_of_memory();
  for (uint32_t i = 0; i < self->pass.lattices; i++)
    hk_boundary_forest_begin(hk_gpu_boundary_forest(self, i), &self->engine.lattice.type,
                             &self->pass, NULL);
  unions->head.size = unions->tail.size = 0;
  hk_map_clear(&unions->roots);
  hk_map_clear(&unions->new_labels);
  hk_map_clear(&unions->face);
  return HK_OK;
}

static uint64_t key_of(const hk_gpu_event *event, hk_cell cell) {
  return (uint64_t)event->lattice << 32 | cell;
}

/* An entry whose hold on its boundary node has ended. Checking for it keeps a faulty device from
 * making the host use a boundary node that has gone. */
#define SPENT UINT64_MAX

static hk_status faulty(void) {
  return hk_fail(HK_MISMATCH, "the CUDA device names a cluster that does not exist");
}

static hk_status put(hk_map *map, uint64_t key, uint64_t boundary_node) {
  uint64_t *value;
  HK_TRY(hk_map_enter(map, key, &value));
  *value = boundary_node;
  return HK_OK;
}

/* 0 if the key has none yet. */
static hk_status get(const hk_map *map, uint64_t key, hk_boundary_node *boundary_node) {
  const uint64_t value = hk_map_get(map, key);
  *boundary_node = (hk_boundary_node)value;
  return value == SPENT ? faulty() : HK_OK;
}

static hk_status spend(hk_map *map, uint64_t key, hk_boundary_node *boundary_node) {
  HK_TRY(get(map, key, boundary_node));
  return *boundary_node == 0 ? faulty() : put(map, key, SPENT);
}

static hk_status take_union(hk_gpu_engine *self, const hk_gpu_event *event) {
  hk_gpu_unions *unions = &self->unions;
  hk_boundary_forest *boundary_forest = hk_gpu_boundary_forest(self, event->lattice);
  const uint64_t own_key = key_of(event, event->cell), other_key = key_of(event, event->other);
  hk_boundary_node own, other;
  HK_TRY(get(&unions->roots, own_key, &own));
  if (event->kind != HK_UNION && self->pass.segment) {
    HK_TRY(hk_boundary_forest_hold(boundary_forest, &own));
    const uint64_t run = (uint64_t)event->other << 32 | own;
    HK_TRY(hk_buffer_append(event->kind == HK_OPEN_FACE ? &unions->head : &unions->tail, &run,
                            sizeof run));
  } else if (event->kind == HK_OPEN_FACE) {
    HK_TRY(hk_boundary_forest_hold(boundary_forest, &own));
    HK_TRY(put(&unions->face, other_key, own));
  } else if (event->kind == HK_CLOSE_FACE) {
    HK_TRY(spend(&unions->face, other_key, &other));
    HK_TRY(hk_boundary_forest_unite(boundary_forest, &own, &other, 0));
    HK_TRY(hk_boundary_forest_release(boundary_forest, other));
  } else if (own_key == other_key) {
    HK_TRY(hk_boundary_forest_unite(boundary_forest, &own, &own, event->axis));
  } else {
    HK_TRY(get(&unions->roots, other_key, &other));
    HK_TRY(hk_boundary_forest_unite(boundary_forest, &own, &other, event->axis));
    HK_TRY(put(&unions->roots, other_key, other));
  }
  return put(&unions->roots, own_key, own);
}

static hk_status take_merge(hk_gpu_engine *self, const hk_gpu_event *event) {
  hk_gpu_unions *unions = &self->unions;
  hk_boundary_node own, survivor;
  HK_TRY(spend(&unions->roots, key_of(event, event->cell), &own));
  HK_TRY(get(&unions->roots, key_of(event, event->other), &survivor));
  HK_TRY(hk_boundary_forest_merge(hk_gpu_boundary_forest(self, event->lattice), own, &survivor));
  return put(&unions->roots, key_of(event, event->other), survivor);
}

/* The device marks the ends of axis 0 even where they are a head or a tail. */
static hk_cluster cluster_of(const hk_gpu_engine *self, const hk_gpu_event *event) {
  const uint32_t faces = event->axis & 0xfffU & ~(self->slab.head_slices > 0 ? HK_LOW_FACE(0) : 0) &
                         ~(self->slab.repeating ? HK_HIGH_FACE(0) : 0);
  const hk_cluster cluster = {event->size, event->provisional_label, faces, 0};
  return cluster;
}

static hk_status take_piece(hk_gpu_engine *self, const hk_gpu_event *event) {
  const hk_slab *slab = &self->slab;
  hk_gpu_unions *unions = &self->unions;
  hk_boundary_node boundary_node;
  const hk_cluster piece = cluster_of(self, event);
  HK_TRY(spend(&unions->roots, key_of(event, event->cell), &boundary_node));
  if (event->other == HK_NO_CELL)
    return hk_boundary_forest_retire(hk_gpu_boundary_forest(self, event->lattice), boundary_node,
                                     &piece);
  const hk_cell slid = event->other - (slab->extent[0] * slab->stride[0] << slab->cell_bits);
  return put(&unions->new_labels, key_of(event, slid), boundary_node);
}

hk_status hk_gpu_take_event(hk_gpu_engine *self, const hk_gpu_event *event) {
  const hk_equivalences *equivalences = self->pass.equivalences;
  if (event->kind >= HK_PIECE && equivalences && !equivalences->closed &&
      event->provisional_label >= equivalences->issued)
    return faulty();
  if (event->kind == HK_FINISHED && self->pass.filter) {
    const hk_cluster cluster = cluster_of(self, event);
    return hk_filter_offer(self->pass.filter, &cluster);
  }
  if (event->kind == HK_FINISHED && self->pass.histogram)
    return hk_histogram_add(self->pass.histogram, event->size, 1);
  if (event->kind >= HK_FINISHED || !self->slab.boundary_nodes ||
      event->lattice >= self->pass.lattices)
    return faulty();
  if (event->kind == HK_PIECE)
    return take_piece(self, event);
  return (event->kind == HK_MERGE ? take_merge : take_union)(self, event);
}

void hk_gpu_unions_advance(hk_gpu_engine *self) {
  const hk_map old = self->unions.roots;
  self->unions.roots = self->unions.new_labels;
  self->unions.new_labels = old;
  hk_map_clear(&self->unions.new_labels);
}

static hk_status put_in_order(hk_buffer *runs, hk_buffer *face) {
  const size_t count = runs->size / sizeof(uint64_t);
  HK_TRY(hk_buffer_reserve(face, count * sizeof(hk_boundary_node), NULL));
  if (count > 0)
    qsort(runs->data, count, sizeof(uint64_t), hk_compare_keys);
  for (size_t i = 0; i < count; i++)
    ((hk_boundary_node *)face->data)[i] = (hk_boundary_node)((const uint64_t *)runs->data)[i];
  face->size = count * sizeof(hk_boundary_node);
  hk_buffer_release(runs, NULL);
  return HK_OK;
}

hk_status hk_gpu_unions_finish(hk_gpu_engine *self) {
  HK_TRY(put_in_order(&self->unions.head, &self->pass.segment->head));
  return put_in_order(&self->unions.tail, &self->pass.segment->tail);
}

void hk_gpu_unions_free(hk_gpu_engine *self) {
  hk_gpu_unions *unions = &self->unions;
  for (uint32_t i = 0; unions->boundary_forest && i < self->engine.max_lattices; i++)
    hk_boundary_forest_free(&unions->boundary_forest[i]);
  free(unions->boundary_forest);
  hk_map_free(&unions->roots);
  hk_map_free(&unions->new_labels);
  hk_map_free(&unions->face);
  hk_buffer_release(&unions->head, NULL);
  hk_buffer_release(&unions->tail, NULL);
}
