/* Launches the kernels, slab by slab. Unless sites are handed in, or labels, sizes or windings are
 * wanted, the host only queues work, and waits now and then so that it can end a pass early or be
 * stopped. */
#include <stdlib.h>
#include <string.h>

#include "hoshen_kopelman/driver.cuh"

enum { BLOCKS_A_PROCESSOR = 16, SLABS_BETWEEN_WAITS = 8, NARROW_BLOCKS = 2, NARROW_THREADS = 4 };

typedef void kernel_function(hk_slab);

static hk_status launch(hk_gpu_engine *self, const char *name, kernel_function *kernel,
                        uint32_t blocks, uint32_t threads, size_t shared_bytes) {
  self->slab.blocks_a_lattice = blocks;
  return hk_queue_launch(&self->queue, name, (const void *)kernel, &self->slab,
                         blocks * self->pass.lattices, threads, shared_bytes);
}

static uint32_t threads_for(const hk_gpu_engine *self, uint64_t count) {
  return self->narrow ? (uint32_t)NARROW_THREADS : hk_whole_warps(count);
}

static uint32_t blocks_for(const hk_gpu_engine *self, uint64_t count) {
  const uint64_t enough = hk_ceil_div(
      (uint64_t)BLOCKS_A_PROCESSOR * (uint64_t)self->queue.processors, self->pass.lattices);
  return self->narrow ? (uint32_t)NARROW_BLOCKS
                      : (uint32_t)HK_MIN(hk_ceil_div(count, HK_BLOCK_THREADS), enough);
}

/* For a kernel that strides over `first` up to `end`. */
static hk_status launch_over(hk_gpu_engine *self, const char *name, kernel_function *kernel,
                             uint64_t first, uint64_t end) {
  self->slab.first = first;
  self->slab.count = end - first;
  const size_t shared_bytes = kernel == hk_retire    ? sizeof(hk_device_statistics)
                              : kernel == hk_flatten ? HK_OLD_ROOTS * sizeof(hk_old_root)
                                                     : 0;
  return launch(self, name, kernel, blocks_for(self, end - first), threads_for(self, end - first),
                shared_bytes);
}

static hk_status launch_tiles(hk_gpu_engine *self, const char *name, kernel_function *kernel) {
  hk_slab *slab = &self->slab;
  uint32_t tiles = 1, words = 1;
  for (int axis = 0; axis < HK_AXES; axis++) {
    tiles *= slab->tiles[axis] = (uint32_t)hk_ceil_div(slab->extent[axis], slab->tile[axis]);
    words *= slab->tile[axis];
  }
  const uint32_t threads = hk_whole_warps(words);
  const size_t cell_bytes = kernel == hk_unite_tiles ? threads * HK_TILE_STRIDE(slab) : 0;
  return launch(self, name, kernel, tiles, threads, sizeof(hk_tile_memory) + cell_bytes);
}

static hk_status begin_pass(hk_gpu_engine *self, const hk_pass *pass) {
  hk_engine *engine = &self->engine;
  hk_slab *slab = &self->slab;
  self->pass = *pass;
  engine->settled = false;
  slab->draws = pass->draws ? self->draws : NULL;
  slab->uploaded = self->uploaded;
  slab->provisional_labels = pass->equivalences ? self->provisional_labels : NULL;
  slab->records_merges = pass->equivalences && !pass->equivalences->closed;
  slab->number = 0;
  slab->small_sizes = pass->histogram ? self->small_sizes : NULL;
  slab->boundary_nodes = pass->segment || engine->lattice.type.boundary == HK_TORUS;
  slab->head_slices = pass->segment ? pass->segment->head_slices : engine->overlap;
  slab->origin = pass->segment ? pass->segment->first : 0;
  slab->length = engine->lattice.side[0];
  slab->first_site = slab->origin * engine->lattice.slice_sites;
  slab->first_slice = 0;
  slab->closing = slab->repeating = false;
  if (slab->boundary_nodes)
    HK_TRY(hk_gpu_unions_begin(self));
  if (slab->small_sizes)
    HK_TRY(hk_queue_clear(&self->queue, slab->small_sizes, HK_SMALL_SIZES * sizeof(hk_wide)));
  HK_TRY(hk_queue_clear(&self->queue, slab->all_statistics,
                        pass->lattices * sizeof *slab->all_statistics));
  HK_TRY(hk_queue_clear(&self->queue, slab->reached, pass->lattices * sizeof *slab->reached));
  return pass->draws ? hk_queue_upload(&self->queue, self->draws, pass->draws,
                                       pass->lattices * sizeof *pass->draws)
                     : HK_OK;
}

