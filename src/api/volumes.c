/* The public functions that label sites that are handed in. */
#include "api/labeller.h"
#include "api/require.h"
#include "io/array.h"
#include "results/claim.h"

enum { SITES_BETWEEN_NEWS = 1 << 20 };

static hk_status claim_label_file(hk_labeller *labeller, const void *values) {
  const char *path = labeller->label_path;
  if (hk_is_mapped_at(path, values))
    return hk_fail(HK_BAD_INPUT,
                   "%s is also the file that the array is mapped from; choose another name", path);
  return hk_claim_for(HK_LABELS_OUTPUT, path, &labeller->watch.stop, &labeller->label_file);
}

static hk_status complete(hk_labeller *labeller, const char *dtype, const void *values,
                          hk_labelling_request *request) {
  hk_condition *condition = &request->question.condition;
  HK_TRY(hk_dtype_parse(dtype, &request->form.dtype));
  HK_TRY(hk_question_fit(&request->question, request->form.dim, &request->family));
  HK_TRY(hk_labeller_need_solver(labeller));
  if (labeller->label_path)
    HK_TRY(claim_label_file(labeller, values));
  condition->takes_nan &= !request->question.phases;
  request->outputs.label_file = labeller->label_file;
  labeller->form.dtype = request->form.dtype;
  labeller->fitted = request->family;
  return HK_OK;
}

static hk_status conclude(hk_labeller *labeller, hk_status status, const hk_tally *tally) {
  if (status == HK_OK && labeller->label_file)
    status = hk_output_commit(labeller->label_file, false);
  if (status != HK_OK) /* it would not be that of the figures */
    hk_cluster_table_free(&labeller->table);
  return status == HK_OK ? hk_labeller_keep(labeller, tally) : status;
}

static hk_status finish_labelling(hk_labeller *labeller) {
  hk_tally tally;
  return conclude(labeller, hk_labelling_finish(labeller->labelling, &tally), &tally);
}

static hk_status read_array(void *array, void **reader, uint64_t first, bool found_any,
                            const void **elements, size_t *count) {
  (void)found_any;
  return hk_array_read(array, reader, first, elements, count);
}

static void release_reader(void *array, void *reader) {
  (void)array;
  hk_array_release(reader);
}

static hk_status push_array(hk_labelling *labelling, const hk_array *array, void **reader,
                            hk_meter *meter) {
  const uint64_t length = array->form.shape[0];
  uint64_t sites;
  HK_TRY(hk_volume_sites(&array->form, &sites));
  for (uint64_t done = 0; done < sites;) {
    const void *elements;
    size_t count = HK_MIN(sites - done, SITES_BETWEEN_NEWS);
    hk_meter_tell(meter, done / (sites / length), length);
    HK_TRY(hk_array_read(array, reader, done, &elements, &count));
    HK_TRY(hk_labelling_push(labelling, elements, count));
    done += count;
  }
  return HK_OK;
}

static hk_status label_alone(hk_labeller *labeller, const hk_labelling_request *request,
                             const hk_array *array) {
  hk_meter meter = {.passes_after = hk_wants_labels(&request->outputs)};
  void *reader = NULL;
  HK_TRY(hk_labelling_create(labeller->solver, request, &labeller->labelling));
  const hk_status status = push_array(labeller->labelling, array, &reader, &meter);
  hk_meter_end(&meter);
  hk_array_release(reader);
  return status == HK_OK ? finish_labelling(labeller) : status;
}

static hk_status label_values(hk_labeller *labeller, const char *dtype, const void *values,
                              hk_teamwork work) {
  hk_tally tally;
  bool shared, found_any;
  if (work.request.open_length)
    return hk_fail(HK_BAD_INPUT, "the length along axis 0 is 0");
  HK_TRY(complete(labeller, dtype, values, &work.request));
  hk_array array = {work.request.form, values, labeller->strided ? labeller->strides : NULL};
  work.source = (hk_element_source){read_array, release_reader, &array};
  HK_TRY(hk_teamwork_chosen(&work, &shared));
  const hk_status status = shared ? hk_teamwork_run(&work, &tally, &found_any, &shared) : HK_OK;
  return shared ? conclude(labeller, status, &tally) : label_alone(labeller, &work.request, &array);
}

hk_status hk_label_values(hk_labeller *labeller, const char *dtype, const void *values,
                          void *labels, size_t label_bytes) {
  HK_TRY(hk_require(dtype, "dtype"));
  HK_TRY(hk_require(values, "values"));
  HK_TRY(hk_labeller_require_idle(labeller));
  hk_watch_enter(&labeller->watch);
  const hk_status status =
      label_values(labeller, dtype, values, hk_labeller_work(labeller, labels, label_bytes));
  hk_labeller_end(labeller);
  return hk_watch_leave(&labeller->watch, status);
}

hk_status hk_label_array(hk_labeller *labeller, const uint8_t *sites, void *labels,
                         size_t label_bytes) {
  HK_TRY(hk_require(sites, "sites"));
  return hk_label_values(labeller, "uint8", sites, labels, label_bytes);
}

static hk_status push(hk_labeller *labeller, const char *dtype, const void *values,
                      uint64_t count) {
  hk_lattice lattice;
  hk_dtype own;
  HK_TRY(hk_labeller_lattice(labeller, &lattice));
  HK_TRY(hk_require(dtype, "dtype"));
  HK_TRY(hk_require(values, "sites"));
  HK_TRY(hk_dtype_parse(dtype, &own));
  const uint64_t length = lattice.side[0] ? lattice.side[0] : HK_MAX_SITES / lattice.slice_sites;
  if (count > length - labeller->slices_pushed)
    return hk_fail(HK_BAD_INPUT, "more slices pushed than the lattice's %s",
                   hk_format_u128(length).text);
  if (!labeller->labelling) {
    hk_teamwork work = hk_labeller_work(labeller, NULL, 0);
    HK_TRY(complete(labeller, dtype, values, &work.request));
    HK_TRY(hk_labelling_create(labeller->solver, &work.request, &labeller->labelling));
  }
  if (!hk_dtypes_equal(own, labeller->form.dtype))
    return hk_fail(HK_BAD_INPUT, "these slices are of another type than the first");
  labeller->slices_pushed += count;
  return hk_labelling_push(labeller->labelling, values, count * lattice.slice_sites);
}

hk_status hk_push_values(hk_labeller *labeller, const char *dtype, const void *values,
                         uint64_t count) {
  HK_TRY(hk_require(labeller, "labeller"));
  hk_watch_enter(&labeller->watch);
  const hk_status status = push(labeller, dtype, values, count);
  if (status != HK_OK)
    hk_labeller_end(labeller);
  return hk_watch_leave(&labeller->watch, status);
}

hk_status hk_push_slices(hk_labeller *labeller, const uint8_t *sites, uint64_t count) {
  return hk_push_values(labeller, "uint8", sites, count);
}

hk_status hk_finish(hk_labeller *labeller) {
  HK_TRY(hk_require(labeller, "labeller"));
  hk_watch_enter(&labeller->watch);
  const hk_status status =
      labeller->labelling && labeller->slices_pushed >= labeller->form.shape[0]
          ? finish_labelling(labeller)
          : hk_fail(HK_BAD_INPUT, "the lattice is not whole: %s slices were pushed",
                    hk_format_u128(labeller->slices_pushed).text);
  hk_labeller_end(labeller);
  return hk_watch_leave(&labeller->watch, status);
}
