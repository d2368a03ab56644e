/* Consecutive slices of a lattice, labelled on their own.
 *
 * An engine goes on past a segment's end, through as many slices as links reach, and counts those
 * as ghosts. So the segment's *tail* is the same sites as the *head* of the next, and every link
 * lies within one of the two. Clusters on neither are finished. The others stay as knots, and
 * joining two segments ties the one's tail to the other's head. A torus is one joined to itself.
 *
 * Both list a knot for each *run* of their slices, in row-major order and without ghosts along the
 * sides: a run of occupied sites where links.runs holds, and else one site. That is the same for
 * every engine. */
#ifndef HK_SEGMENT_H
#define HK_SEGMENT_H

#include "decomposition/joining/label_map.h"
#include "labelling/boundary_forest.h"

/* Zero-initialise it. An engine begins the seams, and fills them and the lists. */
struct hk_segment {
  uint32_t first;
  uint32_t head_slices; /* 0 at the open start of a lattice */
  hk_seams seams;
  hk_buffer head, tail; /* hk_knot, each held */
};

/* The slices of a head or a tail, unless the lattice ends sooner. */
hk_status hk_segment_depth(const hk_lattice *lattice, uint32_t *depth);
/* Foresees the bytes that a worker needs for segments, beside its engine's. */
double hk_segment_memory(const hk_engine_request *request, uint32_t depth);

void hk_segment_free(hk_segment *segment);

/* After the engine has finished: turns it into plain bytes. Its names, and those of the largest
 * clusters in the sieve, become the whole lattice's. A ledger that is not forgetful is closed, and
 * they are appended to `provisional` (see registry.h). */
hk_status hk_segment_pack(hk_segment *segment, hk_buffer *provisional, hk_buffer *packed);

/* These offer the clusters that they finish to the pass, and add them to `tally`. The first leaves
 * in `left` what is made of it and the next. The second ends one that is the whole lattice. Both
 * release the buffer that they use up. */
hk_status hk_segments_join(const hk_lattice *lattice, const hk_pass *pass, hk_buffer *left,
                           hk_buffer *right, hk_tally *tally);
hk_status hk_segment_seal(const hk_lattice *lattice, const hk_pass *pass, hk_buffer *whole,
                          hk_tally *tally);

#endif