static hk_status collect_merges(hk_gpu_engine *self) {
  HK_TRY(hk_queue_download(&self->queue, self->slab.counts, sizeof(uint32_t)));
  const size_t merges = *(const uint32_t *)self->queue.staging.data;
  HK_TRY(hk_queue_download(&self->queue, self->slab.exchange, 2 * merges * sizeof(hk_wide)));
  const uint64_t *pairs = (const uint64_t *)self->queue.staging.data;
  for (size_t i = 0; i < merges; i++) {
    if (HK_MAX(pairs[2 * i], pairs[2 * i + 1]) >= self->pass.equivalences->issued)
      return hk_fail(HK_MISMATCH, "CUDA device %d names a cluster that does not exist",
                     self->queue.device);
    hk_equivalences_merge(self->pass.equivalences, pairs[2 * i], pairs[2 * i + 1]);
  }
  return HK_OK;
}

static hk_status label_new_clusters(hk_gpu_engine *self, uint32_t slab_words) {
  const uint32_t threads = threads_for(self, slab_words);
  const uint32_t blocks = HK_MIN(blocks_for(self, slab_words), (uint32_t)HK_NUMBERING_BLOCKS);
  const size_t count = (size_t)blocks * threads;
  self->slab.first = self->slab.window_words;
  self->slab.count = slab_words;
  HK_TRY(launch(self, "count new clusters", hk_count_new_clusters, blocks, threads, 0));
  HK_TRY(hk_queue_download(&self->queue, self->slab.counts, count * sizeof(uint32_t)));
  uint32_t *before = (uint32_t *)self->queue.staging.data, issued = 0;
  for (size_t thread = 0; thread < count; thread++) {
    const uint32_t own = before[thread];
    before[thread] = issued;
    issued += own;
  }
  const uint64_t *provisional_labels;
  HK_TRY(hk_equivalences_new_labels(self->pass.equivalences, issued, &provisional_labels));
  HK_TRY(hk_queue_upload(&self->queue, self->slab.counts, before, count * sizeof(uint32_t)));
  HK_TRY(hk_queue_upload(&self->queue, self->slab.exchange, provisional_labels,
                         issued * sizeof *provisional_labels));
  return launch(self, "label new clusters", hk_label_new_clusters, blocks, threads, 0);
}

static hk_status write_labels(hk_gpu_engine *self, uint64_t sites) {
  hk_label_sink *sink = &self->pass.equivalences->sink;
  self->slab.label_bytes = (uint32_t)sink->label_bytes;
  for (uint64_t first = 0; first < sites; first += HK_WRITTEN_SITES) {
    const uint64_t count = HK_MIN(sites - first, (uint64_t)HK_WRITTEN_SITES);
    HK_TRY(launch_over(self, "write labels", hk_write_labels, first, first + count));
    HK_TRY(hk_queue_download(&self->queue, self->slab.exchange, count * sink->label_bytes));
    HK_TRY(hk_sink_take(sink, self->queue.staging.data, count));
  }
  return HK_OK;
}

static hk_status check_progress(hk_gpu_engine *self) {
  HK_TRY(
      hk_queue_download(&self->queue, self->slab.reached, self->pass.lattices * sizeof(uint32_t)));
  self->engine.settled = self->slab.goal == HK_GOAL_SPANNING;
  for (uint32_t i = 0; i < self->pass.lattices; i++)
    self->engine.settled &= ((const uint32_t *)self->queue.staging.data)[i] < self->slab.number;
  return HK_OK;
}

