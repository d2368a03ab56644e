/* The one driver that labels a volume, for the library and so for the program and Python.
 *
 * The sites come from an array, from files, from a sample of the field, or from slices that the
 * caller pushes. A first Hoshen-Kopelman pass finds the cluster statistics. If any output needs
 * labels, a second pass writes them. The caller commits the label file. */
#ifndef HK_VOLUME_LABELLING_H
#define HK_VOLUME_LABELLING_H

#include "volume/plan.h"

/* Labels all of `*volume`, or the request's sample if that is NULL, on as many threads as pays. The
 * volume may be replaced by one that owns it. `*solver` is the caller's, and is created if it is
 * needed and NULL. */
hk_status hk_label_volume(const hk_labelling_request *request, hk_volume **volume,
                          hk_solver **solver, hk_statistics *statistics);

/* A volume that is being labelled on the calling thread, as its elements arrive. */
typedef struct hk_labelling hk_labelling;

/* Starts a volume. It has the use of `*solver`, which it creates if that is NULL, until it is
 * freed. */
hk_status hk_labelling_create(hk_solver **solver, const hk_labelling_request *request,
                              hk_labelling **labelling);
/* Takes the next `count` elements, in the order of the request's form. */
hk_status hk_labelling_push(hk_labelling *labelling, const void *elements, size_t count);
/* Ends the first pass after the last element, and makes the second if it is needed. */
hk_status hk_labelling_finish(hk_labelling *labelling, hk_statistics *statistics);
/* Frees a labelling, finished or not. It accepts NULL. */
void hk_labelling_free(hk_labelling *labelling);

#endif
