#include "solver/stream.h"

#include <stdlib.h>

#include "base/bits.h"
#include "base/spool.h"

/* Of some slices. */
typedef struct {
  hk_buffer bits, values;
} slices_held;

struct hk_stream {
  hk_solver *solver;
  hk_engine *engine;
  const hk_simd_kernels *kernels;
  hk_stream_request request;
  hk_pass pass;
  hk_equivalences equivalences;
  hk_filter filter;
  hk_segment segment;
  bool in_tail;
  hk_spool spool;
  hk_buffer slabs; /* uint32_t: their depths, which a second pass must repeat */

  slices_held first_slices[HK_MAX_REACH]; /* of a torus, to repeat them */
  slices_held slab;
  hk_bit_writer writer;
  uint64_t slab_sites, filled, slices_done;

  /* In the second pass. */
  uint64_t slabs_written, bytes_read;
};

static size_t value_bytes(const hk_stream *stream, uint64_t sites) {
  return sites * stream->request.lattice.value_bytes;
}

static size_t spooled_bytes(const hk_stream *stream, uint64_t sites) {
  return stream->request.values ? value_bytes(stream, sites) : 0;
}

hk_goal hk_stream_goal(const hk_stream_request *request) {
  return request->labels || request->criteria.keep == HK_KEEP_LARGEST ? HK_GOAL_LABELS
         : request->drawn                                             ? request->goal
                                                                      : HK_GOAL_AXES;
}

static hk_status begin_pass(hk_stream *stream) {
  const hk_stream_request *request = &stream->request;
  const hk_goal goal = hk_stream_goal(request);
  hk_engine *engine;
  HK_TRY(hk_solver_engine(stream->solver, &request->lattice, goal, request->max_cutoff,
                          request->depth > 0, &engine));
  stream->engine = engine;
  stream->pass.draws = request->drawn ? &request->draw : NULL;
  stream->pass.lattices = 1;
  stream->pass.equivalences = goal == HK_GOAL_LABELS ? &stream->equivalences : NULL;
  stream->pass.segment = request->depth > 0 ? &stream->segment : NULL;
  stream->slab_sites = stream->engine->slab_depth * request->lattice.slice_sites;
  if (!request->drawn) {
    HK_TRY(hk_buffer_reserve(&stream->slab.bits, hk_bits_bytes(stream->slab_sites), NULL));
    HK_TRY(hk_buffer_reserve(&stream->slab.values, value_bytes(stream, stream->slab_sites), NULL));
    stream->writer = hk_bits_writer(stream->slab.bits.data);
  }
  return stream->engine->begin(stream->engine, &stream->pass);
}

static hk_status begin(hk_stream *stream) {
  const hk_stream_request *request = &stream->request;
  hk_budget *spare = stream->spool.budget = hk_solver_spare_memory(stream->solver);
  hk_equivalences_limit(&stream->equivalences, spare);
  stream->equivalences.keeps_nothing = !request->labels;
  stream->segment.first = request->first;
  stream->segment.head_slices =
      request->first > 0 || hk_axis_wraps(&request->lattice, 0) ? request->depth : 0;
  if (hk_criteria_drop_any(&request->criteria)) {
    stream->filter = hk_filter_of(request->criteria, request->lattice.type.dim, request->histogram,
                                  request->labels ? &stream->equivalences : NULL);
    stream->filter.candidates.budget = spare;
    stream->pass.filter = &stream->filter;
  } else {
    stream->pass.histogram = request->histogram;
    stream->pass.labels_only = request->count_only && request->labels && !request->histogram &&
                               request->depth == 0 && request->lattice.type.boundary != HK_TORUS;
  }
  return begin_pass(stream);
}

hk_status hk_stream_create(hk_solver *solver, const hk_stream_request *request,
                           hk_stream **stream) {
  if (request->lattice.type.model == HK_BOND && !request->drawn)
    return hk_fail(HK_BAD_INPUT, "sites that are handed in have no bonds; use the model site");
  hk_stream *made = calloc(1, sizeof *made);
  if (!made)
    return hk_out_of_memory();
  made->request = *request;
  made->solver = solver;
  made->kernels = hk_solver_kernels(solver);
  const hk_status status = begin(made);
  if (status == HK_OK)
    *stream = made;
  else
    hk_stream_free(made);
  return status;
}

static void release(slices_held *slices) {
  hk_buffer_release(&slices->bits, NULL);
  hk_buffer_release(&slices->values, NULL);
}

