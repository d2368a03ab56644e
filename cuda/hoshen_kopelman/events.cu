/* What the host does with the events that hoshen_kopelman/ghosts.cu lists. */
#include <stdlib.h>

#include "hoshen_kopelman/driver.cuh"

hk_seams *hk_gpu_seams(const hk_gpu_engine *self, uint32_t lattice) {
  return self->pass.segment ? &self->pass.segment->seams : &self->ties.seams[lattice];
}

hk_status hk_gpu_ties_begin(hk_gpu_engine *self) {
  hk_gpu_ties *ties = &self->ties;
  if (!ties->seams)
    ties->seams = (hk_seams *)calloc(self->engine.max_lattices, sizeof *ties->seams);
  if (!ties->seams)
    return hk_out_of_memory();
  for (uint32_t i = 0; i < self->pass.lattices; i++)
    hk_seams_begin(hk_gpu_seams(self, i), &self->engine.lattice.family, &self->pass, NULL);
  ties->head.size = ties->tail.size = 0;
  hk_map_clear(&ties->roots);
  hk_map_clear(&ties->heirs);
  hk_map_clear(&ties->face);
  return HK_OK;
}

static uint64_t key_of(const hk_gpu_event *event, hk_cell cell) {
  return (uint64_t)event->lattice << 32 | cell;
}

/* An entry whose hold on its knot has ended. Checking for it keeps a faulty device from making the
 * host use a knot that has gone. */
#define SPENT UINT64_MAX

static hk_status faulty(void) {
  return hk_fail(HK_MISMATCH, "the CUDA device names a cluster that does not exist");
}

static hk_status put(hk_map *map, uint64_t key, uint64_t knot) {
  uint64_t *value;
  HK_TRY(hk_map_enter(map, key, &value));
  *value = knot;
  return HK_OK;
}

/* 0 if the key has none yet. */
static hk_status get(const hk_map *map, uint64_t key, hk_knot *knot) {
  const uint64_t value = hk_map_get(map, key);
  *knot = (hk_knot)value;
  return value == SPENT ? faulty() : HK_OK;
}

static hk_status spend(hk_map *map, uint64_t key, hk_knot *knot) {
  HK_TRY(get(map, key, knot));
  return *knot == 0 ? faulty() : put(map, key, SPENT);
}

static hk_status take_tie(hk_gpu_engine *self, const hk_gpu_event *event) {
  hk_gpu_ties *ties = &self->ties;
  hk_seams *seams = hk_gpu_seams(self, event->lattice);
  const uint64_t own_key = key_of(event, event->cell), other_key = key_of(event, event->other);
  hk_knot own, other;
  HK_TRY(get(&ties->roots, own_key, &own));
  if (event->kind != HK_TIE && self->pass.segment) {
    HK_TRY(hk_seams_hold(seams, &own));
    const uint64_t run = (uint64_t)event->other << 32 | own;
    HK_TRY(hk_buffer_append(event->kind == HK_OPEN_FACE ? &ties->head : &ties->tail, &run,
                            sizeof run));
  } else if (event->kind == HK_OPEN_FACE) {
    HK_TRY(hk_seams_hold(seams, &own));
    HK_TRY(put(&ties->face, other_key, own));
  } else if (event->kind == HK_CLOSE_FACE) {
    HK_TRY(spend(&ties->face, other_key, &other));
    HK_TRY(hk_seams_tie(seams, &own, &other, 0));
    HK_TRY(hk_seams_release(seams, other));
  } else if (own_key == other_key) {
    HK_TRY(hk_seams_tie(seams, &own, &own, event->axis));
  } else {
    HK_TRY(get(&ties->roots, other_key, &other));
    HK_TRY(hk_seams_tie(seams, &own, &other, event->axis));
    HK_TRY(put(&ties->roots, other_key, other));
  }
  return put(&ties->roots, own_key, own);
}

