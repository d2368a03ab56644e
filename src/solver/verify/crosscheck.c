#include "solver/verify/crosscheck.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "solver/stream.h"

enum { CHECK_BATCH = 8 };

hk_text hk_engine_choice_name(const hk_engine_choice *choice) {
  hk_text name;
  const hk_simd_kernels *kernels = &hk_simd_kernels_portable;
  if (choice->device != HK_CPU)
    snprintf(name.text, sizeof name.text, "cuda:%d %s%s", choice->device,
             hk_method_names[choice->settings.method], choice->settings.narrow ? " narrowly" : "");
  else if (hk_simd_choose(choice->settings.simd, &kernels) == HK_OK)
    snprintf(name.text, sizeof name.text, "cpu %s %s", hk_simd_names[kernels->simd],
             hk_method_names[choice->settings.method]);
  else
    name = (hk_text){"cpu"};
  return name;
}

bool hk_statistics_equal(const hk_statistics *a, const hk_statistics *b) {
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
  return hk_fail(
      HK_MISMATCH,
      "%s and %s disagree on %s; to see it again: hkperc verify --shape %s "
      "%s --boundary %s%s --seed %" PRIu64 " --first-sample %" PRIu64 " -n %" PRIu64 " -p %s%s",
      engine, other, about, hk_shape_name(&samples->lattice).text,
      hk_lattice_flags(&samples->lattice.type).text,
      hk_boundary_names[samples->lattice.type.boundary],
      samples->lattice.type.model == HK_BOND ? " --model bond" : "", samples->seed, samples->first,
      samples->count, hk_format_real((double)chosen->cutoff / (double)HK_FULL_CUTOFF).text, depth);
}