void hk_stream_free(hk_stream *stream) {
  if (!stream)
    return;
  release(&stream->slab);
  for (size_t i = 0; i < HK_COUNT(stream->first_slices); i++)
    release(&stream->first_slices[i]);
  hk_filter_free(&stream->filter);
  hk_equivalences_free(&stream->equivalences);
  hk_segment_free(&stream->segment);
  hk_buffer_release(&stream->slabs, NULL);
  hk_spool_free(&stream->spool);
  free(stream);
}

static hk_status keep_first_slices(hk_stream *stream, uint32_t slices) {
  const uint64_t sites = stream->engine->lattice.slice_sites;
  const size_t bytes = value_bytes(stream, sites);
  for (uint32_t i = 0; i < slices && stream->slices_done + i < stream->engine->overlap; i++) {
    slices_held *kept = &stream->first_slices[stream->slices_done + i];
    HK_TRY(hk_buffer_zero(&kept->bits, hk_bits_bytes(sites), NULL));
    hk_bit_writer writer = hk_bits_writer(kept->bits.data);
    hk_bits_copy(&writer, stream->slab.bits.data, i * sites, sites);
    HK_TRY(hk_buffer_append(&kept->values, (char *)stream->slab.values.data + i * bytes, bytes));
  }
  return HK_OK;
}

static hk_status feed(hk_stream *stream, uint32_t slices) {
  hk_engine *engine = stream->engine;
  HK_TRY(hk_stop_check(stream->request.stop));
  engine->values = stream->slab.values.data;
  return stream->in_tail ? engine->repeat(engine, stream->slab.bits.data)
                         : engine->feed(engine, stream->slab.bits.data, slices);
}

static hk_status feed_first(hk_stream *stream, uint32_t slices) {
  if (stream->request.labels && !stream->in_tail)
    HK_TRY(hk_buffer_append(&stream->slabs, &slices, sizeof slices));
  stream->slices_done += stream->in_tail ? 0 : slices;
  return feed(stream, slices);
}

uint64_t hk_stream_slab_sites(const hk_stream *stream) {
  return stream->slab_sites;
}

hk_status hk_stream_draw(hk_stream *stream, uint32_t slices) {
  for (uint32_t now; slices > 0 && !stream->engine->settled; slices -= now) {
    now = stream->in_tail ? 1 : HK_MIN(slices, stream->engine->slab_depth);
    HK_TRY(feed_first(stream, now));
  }
  return HK_OK;
}

bool hk_stream_settled(const hk_stream *stream) {
  return stream->engine->settled;
}

static hk_status feed_slab(hk_stream *stream) {
  const uint32_t slices = (uint32_t)(stream->filled / stream->engine->lattice.slice_sites);
  const slices_held *slab = &stream->slab;
  if (stream->request.labels && !stream->in_tail) {
    HK_TRY(hk_spool_append(&stream->spool, slab->bits.data, hk_ceil_div(stream->filled, 8)));
    HK_TRY(
        hk_spool_append(&stream->spool, slab->values.data, spooled_bytes(stream, stream->filled)));
  }
  if (!stream->pass.segment)
    HK_TRY(keep_first_slices(stream, slices));
  HK_TRY(feed_first(stream, slices));
  stream->filled = 0;
  stream->writer = hk_bits_writer(slab->bits.data);
  return HK_OK;
}

/* At most HK_CHUNK_BITS sites. */
static void append_sites(hk_stream *stream, const uint8_t *sites, size_t count,
                         hk_byte_range occupied) {
  uint64_t words[HK_CHUNK_WORDS + HK_BITS_SLACK / 8];
  const size_t whole = count / 64;
  hk_bit_writer writer = stream->writer;
  if (stream->filled % 64 == 0) {
    stream->kernels->pack(sites, whole, occupied,
                          (uint64_t *)stream->slab.bits.data + stream->filled / 64);
    writer.next += 8 * whole;
  } else {
    words[whole] = 0;
    stream->kernels->pack(sites, whole, occupied, words);
    hk_bits_copy(&writer, words, 0, 64 * whole);
  }
  for (size_t site = 64 * whole; site < count; site++)
    hk_bits_put(&writer, (uint8_t)(sites[site] - occupied.low) <= occupied.span, 1);
  stream->writer = writer;
  stream->filled += count;
}

