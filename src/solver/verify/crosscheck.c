#include "solver/verify/crosscheck.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "solver/stream.h"

enum { CHECK_BATCH = 8 };

hk_text hk_contender_name(const hk_contender *contender) {
  hk_text name;
  const hk_simd_kernels *kernels = &hk_simd_kernels_portable;
  if (contender->device != HK_CPU)
    snprintf(name.text, sizeof name.text, "cuda:%d %s%s", contender->device,
             hk_method_names[contender->settings.method],
             contender->settings.narrow ? " narrowly" : "");
  else if (hk_simd_choose(contender->settings.simd, &kernels) == HK_OK)
    snprintf(name.text, sizeof name.text, "cpu %s %s", hk_simd_names[kernels->simd],
             hk_method_names[contender->settings.method]);
  else
    name = (hk_text){"cpu"};
  return name;
}

bool hk_tallies_equal(const hk_tally *a, const hk_tally *b) {
  return a->occupied == b->occupied && a->clusters == b->clusters && a->largest == b->largest &&
         a->sum_squares == b->sum_squares &&
         memcmp(a->spanning, b->spanning, sizeof a->spanning) == 0 &&
         memcmp(a->spanning_sites, b->spanning_sites, sizeof a->spanning_sites) == 0 &&
         memcmp(a->wrapping_sites, b->wrapping_sites, sizeof a->wrapping_sites) == 0 &&
         memcmp(a->wrapping, b->wrapping, sizeof a->wrapping) == 0 &&
         a->wrapping_any == b->wrapping_any && a->wrapping_all == b->wrapping_all;
}

hk_status hk_report_mismatch(const char *engine, const char *other, const char *about,
                             const hk_case *chosen) {
  const hk_samples *samples = &chosen->samples;
  char depth[32] = "";
  if (chosen->slab_depth)
    snprintf(depth, sizeof depth, " --slab-depth %" PRIu32, chosen->slab_depth);
  return hk_fail(HK_MISMATCH,
                 "%s and %s disagree on %s; to see it again: hkperc verify --shape %s "
                 "--neighbours %s --boundary %s%s --seed %" PRIu64 " --first-sample %" PRIu64
                 " -n %" PRIu64 " -p %s%s",
                 engine, other, about, hk_shape_name(&samples->lattice).text,
                 hk_neighbours_name(&samples->lattice.family).text,
                 hk_boundary_names[samples->lattice.family.boundary],
                 samples->lattice.family.model == HK_BOND ? " --model bond" : "", samples->seed,
                 samples->first, samples->count,
                 hk_format_real((double)chosen->cut / (double)HK_FULL_CUT).text, depth);
}

typedef struct {
  uint32_t places[CHECK_BATCH];
  hk_tally tallies[CHECK_BATCH];
  uint64_t hash; /* of the labels, or of the census */
} answers;

static void stir(uint64_t *hash, uint64_t value) {
  *hash = (*hash ^ *hash >> 29 ^ value) * 0x9e3779b97f4a7c15U + 1;
}

static hk_status hash_labels(void *context, uint64_t first, const void *labels, const void *values,
                             size_t count) {
  (void)values;
  (void)first;
  for (size_t i = 0; i < count; i++)
    stir(context, ((const uint32_t *)labels)[i]);
  return HK_OK;
}

/* Each question fills its part of `out`. */
static hk_status ask_places(hk_solver *solver, const hk_case *chosen, answers *out) {
  const uint64_t cut = chosen->cut;
  const uint64_t cuts[] = {cut - cut / 16, cut, HK_MIN(cut + cut / 16, HK_FULL_CUT)};
  uint32_t done = 0;
  for (hk_samples rest = chosen->samples; rest.count > 0; rest.first += done, rest.count -= done)
    HK_TRY(hk_solver_places(solver, &rest, (hk_cuts){cuts, HK_COUNT(cuts)},
                            out->places + (rest.first - chosen->samples.first), &done));
  return HK_OK;
}