typedef struct {
  uint32_t onsets[CHECK_BATCH];
  hk_statistics all_statistics[CHECK_BATCH];
  uint64_t hash; /* of the labels, or of the size histogram */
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

/* Each of the functions that ask a solver fills its part of `out`. */
static hk_status ask_onsets(hk_solver *solver, const hk_case *chosen, answers *out) {
  const uint64_t cutoff = chosen->cutoff;
  const uint64_t cutoffs[] = {cutoff - cutoff / 16, cutoff,
                              HK_MIN(cutoff + cutoff / 16, HK_FULL_CUTOFF)};
  uint32_t done = 0;
  for (hk_samples rest = chosen->samples; rest.count > 0; rest.first += done, rest.count -= done)
    HK_TRY(hk_solver_onsets(solver, &rest, (hk_cutoffs){cutoffs, HK_COUNT(cutoffs)},
                            out->onsets + (rest.first - chosen->samples.first), &done));
  return HK_OK;
}

static hk_status ask_statistics(hk_solver *solver, const hk_case *chosen, answers *out) {
  hk_histogram histogram = {0};
  HK_SCOPED hk_buffer sizes = {0};
  hk_status status = HK_OK;
  uint32_t done = 0;
  for (hk_samples rest = chosen->samples; rest.count > 0 && status == HK_OK;
       rest.first += done, rest.count -= done)
    status = hk_solver_statistics(solver, &rest, HK_GOAL_CLUSTERS, chosen->cutoff,
                                  out->all_statistics + (rest.first - chosen->samples.first),
                                  &histogram, &done);
  if (status == HK_OK)
    status = hk_histogram_list(&histogram, &sizes);
  for (size_t i = 0; i < sizes.size / sizeof(uint64_t); i++)
    stir(&out->hash, ((const uint64_t *)sizes.data)[i]);
  hk_histogram_free(&histogram);
  return status;
}

static hk_status ask_labels(hk_solver *solver, const hk_case *chosen, answers *out) {
  hk_equivalences equivalences = {
      .sink = {hash_labels, &out->hash, .label_bytes = sizeof(uint32_t)}};
  hk_status status = HK_OK;
  for (int pass = 0; pass < 2 && status == HK_OK; pass++)
    status = hk_solver_label(solver, &chosen->samples, chosen->cutoff, &equivalences,
                             out->all_statistics, NULL);
  hk_equivalences_free(&equivalences);
  return status;
}

static hk_status push_field(hk_stream *stream, const hk_case *chosen) {
  const hk_samples *samples = &chosen->samples;
  const hk_draw draw =
      hk_draw_of(samples->seed, samples->lattice.side[0], samples->first, chosen->cutoff);
  uint8_t sites[1024];
  uint32_t values[HK_BLOCK_SITES];
  for (uint64_t first = 0; first < samples->lattice.sites; first += sizeof sites) {
    for (size_t i = 0; i < sizeof sites; i++) {
      if (i % HK_BLOCK_SITES == 0)
        hk_field_block(&draw, (first + i) / HK_BLOCK_SITES, values);
      sites[i] = values[i % HK_BLOCK_SITES] < draw.cutoff;
    }
    HK_TRY(hk_stream_push(stream, sites, NULL, HK_MIN(sizeof sites, samples->lattice.sites - first),
                          HK_NON_ZERO));
  }
  return HK_OK;
}

static hk_status hand_in(hk_solver *solver, const hk_case *chosen, const hk_stream_request *request,
                         answers *out) {
  hk_stream *stream;
  const hk_lattice_type *type = &chosen->samples.lattice.type;
  if (type->model == HK_BOND || hk_needs_graph(type)) /* a volume has neither */
    return HK_OK;
  HK_TRY(hk_stream_create(solver, request, &stream));
  hk_status status = push_field(stream, chosen);
  if (status == HK_OK)
    status = hk_stream_finish(stream, out->all_statistics);
  hk_stream_free(stream);
  return status;
}

static hk_status ask_handed_in(hk_solver *solver, const hk_case *chosen, answers *out) {
  return hand_in(solver, chosen, &(hk_stream_request){.lattice = chosen->samples.lattice}, out);
}

/* A torus has its axis 0 opened. */
static hk_status ask_filtered(hk_solver *solver, const hk_case *chosen, answers *out) {
  hk_stream_request request = {.lattice = chosen->samples.lattice,
                               .criteria = {.min_size = 2, .keep = HK_KEEP_LARGEST, .count = 20}};
  request.lattice.type.open_axes = request.lattice.type.boundary == HK_TORUS;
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

/* Asks for the statistics of two halves, and of the clusters that they finish together. */
static hk_status ask_halves(hk_solver *solver, const hk_case *chosen, answers *out) {
  const hk_samples *samples = &chosen->samples;
  const uint32_t length = samples->lattice.side[0];
  hk_stream_request request = {
      samples->lattice, .drawn = true,
      .draw = hk_draw_of(samples->seed, length, samples->first, chosen->cutoff),
      .goal = HK_GOAL_CLUSTERS, .max_cutoff = chosen->cutoff};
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
    status =
        hk_segments_join(&request.lattice, &pass, &low.packed, &high.packed, out->all_statistics);
  if (status == HK_OK)
    status = hk_segment_seal(&request.lattice, &pass, &low.packed, out->all_statistics);
  hk_statistics_add(out->all_statistics, &low.statistics);
  hk_statistics_add(out->all_statistics, &high.statistics);
  hk_buffer_release(&low.packed, NULL);
  hk_buffer_release(&high.packed, NULL);
  return status;
}

/* Simplest first: an engine that is wrong early may fail outright later. Invasion can answer only
 * the first, and on a torus none. */
static const struct {
  const char *about;
  hk_status (*ask)(hk_solver *solver, const hk_case *chosen, answers *out);
} questions[] = {{"spanning", ask_onsets},
                 {"cluster statistics", ask_statistics},
                 {"labels", ask_labels},
                 {"sites handed in", ask_handed_in},
                 {"the largest clusters", ask_filtered},
                 {"a lattice in two segments", ask_halves}};

static bool answers_equal(const answers *a, const answers *b) {
  for (size_t i = 0; i < CHECK_BATCH; i++)
    if (a->onsets[i] != b->onsets[i] ||
        !hk_statistics_equal(&a->all_statistics[i], &b->all_statistics[i]))
      return false;
  return a->hash == b->hash;
}

/* The first engine's answers become the `expected` ones. */
static hk_status examine(hk_solver *solver, const hk_engine_choice *choices, size_t index,
                         const hk_case *batch, answers expected[HK_COUNT(questions)]) {
  const bool invades = choices[index].settings.method == HK_METHOD_INVADE;
  const bool has_ends = batch->samples.lattice.type.boundary != HK_TORUS;
  for (size_t i = 0; i < (invades ? has_ends : HK_COUNT(questions)); i++) {
    answers given = {0};
    const hk_status status = questions[i].ask(solver, batch, &given);
    const bool contradicts_itself = index > 0 && status == HK_MISMATCH;
    if (!contradicts_itself)
      HK_TRY(status);
    if (index == 0)
      expected[i] = given;
    else if (contradicts_itself || !answers_equal(&expected[i], &given))
      return hk_report_mismatch(hk_engine_choice_name(&choices[index]).text,
                                hk_engine_choice_name(&choices[0]).text, questions[i].about, batch);
  }
  return HK_OK;
}

static hk_status check_batch(const hk_engine_choice *choices, size_t count, const hk_case *batch,
                             uint64_t host_memory, hk_stop *stop) {
  answers expected[HK_COUNT(questions)] = {0};
  for (size_t i = 0; i < count; i++) {
    hk_settings settings = choices[i].settings;
    settings.slab_depth = batch->slab_depth;
    hk_solver *solver;
    HK_TRY(hk_solver_create(&settings, choices[i].device, host_memory, stop, &solver));
    const hk_status status = examine(solver, choices, i, batch, expected);
    hk_solver_free(solver);
    HK_TRY(status);
  }
  return HK_OK;
}

hk_status hk_crosscheck(const hk_engine_choice *choices, size_t count, const hk_case *chosen,
                        uint64_t host_memory, hk_stop *stop) {
  hk_case batch = *chosen;
  for (uint64_t done = 0; done < chosen->samples.count; done += CHECK_BATCH) {
    batch.samples.first = chosen->samples.first + done;
    batch.samples.count = HK_MIN(CHECK_BATCH, chosen->samples.count - done);
    HK_TRY(check_batch(choices, count, &batch, host_memory, stop));
  }
  return HK_OK;
}