hk_status hk_stream_push(hk_stream *stream, const uint8_t *sites, const void *values, size_t count,
                         hk_byte_range occupied) {
  for (size_t done = 0, now; done < count; done += now) {
    now = HK_MIN(HK_MIN(count - done, HK_CHUNK_BITS), stream->slab_sites - stream->filled);
    if (stream->request.lattice.value_bytes > 0)
      memcpy((char *)stream->slab.values.data + value_bytes(stream, stream->filled),
             (const char *)values + value_bytes(stream, done), value_bytes(stream, now));
    append_sites(stream, sites + done, now, occupied);
    if (stream->filled == stream->slab_sites)
      HK_TRY(feed_slab(stream));
  }
  return HK_OK;
}

hk_status hk_stream_finish(hk_stream *stream, hk_statistics *statistics) {
  hk_engine *engine = stream->engine;
  if (stream->filled > 0)
    HK_TRY(feed_slab(stream));
  for (uint32_t i = 0; i < engine->overlap && stream->slices_done > 0; i++) {
    const slices_held *again =
        &stream->first_slices[stream->request.drawn ? 0 : i % stream->slices_done];
    engine->values = again->values.data;
    HK_TRY(engine->repeat(engine, again->bits.data));
  }
  HK_TRY(engine->finish(engine, statistics));
  if (stream->pass.filter) {
    HK_TRY(hk_filter_finish(&stream->filter));
    *statistics = stream->filter.statistics;
  }
  if (stream->request.labels)
    HK_TRY(hk_equivalences_close(&stream->equivalences));
  if (stream->pass.labels_only)
    *statistics = (hk_statistics){.clusters = stream->equivalences.clusters};
  return HK_OK;
}

hk_status hk_stream_begin_tail(hk_stream *stream, uint32_t *slices) {
  const hk_stream_request *request = &stream->request;
  if (stream->filled > 0)
    HK_TRY(feed_slab(stream));
  const uint64_t left = request->lattice.side[0] - request->first - stream->slices_done;
  *slices =
      hk_axis_wraps(&request->lattice, 0) ? request->depth : (uint32_t)HK_MIN(request->depth, left);
  stream->slab_sites = request->lattice.slice_sites;
  stream->in_tail = true;
  return HK_OK;
}

hk_status hk_stream_finish_segment(hk_stream *stream, hk_segment_found *found) {
  hk_engine *engine = stream->engine;
  if (!engine->settled)
    HK_TRY(engine->finish(engine, &found->statistics));
  if (engine->settled)
    return HK_OK;
  if (stream->pass.filter)
    found->statistics = stream->filter.statistics;
  release(&stream->slab);
  HK_TRY(hk_segment_pack(&stream->segment, &found->unfinished, &found->packed));
  found->labels = stream->equivalences.clusters;
  found->filter = &stream->filter;
  return HK_OK;
}

hk_status hk_stream_begin_labels(hk_stream *stream, hk_label_sink sink,
                                 const hk_renumbering *renumbering) {
  if (renumbering)
    HK_TRY(hk_equivalences_renumber(&stream->equivalences, renumbering));
  stream->equivalences.sink = sink;
  stream->equivalences.sink.value_bytes = value_bytes(stream, 1);
  stream->pass = (hk_pass){0};
  stream->in_tail = false;
  stream->equivalences.sink.next = stream->request.first * stream->request.lattice.slice_sites;
  return begin_pass(stream);
}

static hk_status read_slab(hk_stream *stream, uint64_t sites) {
  const size_t of_bits = hk_ceil_div(sites, 8), of_values = spooled_bytes(stream, sites);
  const uint64_t offset = stream->bytes_read;
  stream->bytes_read += of_bits + of_values;
  HK_TRY(hk_spool_read(&stream->spool, offset, stream->slab.bits.data, of_bits));
  return hk_spool_read(&stream->spool, offset + of_bits, stream->slab.values.data, of_values);
}

hk_status hk_stream_write_labels(hk_stream *stream, uint64_t *slices) {
  const uint32_t *depths = stream->slabs.data;
  const uint64_t wanted = *slices, slabs = stream->slabs.size / sizeof *depths;
  for (*slices = 0; *slices < wanted && stream->slabs_written < slabs;) {
    const uint32_t depth = depths[stream->slabs_written++];
    const uint64_t sites = depth * stream->request.lattice.slice_sites;
    if (!stream->request.drawn)
      HK_TRY(read_slab(stream, sites));
    stream->equivalences.sink.values = stream->slab.values.data;
    HK_TRY(feed(stream, depth));
    *slices += depth;
  }
  return HK_OK;
}
