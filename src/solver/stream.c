#include "solver/stream.h"

#include <stdlib.h>

#include "base/bits.h"
#include "base/spool.h"

/* Of some slices. */
typedef struct {
  hk_buffer bits, values;
} slices_held;

struct hk_stream {
  hk_engine *engine;
  const hk_kernels *kernels;
  hk_stream_request request;
  hk_pass pass;
  hk_ledger ledger;
  hk_sieve sieve;
  hk_spool spool;

  slices_held first_slices[HK_MAX_REACH]; /* of a torus, to repeat them */
  slices_held slab;
  hk_bit_writer writer;
  uint64_t slab_sites, filled, slices_done;
  uint64_t first_site; /* of the slab, in the second pass */
};

static size_t value_bytes(const hk_stream *stream, uint64_t sites) {
  return sites * stream->request.lattice.value_bytes;
}

static size_t spooled_bytes(const hk_stream *stream, uint64_t sites) {
  return stream->request.values ? value_bytes(stream, sites) : 0;
}

static hk_status begin(hk_stream *stream, hk_solver *solver) {
  const hk_stream_request *request = &stream->request;
  const bool needs_names = request->labels || request->mesh.keep == HK_KEEP_LARGEST;
  hk_engine *engine;
  HK_TRY(hk_solver_engine(solver, &request->lattice, needs_names ? HK_GOAL_LABELS : HK_GOAL_AXES, 0,
                          &engine));
  stream->engine = engine;
  stream->ledger.forgetful = !request->labels;
  stream->pass = (hk_pass){.lattices = 1, .ledger = needs_names ? &stream->ledger : NULL};
  if (hk_mesh_drops(&request->mesh)) {
    stream->sieve = hk_sieve_of(request->mesh, request->lattice.family.dim, request->census,
                                request->labels ? &stream->ledger : NULL);
    stream->pass.sieve = &stream->sieve;
  } else {
    stream->pass.census = request->census;
  }
  stream->slab_sites = engine->slab_depth * request->lattice.slice_sites;
  HK_TRY(hk_buffer_reserve(&stream->slab.bits, hk_bits_bytes(stream->slab_sites), NULL));
  HK_TRY(hk_buffer_reserve(&stream->slab.values, value_bytes(stream, stream->slab_sites), NULL));
  stream->writer = hk_bits_writer(stream->slab.bits.data);
  return engine->begin(engine, &stream->pass);
}

hk_status hk_stream_create(hk_solver *solver, const hk_stream_request *request,
                           hk_stream **stream) {
  if (request->lattice.family.model == HK_BOND)
    return hk_fail(HK_BAD_INPUT, "sites that are handed in have no bonds; use the model site");
  hk_stream *made = calloc(1, sizeof *made);
  if (!made)
    return hk_out_of_memory();
  made->request = *request;
  made->kernels = hk_solver_kernels(solver);
  const hk_status status = begin(made, solver);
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
  hk_sieve_free(&stream->sieve);
  hk_ledger_free(&stream->ledger);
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

static hk_status finish_pass(hk_stream *stream, hk_tally *tally) {
  hk_engine *engine = stream->engine;
  for (uint32_t i = 0; i < engine->overlap && stream->slices_done > 0; i++) {
    const slices_held *again = &stream->first_slices[i % stream->slices_done];
    engine->values = again->values.data;
    HK_TRY(engine->repeat(engine, again->bits.data));
  }
  return engine->finish(engine, tally);
}

static hk_status feed(hk_stream *stream, uint32_t slices) {
  HK_TRY(hk_stop_check(stream->request.stop));
  stream->engine->values = stream->slab.values.data;
  return stream->engine->feed(stream->engine, stream->slab.bits.data, slices);
}

static hk_status feed_slab(hk_stream *stream) {
  const uint32_t slices = (uint32_t)(stream->filled / stream->engine->lattice.slice_sites);
  const slices_held *slab = &stream->slab;
  if (stream->request.labels) {
    HK_TRY(hk_spool_append(&stream->spool, slab->bits.data, hk_ceil_div(stream->filled, 8)));
    HK_TRY(
        hk_spool_append(&stream->spool, slab->values.data, spooled_bytes(stream, stream->filled)));
  }
  HK_TRY(keep_first_slices(stream, slices));
  HK_TRY(feed(stream, slices));
  stream->slices_done += slices;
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

hk_status hk_stream_finish(hk_stream *stream, hk_tally *tally) {
  if (stream->filled > 0)
    HK_TRY(feed_slab(stream));
  HK_TRY(finish_pass(stream, tally));
  if (stream->pass.sieve) {
    HK_TRY(hk_sieve_finish(&stream->sieve));
    *tally = stream->sieve.tally;
  }
  return HK_OK;
}

hk_status hk_stream_write_labels(hk_stream *stream, hk_label_sink sink) {
  hk_engine *engine = stream->engine;
  hk_ledger_close(&stream->ledger);
  stream->ledger.sink = sink;
  stream->pass = (hk_pass){.lattices = 1, .ledger = &stream->ledger};
  HK_TRY(engine->begin(engine, &stream->pass));
  for (uint64_t left = stream->slices_done, offset = 0; left > 0;) {
    const uint32_t slices = (uint32_t)HK_MIN(left, engine->slab_depth);
    const uint64_t sites = slices * engine->lattice.slice_sites;
    const size_t of_bits = hk_ceil_div(sites, 8), of_values = spooled_bytes(stream, sites);
    HK_TRY(hk_spool_read(&stream->spool, offset, stream->slab.bits.data, of_bits));
    HK_TRY(hk_spool_read(&stream->spool, offset + of_bits, stream->slab.values.data, of_values));
    HK_TRY(feed(stream, slices));
    stream->first_site += sites;
    offset += of_bits + of_values;
    left -= slices;
  }
  hk_tally again;
  return finish_pass(stream, &again);
}

const void *hk_stream_values(const hk_stream *stream, uint64_t site) {
  return (const char *)stream->slab.values.data + value_bytes(stream, site - stream->first_site);
}