static hk_status ask_tallies(hk_solver *solver, const hk_case *chosen, answers *out) {
  hk_census census = {0};
  hk_buffer sizes = {0};
  hk_status status = HK_OK;
  uint32_t done = 0;
  for (hk_samples rest = chosen->samples; rest.count > 0 && status == HK_OK;
       rest.first += done, rest.count -= done)
    status = hk_solver_tallies(solver, &rest, HK_GOAL_CLUSTERS, chosen->cut,
                               out->tallies + (rest.first - chosen->samples.first), &census, &done);
  if (status == HK_OK)
    status = hk_census_list(&census, &sizes);
  for (size_t i = 0; i < sizes.size / sizeof(uint64_t); i++)
    stir(&out->hash, ((const uint64_t *)sizes.data)[i]);
  hk_buffer_release(&sizes, NULL);
  hk_census_free(&census);
  return status;
}

static hk_status ask_labels(hk_solver *solver, const hk_case *chosen, answers *out) {
  hk_ledger ledger = {.sink = {hash_labels, &out->hash, .label_bytes = sizeof(uint32_t)}};
  hk_status status = HK_OK;
  for (int pass = 0; pass < 2 && status == HK_OK; pass++)
    status = hk_solver_label(solver, &chosen->samples, chosen->cut, &ledger, out->tallies, NULL);
  hk_ledger_free(&ledger);
  return status;
}

static hk_status push_field(hk_stream *stream, const hk_case *chosen) {
  const hk_samples *samples = &chosen->samples;
  const hk_draw draw =
      hk_draw_of(samples->seed, samples->lattice.side[0], samples->first, chosen->cut);
  uint8_t sites[1024];
  uint32_t values[HK_BLOCK_SITES];
  for (uint64_t first = 0; first < samples->lattice.sites; first += sizeof sites) {
    for (size_t i = 0; i < sizeof sites; i++) {
      if (i % HK_BLOCK_SITES == 0)
        hk_field_block(&draw, (first + i) / HK_BLOCK_SITES, values);
      sites[i] = values[i % HK_BLOCK_SITES] < draw.cut;
    }
    HK_TRY(hk_stream_push(stream, sites, NULL, HK_MIN(sizeof sites, samples->lattice.sites - first),
                          HK_NON_ZERO));
  }
  return HK_OK;
}

static hk_status hand_in(hk_solver *solver, const hk_case *chosen, const hk_stream_request *request,
                         answers *out) {
  hk_stream *stream;
  if (chosen->samples.lattice.family.model == HK_BOND) /* a volume has none */
    return HK_OK;
  HK_TRY(hk_stream_create(solver, request, &stream));
  hk_status status = push_field(stream, chosen);
  if (status == HK_OK)
    status = hk_stream_finish(stream, out->tallies);
  hk_stream_free(stream);
  return status;
}

static hk_status ask_handed_in(hk_solver *solver, const hk_case *chosen, answers *out) {
  return hand_in(solver, chosen, &(hk_stream_request){.lattice = chosen->samples.lattice}, out);
}

/* A torus has its axis 0 opened. */
static hk_status ask_sifted(hk_solver *solver, const hk_case *chosen, answers *out) {
  hk_stream_request request = {.lattice = chosen->samples.lattice,
                               .mesh = {.min_size = 2, .keep = HK_KEEP_LARGEST, .count = 20}};
  request.lattice.family.open_axes = request.lattice.family.boundary == HK_TORUS;
  return hand_in(solver, chosen, &request, out);
}

static hk_status label_segment(hk_solver *solver, const hk_stream_request *request, uint32_t slices,
                               hk_segment_found *found) {
  hk_stream *stream;
  HK_TRY(hk_stream_create(solver, request, &stream));
  hk_status status = hk_stream_draw(stream, slices);
  if (status == HK_OK)
    status = hk_stream_begin_tail(stream, &slices);
  if (status == HK_OK)
    status = hk_stream_draw(stream, slices);
  if (status == HK_OK)
    status = hk_stream_finish_segment(stream, found);
  hk_stream_free(stream);
  return status;
}

