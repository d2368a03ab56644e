#include "solver/stream.h"

#include <stdlib.h>

#include "base/bits.h"
#include "base/spool.h"

struct hk_stream {
  hk_engine *engine;
  const hk_kernels *kernels;
  hk_stop *stop;
  hk_pass pass;
  hk_ledger ledger;
  hk_spool spool;

  hk_buffer first_slices[HK_MAX_REACH]; /* of a torus, to repeat them */
  hk_buffer slab;
  hk_bit_writer writer;
  uint64_t slab_sites, filled, slices_done;
};

hk_status hk_stream_create(hk_solver *solver, const hk_lattice *lattice, bool labels,
                           hk_census *census, hk_stop *stop, hk_stream **stream) {
  hk_engine *engine;
  if (lattice->family.model == HK_BOND)
    return hk_fail(HK_BAD_INPUT, "sites that are handed in have no bonds; use the model site");
  HK_TRY(hk_solver_engine(solver, lattice, labels ? HK_GOAL_LABELS : HK_GOAL_AXES, 0, &engine));
  hk_stream *made = calloc(1, sizeof *made);
  if (!made)
    return hk_out_of_memory();
  made->engine = engine;
  made->kernels = hk_solver_kernels(solver);
  made->stop = stop;
  made->pass = (hk_pass){.lattices = 1, .ledger = labels ? &made->ledger : NULL, .census = census};
  made->slab_sites = engine->slab_depth * lattice->slice_sites;
  hk_status status = hk_buffer_reserve(&made->slab, hk_bits_bytes(made->slab_sites), NULL);
  if (status == HK_OK)
    status = engine->begin(engine, &made->pass);
  if (status != HK_OK) {
    hk_stream_free(made);
    return status;
  }
  made->writer = hk_bits_writer(made->slab.data);
  *stream = made;
  return HK_OK;
}

void hk_stream_free(hk_stream *stream) {
  if (!stream)
    return;
  hk_buffer_release(&stream->slab, NULL);
  for (size_t i = 0; i < HK_COUNT(stream->first_slices); i++)
    hk_buffer_release(&stream->first_slices[i], NULL);
  hk_ledger_free(&stream->ledger);
  hk_spool_free(&stream->spool);
  free(stream);
}

static hk_status keep_first_slices(hk_stream *stream, uint32_t slices) {
  const uint64_t sites = stream->engine->lattice.slice_sites;
  for (uint32_t i = 0; i < slices && stream->slices_done + i < stream->engine->overlap; i++) {
    hk_buffer *kept = &stream->first_slices[stream->slices_done + i];
    HK_TRY(hk_buffer_zero(kept, hk_bits_bytes(sites), NULL));
    hk_bit_writer writer = hk_bits_writer(kept->data);
    hk_bits_copy(&writer, stream->slab.data, i * sites, sites);
  }
  return HK_OK;
}

static hk_status finish_pass(hk_stream *stream, hk_tally *tally) {
  hk_engine *engine = stream->engine;
  for (uint32_t i = 0; i < engine->overlap && stream->slices_done > 0; i++)
    HK_TRY(engine->repeat(engine, stream->first_slices[i % stream->slices_done].data));
  return engine->finish(engine, tally);
}

static hk_status feed_slab(hk_stream *stream) {
  const uint32_t slices = (uint32_t)(stream->filled / stream->engine->lattice.slice_sites);
  HK_TRY(hk_stop_check(stream->stop));
  if (stream->pass.ledger)
    HK_TRY(hk_spool_append(&stream->spool, stream->slab.data, hk_ceil_div(stream->filled, 8)));
  HK_TRY(keep_first_slices(stream, slices));
  HK_TRY(stream->engine->feed(stream->engine, stream->slab.data, slices));
  stream->slices_done += slices;
  stream->filled = 0;
  stream->writer = hk_bits_writer(stream->slab.data);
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
                          (uint64_t *)stream->slab.data + stream->filled / 64);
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

hk_status hk_stream_push(hk_stream *stream, const uint8_t *sites, size_t count,
                         hk_byte_range occupied) {
  for (size_t now; count > 0; sites += now, count -= now) {
    now = HK_MIN(HK_MIN(count, HK_CHUNK_BITS), stream->slab_sites - stream->filled);
    append_sites(stream, sites, now, occupied);
    if (stream->filled == stream->slab_sites)
      HK_TRY(feed_slab(stream));
  }
  return HK_OK;
}

hk_status hk_stream_finish(hk_stream *stream, hk_tally *tally) {
  if (stream->filled > 0)
    HK_TRY(feed_slab(stream));
  return finish_pass(stream, tally);
}

hk_status hk_stream_write_labels(hk_stream *stream, hk_label_sink sink) {
  hk_engine *engine = stream->engine;
  hk_ledger_close(&stream->ledger);
  stream->ledger.sink = sink;
  stream->pass.census = NULL;
  HK_TRY(engine->begin(engine, &stream->pass));
  for (uint64_t left = stream->slices_done, offset = 0; left > 0;) {
    const uint32_t slices = (uint32_t)HK_MIN(left, engine->slab_depth);
    const size_t bytes = hk_ceil_div(slices * engine->lattice.slice_sites, 8);
    HK_TRY(hk_stop_check(stream->stop));
    HK_TRY(hk_spool_read(&stream->spool, offset, stream->slab.data, bytes));
    HK_TRY(engine->feed(engine, stream->slab.data, slices));
    offset += bytes;
    left -= slices;
  }
  hk_tally again;
  return finish_pass(stream, &again);
}