static hk_status take_merge(hk_gpu_engine *self, const hk_gpu_event *event) {
  hk_gpu_ties *ties = &self->ties;
  hk_knot own, heir;
  HK_TRY(spend(&ties->roots, key_of(event, event->cell), &own));
  HK_TRY(get(&ties->roots, key_of(event, event->other), &heir));
  HK_TRY(hk_seams_merge(hk_gpu_seams(self, event->lattice), own, &heir));
  return put(&ties->roots, key_of(event, event->other), heir);
}

/* The device marks the ends of axis 0 even where they are a head or a tail. */
static hk_cluster cluster_of(const hk_gpu_engine *self, const hk_gpu_event *event) {
  const uint32_t faces = event->axis & 0xfffU & ~(self->slab.head_slices > 0 ? HK_LOW_FACE(0) : 0) &
                         ~(self->slab.repeating ? HK_HIGH_FACE(0) : 0);
  const hk_cluster cluster = {event->size, event->name, faces, 0};
  return cluster;
}

static hk_status take_piece(hk_gpu_engine *self, const hk_gpu_event *event) {
  const hk_slab *slab = &self->slab;
  hk_gpu_ties *ties = &self->ties;
  hk_knot knot;
  const hk_cluster piece = cluster_of(self, event);
  HK_TRY(spend(&ties->roots, key_of(event, event->cell), &knot));
  if (event->other == HK_NO_CELL)
    return hk_seams_retire(hk_gpu_seams(self, event->lattice), knot, &piece);
  const hk_cell slid = event->other - (slab->extent[0] * slab->stride[0] << slab->cell_bits);
  return put(&ties->heirs, key_of(event, slid), knot);
}

hk_status hk_gpu_take_event(hk_gpu_engine *self, const hk_gpu_event *event) {
  const hk_ledger *ledger = self->pass.ledger;
  if (event->kind >= HK_PIECE && ledger && !ledger->closed && event->name >= ledger->births)
    return faulty();
  if (event->kind == HK_FINISHED && self->pass.sieve) {
    const hk_cluster cluster = cluster_of(self, event);
    return hk_sieve_offer(self->pass.sieve, &cluster);
  }
  if (event->kind == HK_FINISHED && self->pass.census)
    return hk_census_add(self->pass.census, event->size, 1);
  if (event->kind >= HK_FINISHED || !self->slab.knots || event->lattice >= self->pass.lattices)
    return faulty();
  if (event->kind == HK_PIECE)
    return take_piece(self, event);
  return (event->kind == HK_MERGE ? take_merge : take_tie)(self, event);
}

void hk_gpu_ties_advance(hk_gpu_engine *self) {
  const hk_map old = self->ties.roots;
  self->ties.roots = self->ties.heirs;
  self->ties.heirs = old;
  hk_map_clear(&self->ties.heirs);
}

static hk_status put_in_order(hk_buffer *runs, hk_buffer *face) {
  const size_t count = runs->size / sizeof(uint64_t);
  HK_TRY(hk_buffer_reserve(face, count * sizeof(hk_knot), NULL));
  if (count > 0)
    qsort(runs->data, count, sizeof(uint64_t), hk_compare_keys);
  for (size_t i = 0; i < count; i++)
    ((hk_knot *)face->data)[i] = (hk_knot)((const uint64_t *)runs->data)[i];
  face->size = count * sizeof(hk_knot);
  hk_buffer_release(runs, NULL);
  return HK_OK;
}

hk_status hk_gpu_ties_finish(hk_gpu_engine *self) {
  HK_TRY(put_in_order(&self->ties.head, &self->pass.segment->head));
  return put_in_order(&self->ties.tail, &self->pass.segment->tail);
}

void hk_gpu_ties_free(hk_gpu_engine *self) {
  hk_gpu_ties *ties = &self->ties;
  for (uint32_t i = 0; ties->seams && i < self->engine.max_lattices; i++)
    hk_seams_free(&ties->seams[i]);
  free(ties->seams);
  hk_map_free(&ties->roots);
  hk_map_free(&ties->heirs);
  hk_map_free(&ties->face);
  hk_buffer_release(&ties->head, NULL);
  hk_buffer_release(&ties->tail, NULL);
}