/* The figures of two halves, and of the clusters that they finish together. */
static hk_status ask_halves(hk_solver *solver, const hk_case *chosen, answers *out) {
  const hk_samples *samples = &chosen->samples;
  const uint32_t length = samples->lattice.side[0];
  hk_stream_request request = {samples->lattice, .drawn = true,
                               .draw =
                                   hk_draw_of(samples->seed, length, samples->first, chosen->cut),
                               .goal = HK_GOAL_CLUSTERS, .max_cut = chosen->cut};
  hk_segment_found low = {0}, high = {0};
  const hk_pass pass = {0};
  if (length < 2)
    return HK_OK;
  HK_TRY(hk_segment_depth(&request.lattice, &request.depth));
  hk_status status = label_segment(solver, &request, length / 2, &low);
  request.first = length / 2;
  if (status == HK_OK)
    status = label_segment(solver, &request, length - length / 2, &high);
  if (status == HK_OK)
    status = hk_segments_join(&request.lattice, &pass, &low.packed, &high.packed, out->tallies);
  if (status == HK_OK)
    status = hk_segment_seal(&request.lattice, &pass, &low.packed, out->tallies);
  hk_tally_add(out->tallies, &low.tally);
  hk_tally_add(out->tallies, &high.tally);
  hk_buffer_release(&low.packed, NULL);
  hk_buffer_release(&high.packed, NULL);
  return status;
}

/* Simplest first: an engine that is wrong early may fail outright later. Invasion can answer only
 * the first, and on a torus none. */
static const struct {
  const char *about;
  hk_status (*ask)(hk_solver *solver, const hk_case *chosen, answers *out);
} questions[] = {{"spanning", ask_places},
                 {"cluster statistics", ask_tallies},
                 {"labels", ask_labels},
                 {"sites handed in", ask_handed_in},
                 {"the largest clusters", ask_sifted},
                 {"a lattice in two segments", ask_halves}};

static bool answers_equal(const answers *a, const answers *b) {
  for (size_t i = 0; i < CHECK_BATCH; i++)
    if (a->places[i] != b->places[i] || !hk_tallies_equal(&a->tallies[i], &b->tallies[i]))
      return false;
  return a->hash == b->hash;
}

/* The first contender's answers become the `expected` ones. */
static hk_status examine(hk_solver *solver, const hk_contender *contenders, size_t index,
                         const hk_case *batch, answers expected[HK_COUNT(questions)]) {
  const bool invades = contenders[index].settings.method == HK_METHOD_INVADE;
  const bool has_ends = batch->samples.lattice.family.boundary != HK_TORUS;
  for (size_t i = 0; i < (invades ? has_ends : HK_COUNT(questions)); i++) {
    answers given = {0};
    const hk_status status = questions[i].ask(solver, batch, &given);
    const bool contradicts_itself = index > 0 && status == HK_MISMATCH;
    if (!contradicts_itself)
      HK_TRY(status);
    if (index == 0)
      expected[i] = given;
    else if (contradicts_itself || !answers_equal(&expected[i], &given))
      return hk_report_mismatch(hk_contender_name(&contenders[index]).text,
                                hk_contender_name(&contenders[0]).text, questions[i].about, batch);
  }
  return HK_OK;
}

static hk_status check_batch(const hk_contender *contenders, size_t count, const hk_case *batch,
                             uint64_t host_memory, hk_stop *stop) {
  answers expected[HK_COUNT(questions)] = {0};
  for (size_t i = 0; i < count; i++) {
    hk_settings settings = contenders[i].settings;
    settings.slab_depth = batch->slab_depth;
    hk_solver *solver;
    HK_TRY(hk_solver_create(&settings, contenders[i].device, host_memory, stop, &solver));
    const hk_status status = examine(solver, contenders, i, batch, expected);
    hk_solver_free(solver);
    HK_TRY(status);
  }
  return HK_OK;
}

hk_status hk_crosscheck(const hk_contender *contenders, size_t count, const hk_case *chosen,
                        uint64_t host_memory, hk_stop *stop) {
  hk_case batch = *chosen;
  for (uint64_t done = 0; done < chosen->samples.count; done += CHECK_BATCH) {
    batch.samples.first = chosen->samples.first + done;
    batch.samples.count = HK_MIN(CHECK_BATCH, chosen->samples.count - done);
    HK_TRY(check_batch(contenders, count, &batch, host_memory, stop));
  }
  return HK_OK;
}
