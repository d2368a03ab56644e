/* A volume's elements in; its figures, labels and table of clusters out. */
#ifndef HK_LABELLING_H
#define HK_LABELLING_H

#include "solver/stream.h"
#include "volume/destination.h"
#include "volume/label_options.h"

typedef struct hk_labelling hk_labelling;

/* Any pointer may be NULL. */
typedef struct {
  hk_volume_form form;
  bool open_length; /* the side along axis 0 is as many slices as are pushed */
  hk_question question;
  hk_family family; /* from hk_question_fit */
  hk_stop *stop;
  hk_census *census; /* to be filled */
  hk_label_outputs outputs;
  bool count_only; /* see hk_stream_request */
} hk_labelling_request;

/* Checks it. The lattice is left as zeros for a volume with no sites. */
hk_status hk_labelling_plan(const hk_labelling_request *request, hk_stream_request *stream);

/* Has the use of `solver` until freed. */
hk_status hk_labelling_create(hk_solver *solver, const hk_labelling_request *request,
                              hk_labelling **labelling);
void hk_labelling_free(hk_labelling *labelling);

/* The next elements, in the form's order. */
hk_status hk_labelling_push(hk_labelling *labelling, const void *elements, size_t count);
/* Whether a site pushed so far is occupied. */
bool hk_labelling_found_any(const hk_labelling *labelling);
/* After the last element. The caller commits the label file. */
hk_status hk_labelling_finish(hk_labelling *labelling, hk_tally *tally);

#endif