/* Where the events do not fit, the same words are listed again in smaller parts. */
static hk_status collect_events(hk_gpu_engine *self, const char *name, kernel_function *kernel,
                                uint32_t end) {
  const hk_slab *slab = &self->slab;
  const uint32_t sure = slab->event_room / HK_WORD_EVENTS / self->pass.lattices;
  for (uint32_t first = 0, part = end; first < end;) {
    part = HK_MIN(part, end - first);
    HK_TRY(hk_queue_clear(&self->queue, slab->event_count, sizeof *slab->event_count));
    HK_TRY(launch_over(self, name, kernel, first, first + part));
    HK_TRY(hk_queue_download(&self->queue, slab->event_count, sizeof *slab->event_count));
    const hk_wide count = *(const hk_wide *)self->queue.staging.data;
    if (count > slab->event_room && part <= sure)
      return hk_fail(HK_MISMATCH, "CUDA device %d lists more events than there can be",
                     self->queue.device);
    if (count > slab->event_room) {
      part /= 2;
      continue;
    }
    HK_TRY(hk_queue_download(&self->queue, slab->events, count * sizeof *slab->events));
    for (uint32_t i = 0; i < count; i++)
      HK_TRY(hk_gpu_take_event(self, (const hk_gpu_event *)self->queue.staging.data + i));
    first += part;
  }
  return HK_OK;
}

static hk_status retire(hk_gpu_engine *self, uint32_t end) {
  const hk_filter *filter = self->pass.filter;
  self->slab.told_size = filter                 ? filter->least_size
                         : self->pass.histogram ? (uint64_t)HK_SMALL_SIZES
                                                : UINT64_MAX;
  self->slab.told_faces = filter ? filter->needed_faces : 0;
  if (self->slab.boundary_nodes || self->pass.histogram || filter)
    HK_TRY(collect_events(self, "list roots", hk_list_roots, end));
  hk_gpu_unions_advance(self);
  return launch_over(self, "retire", hk_retire, 0, end);
}

static hk_status unite(hk_gpu_engine *self, uint32_t start, uint32_t end) {
  const hk_slab *slab = &self->slab;
  HK_TRY(launch_tiles(self, "unite tiles", hk_unite_tiles));
  HK_TRY(slab->bonds ? launch_over(self, "unite bonds", hk_unite_bonds, start, end)
                     : launch_tiles(self, "stitch", hk_stitch));
  if (slab->ghosts && !slab->sides_wind)
    HK_TRY(launch_over(self, "unite ghosts", hk_unite_ghosts, start, end));
  return HK_OK;
}

static hk_status label_slab(hk_gpu_engine *self, const uint8_t *bits, uint32_t slices) {
  const hk_engine *engine = &self->engine;
  hk_slab *slab = &self->slab;
  const uint64_t sites = slices * engine->lattice.slice_sites;
  const uint32_t start = slab->window_words, end = start + slices * slab->stride[0];
  slab->extent[0] = slices;
  if (!self->pass.draws)
    HK_TRY(hk_queue_upload(&self->queue, self->uploaded, bits, hk_ceil_div(sites, 8)));
  if (slab->records_merges)
    HK_TRY(hk_queue_clear(&self->queue, slab->counts, sizeof(uint32_t)));
  HK_TRY(launch_over(self, "fill", slab->ghosts || slab->bonds ? hk_fill_box : hk_fill,
                     slab->number == 0 ? 0 : start, end));
  HK_TRY(unite(self, start, end));
  HK_TRY(launch_over(self, "flatten", hk_flatten, 0, end));
  if (slab->records_merges)
    HK_TRY(collect_merges(self));
  if (self->pass.equivalences)
    HK_TRY(label_new_clusters(self, end - start));
  if (self->pass.equivalences && self->pass.equivalences->closed && !slab->repeating)
    HK_TRY(write_labels(self, sites));
  if (slab->boundary_nodes)
    HK_TRY(collect_events(self, "list unions", hk_list_unions, end));
  HK_TRY(retire(self, end));
  HK_TRY(launch_over(self, "slide", hk_slide, 0, slab->stride[0]));
  slab->first_site += sites;
  slab->first_slice += slices;
  return ++slab->number % SLABS_BETWEEN_WAITS == 0 ? check_progress(self) : HK_OK;
}

static hk_status collect_small_sizes(hk_gpu_engine *self) {
  HK_TRY(hk_queue_download(&self->queue, self->slab.small_sizes, HK_SMALL_SIZES * sizeof(hk_wide)));
  for (uint64_t size = 1; size < HK_SMALL_SIZES; size++)
    HK_TRY(hk_histogram_add(self->pass.histogram, size,
                            ((const hk_wide *)self->queue.staging.data)[size]));
  return HK_OK;
}

