/* For slices of 240^3 with 3NN+2NN+NN, at threshold, on one core. Prints the seconds of
 * a slice, of both ends of a segment and of a join, and the bytes of a finished segment. */
#include <stdio.h>

#include "base/machine.h"
#include "solver/stream.h"

enum { SIDE = 240, SLICES = 12, SETTLING = 4 };

typedef struct {
  double slice, ends;
  hk_segment_found found;
} timed_segment;

static hk_status label(hk_stream *stream, double start, timed_segment *own) {
  uint32_t tail;
  HK_TRY(hk_stream_draw(stream, SETTLING));
  const double settled = hk_now();
  HK_TRY(hk_stream_draw(stream, SLICES - SETTLING));
  own->slice = (hk_now() - settled) / (SLICES - SETTLING);
  HK_TRY(hk_stream_begin_tail(stream, &tail));
  HK_TRY(hk_stream_draw(stream, tail));
  HK_TRY(hk_stream_finish_segment(stream, &own->found));
  own->ends = hk_now() - start - SLICES * own->slice;
  return HK_OK;
}

static hk_status measure(hk_solver *solver, timed_segment *two) {
  const uint64_t cutoff = hk_cutoff(0.03194);
  hk_lattice_type type = hk_lattice_type_of(4);
  hk_stream_request request = {.drawn = true,
                               .draw = hk_draw_of(1, SIDE, 0, cutoff),
                               .goal = HK_GOAL_CLUSTERS,
                               .max_cutoff = cutoff,
                               .depth = 1};
  hk_statistics statistics = {0};
  HK_TRY(hk_neighbourhood_parse("3NN+2NN+NN", &type.neighbourhood));
  HK_TRY(hk_lattice_cube(type, SIDE, &request.lattice));
  for (uint32_t i = 0; i < 2; i++) {
    hk_stream *stream;
    const double start = hk_now();
    request.first = (i + 1) * SLICES;
    HK_TRY(hk_stream_create(solver, &request, &stream));
    const hk_status status = label(stream, start, &two[i]);
    hk_stream_free(stream);
    hk_solver_rest(solver);
    HK_TRY(status);
  }
  const size_t bytes = two[1].found.packed.size;
  const double start = hk_now();
  HK_TRY(hk_segments_join(&request.lattice, &(hk_pass){0}, &two[0].found.packed,
                          &two[1].found.packed, &statistics));
  printf("%g %g %g %zu\n", two[1].slice, two[1].ends, hk_now() - start, bytes);
  return HK_OK;
}

int main(void) {
  hk_solver *solver = NULL;
  timed_segment two[2] = {0};
  hk_status status = hk_solver_create(&(hk_settings){0}, HK_CPU, UINT32_MAX, NULL, &solver);
  if (status == HK_OK)
    status = measure(solver, two);
  if (status != HK_OK)
    fprintf(stderr, "%s\n", hk_last_error());
  hk_buffer_release(&two[0].found.packed, NULL);
  hk_buffer_release(&two[1].found.packed, NULL);
  hk_solver_free(solver);
  return status != HK_OK;
}
