/* Under mpirun: relay BYTES SLICES splits a made-up line whose packed segments have so many bytes,
 * and checks that each join gets the right two, whole. Rank 0 is much the fastest. It prints rank
 * 0's slices, the segments, the depth of the tree of joins, and the peak bytes of any rank. With 0
 * bytes, every step stops by itself. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>

#include "base/machine.h"
#include "decomposition/first_pass.h"
#include "parallel/launch/ranks.h"

static hk_world world;
static size_t words;

typedef struct {
  uint64_t own_slices, segments, depth, peak;
} figures;

static uint64_t word_at(hk_range slices, size_t index) {
  return (slices.first << 48) + (slices.count << 32) + index;
}

/* Its first word is the depth. */
static hk_status make_parcel(hk_range slices, uint64_t depth, hk_buffer *packed) {
  HK_TRY(hk_buffer_reserve(packed, words * sizeof depth, NULL));
  uint64_t *contents = packed->data;
  for (size_t i = 0; i < words; i++)
    contents[i] = i == 0 ? depth : word_at(slices, i);
  packed->size = words * sizeof depth;
  return HK_OK;
}

/* Moves `*rest` past the packed segment's slices. */
static hk_status check_parcel(const hk_buffer *packed, hk_range *rest, uint64_t *depth) {
  const uint64_t *contents = packed->data;
  if (packed->size != words * sizeof *contents)
    return hk_fail(HK_MISMATCH, "a parcel has %zu bytes", packed->size);
  const hk_range slices = {rest->first, contents[1] >> 32 & UINT16_MAX};
  for (size_t i = 1; i < words; i++)
    if (contents[i] != word_at(slices, i))
      return hk_fail(HK_MISMATCH, "a parcel is wrong at word %zu", i);
  *rest = (hk_range){slices.first + slices.count, rest->count - slices.count};
  *depth = HK_MAX(*depth, contents[0] + 1);
  return HK_OK;
}

static hk_status take_step(void *worker, hk_bytes task, hk_step *step, hk_buffer packed_segments[2],
                           hk_buffer *report) {
  uint64_t *first = worker;
  figures own = {0};
  hk_range rest = step->slices;
  (void)task;
  if (words == 0)
    return hk_fail(HK_STOPPED, "stopped");
  if (step->kind == HK_JOIN_STEP) {
    HK_TRY(check_parcel(&packed_segments[0], &rest, &own.depth));
    HK_TRY(check_parcel(&packed_segments[1], &rest, &own.depth));
    HK_TRY(rest.count ? hk_fail(HK_MISMATCH, "a join lacks slices")
                      : make_parcel(step->slices, own.depth, packed_segments));
  } else {
    *first = step->opens ? rest.first : *first;
    usleep((world.rank == 0 ? 200 : 20000) * (useconds_t)rest.count);
    own = (figures){world.rank == 0 ? rest.count : 0, step->closes, 0, 0};
    if (step->closes)
      HK_TRY(make_parcel((hk_range){*first, rest.first + rest.count - *first}, 0, packed_segments));
  }
  struct rusage usage;
  getrusage(RUSAGE_SELF, &usage);
  own.peak = (uint64_t)usage.ru_maxrss * 1024;
  return hk_buffer_append(report, &own, sizeof own);
}

static hk_status create(const hk_worker_setup *setup, void **worker) {
  (void)setup;
  *worker = calloc(1, sizeof(uint64_t));
  return *worker ? HK_OK : hk_out_of_memory();
}

typedef struct {
  uint32_t length;
  figures all;
} job;

static hk_status next(void *context, int lane, hk_split_pass *line) {
  job *self = context;
  (void)lane;
  *line = (hk_split_pass){{"", 1}, self->length, 1, 3, 1, {""}};
  self->length = 0;
  return HK_OK;
}

static hk_status accept(void *context, int lane, int worker, const hk_step *step, hk_bytes report,
                        bool *settled) {
  figures *all = &((job *)context)->all;
  const figures *own = report.data;
  (void)lane, (void)worker, (void)step;
  *all = (figures){all->own_slices + own->own_slices, all->segments + own->segments,
                   HK_MAX(all->depth, own->depth), HK_MAX(all->peak, own->peak)};
  *settled = false;
  return HK_OK;
}

static hk_status lead(hk_worker_pool *pool, void *context) {
  const figures *all = &((job *)context)->all;
  HK_TRY(hk_split_run(pool, &(hk_split){1, INFINITY, next, accept, .context = context}));
  printf("%.0f %.0f %.0f %.0f\n", (double)all->own_slices, (double)all->segments,
         (double)all->depth, (double)all->peak);
  return HK_OK;
}

int main(int count, char **arguments) {
  static const hk_work work = {create, NULL, free, 0, take_step};
  const hk_resources resources = {
      &work, {HK_BACKEND_CPU, .split = HK_SPLIT_LATTICE}, 1, .least_memory = 1, .best_memory = 1};
  const hk_launcher launcher = hk_launcher_detect();
  if (count != 3 || hk_ranks_connect(&launcher, &world) != HK_OK || world.size < 2)
    return 2;
  words = strtoull(arguments[1], NULL, 10) / sizeof(uint64_t);
  job self = {.length = (uint32_t)strtoul(arguments[2], NULL, 10)};
  const hk_status status = hk_pool_run(&world, &resources, NULL, lead, &self);
  if (status != HK_OK)
    fprintf(stderr, "%s\n", hk_last_error());
  hk_ranks_disconnect();
  return status != HK_OK;
}