static hk_status finish_pass(hk_gpu_engine *self, hk_statistics *all_statistics) {
  hk_slab *slab = &self->slab;
  slab->closing = true;
  slab->records_merges = false;
  if (self->pass.segment)
    HK_TRY(check_progress(self));
  if (slab->number > 0) {
    HK_TRY(launch_over(self, "flatten", hk_flatten, slab->window_words - slab->stride[0],
                       slab->window_words));
    HK_TRY(retire(self, slab->window_words));
  }
  HK_TRY(hk_queue_download(&self->queue, slab->all_statistics,
                           self->pass.lattices * sizeof *slab->all_statistics));
  for (uint32_t i = 0; i < self->pass.lattices; i++) {
    const hk_device_statistics *counted =
        (const hk_device_statistics *)self->queue.staging.data + i;
    hk_statistics *statistics = &all_statistics[i];
    memset(statistics, 0, sizeof *statistics);
    statistics->occupied = counted->occupied;
    statistics->clusters = counted->clusters;
    statistics->largest = counted->largest;
    statistics->sum_squares = (hk_u128)counted->squares_high << 64 | counted->squares_low;
    memcpy(statistics->spanning, counted->spanning, sizeof statistics->spanning);
    if (slab->goal >= HK_GOAL_AXES)
      memcpy(statistics->spanning_sites, counted->spanning_sites,
             sizeof statistics->spanning_sites);
    if (slab->boundary_nodes)
      hk_statistics_add_finished(&hk_gpu_boundary_forest(self, i)->statistics, slab->goal,
                                 statistics);
    if (slab->bonds)
      statistics->occupied = counted->open_bonds;
  }
  if (self->pass.segment)
    HK_TRY(hk_gpu_unions_finish(self));
  return slab->small_sizes ? collect_small_sizes(self) : HK_OK;
}

static hk_status begin(hk_engine *engine, const hk_pass *pass) {
  hk_gpu_engine *self = (hk_gpu_engine *)engine;
  HK_TRY(hk_queue_enter(&self->queue));
  return hk_queue_leave(&self->queue, begin_pass(self, pass));
}

static hk_status feed(hk_engine *engine, const uint8_t *bits, uint32_t slices) {
  hk_gpu_engine *self = (hk_gpu_engine *)engine;
  HK_TRY(hk_queue_enter(&self->queue));
  return hk_queue_leave(&self->queue, label_slab(self, bits, slices));
}

static hk_status repeat(hk_engine *engine, const uint8_t *bits) {
  hk_slab *slab = &((hk_gpu_engine *)engine)->slab;
  if (!slab->repeating)
    slab->length = slab->first_slice;
  slab->repeating = true;
  if (slab->draws)
    slab->first_site =
        (slab->origin + slab->first_slice) % engine->lattice.side[0] * engine->lattice.slice_sites;
  return feed(engine, bits, 1);
}

static hk_status finish(hk_engine *engine, hk_statistics *all_statistics) {
  hk_gpu_engine *self = (hk_gpu_engine *)engine;
  HK_TRY(hk_queue_enter(&self->queue));
  return hk_queue_leave(&self->queue, finish_pass(self, all_statistics));
}

static void free_engine(hk_engine *engine) {
  hk_gpu_engine *self = (hk_gpu_engine *)engine;
  hk_queue_close(&self->queue);
  hk_gpu_unions_free(self);
  free(self);
}

static hk_status start(hk_gpu_engine *self, const hk_engine_request *request, int device) {
  HK_TRY(hk_queue_open(&self->queue, device));
  self->narrow = request->narrow;
  HK_TRY(hk_queue_enter(&self->queue));
  return hk_queue_leave(&self->queue, hk_gpu_plan(self, request));
}

hk_status hk_gpu_engine_create(const hk_engine_request *request, int device, hk_engine **engine) {
  hk_gpu_engine *self = (hk_gpu_engine *)calloc(1, sizeof *self);
  if (!self)
    return hk_out_of_memory();
  self->engine.begin = begin;
  self->engine.feed = feed;
  self->engine.repeat = repeat;
  self->engine.finish = finish;
  self->engine.free = free_engine;
  self->engine.lattice = request->lattice;
  const hk_status status = start(self, request, device);
  if (status == HK_OK)
    *engine = &self->engine;
  else
    free_engine(&self->engine);
  return status;
}
