/* The public function that labels a sample of the field. */
#include "api/labeller.h"
#include "api/require.h"

hk_status hk_labeller_samples(hk_labeller *labeller, uint64_t seed, uint64_t first, uint64_t count,
                              hk_samples *samples) {
  HK_TRY(hk_labeller_require_idle(labeller));
  const hk_question *question = &labeller->question;
  if (hk_condition_given(&question->condition) || question->phases || question->wraps ||
      hk_mesh_drops(&question->mesh) || labeller->with_table || labeller->label_path)
    return hk_fail(
        HK_BAD_INPUT,
        "value, above, below, phases, wrap, min-size, keep, table and output are for sites "
        "that are handed in; set them to off for samples");
  *samples = (hk_samples){.seed = seed, .first = first, .count = count};
  HK_TRY(hk_labeller_lattice(labeller, &samples->lattice));
  HK_TRY(hk_samples_check(samples));
  return hk_labeller_need_solver(labeller);
}

static hk_status label_twice(hk_labeller *labeller, const hk_samples *one, uint64_t cut,
                             const hk_labelling_request *request, hk_tally *tally) {
  const hk_label_outputs *outputs = &request->outputs;
  hk_ledger ledger = {.sink = {.label_bytes = outputs->label_bytes, .array = outputs->array}};
  HK_TRY(hk_label_outputs_check(outputs, one->lattice.sites));
  hk_ledger_limit(&ledger, hk_solver_spare_memory(labeller->solver));
  hk_status status = hk_solver_label(labeller->solver, one, cut, &ledger, tally, request->census);
  if (status == HK_OK)
    status = hk_label_outputs_hold(outputs, tally->clusters);
  if (status == HK_OK)
    status = hk_solver_label(labeller->solver, one, cut, &ledger, tally, NULL);
  hk_ledger_free(&ledger);
  return status;
}

static hk_status label_sample(hk_labeller *labeller, uint64_t seed, uint64_t sample, double p,
                              void *labels, size_t label_bytes) {
  hk_samples one;
  if (!(p >= 0 && p <= 1))
    return hk_fail(HK_BAD_INPUT, "p is %g, outside 0 to 1", p);
  HK_TRY(hk_labeller_samples(labeller, seed, sample, 1, &one));
  const hk_draw draw = hk_draw_of(seed, one.lattice.side[0], sample, hk_cut(p));
  hk_teamwork work = hk_labeller_work(labeller, labels, label_bytes);
  hk_tally tally;
  uint32_t done;
  bool shared, found_any;
  work.draw = &draw;
  HK_TRY(hk_teamwork_chosen(&work, &shared));
  if (shared)
    HK_TRY(hk_teamwork_run(&work, &tally, &found_any, &shared));
  if (!shared)
    HK_TRY(labels ? label_twice(labeller, &one, draw.cut, &work.request, &tally)
                  : hk_solver_tallies(labeller->solver, &one, HK_GOAL_AXES, draw.cut, &tally,
                                      work.request.census, &done));
  return hk_labeller_keep(labeller, &tally);
}

hk_status hk_label_sample(hk_labeller *labeller, uint64_t seed, uint64_t sample, double p,
                          void *labels, size_t label_bytes) {
  HK_TRY(hk_require(labeller, "labeller"));
  hk_watch_enter(&labeller->watch);
  return hk_watch_leave(&labeller->watch,
                        label_sample(labeller, seed, sample, p, labels, label_bytes));
}
