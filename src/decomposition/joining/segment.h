/* A *segment* is a range of slices that is labelled on its own; this module joins segments.
 *
 * An engine goes on past a segment's end, through as many slices as links reach, and counts those
 * as ghosts. So the segment's *tail* is the same sites as the *head* of the next, and every link
 * lies within one of the two. A cluster on neither is finished. Each other cluster stays as a node
 * in the boundary union-find, and joining two segments unites the nodes of one's tail with those
 * of the other's head. A torus is a segment joined to itself.
 *
 * The head and the tail list a node for each run of their slices, in row-major order and without
 * the ghosts along the sides. A run is consecutive occupied sites of a row if those are linked,
 * and else one site. Every engine makes the same lists. */
#ifndef HK_DECOMPOSITION_JOINING_SEGMENT_H
#define HK_DECOMPOSITION_JOINING_SEGMENT_H

#include "decomposition/joining/label_map.h"
#include "labelling/boundary_forest.h"

/* Zero-initialise it. An engine begins the boundary union-find, and fills it and the lists. */
struct hk_segment {
  uint32_t first;
  uint32_t head_slices; /* 0 at the open start of a lattice */
  hk_boundary_forest boundary_forest;
  hk_buffer head, tail; /* hk_boundary_node, each held */
};

/* Finds the number of slices in a head or a tail, unless the lattice ends sooner. */
hk_status hk_segment_depth(const hk_lattice *lattice, uint32_t *depth);
/* Predicts the bytes that a worker needs for segments, beside those of its engine. */
double hk_segment_memory(const hk_engine_request *request, uint32_t depth);

/* Frees the lists and the boundary union-find. */
void hk_segment_free(hk_segment *segment);

/* Turns a segment that its engine has finished into plain bytes, which can be sent to another
 * rank. Its labels, and those of the filter's largest clusters, become global ones. If the pass
 * keeps an equivalence table, the table is closed, and the labels that reach a boundary are
 * appended to `unfinished`. */
hk_status hk_segment_pack(hk_segment *segment, hk_buffer *unfinished, hk_buffer *packed);

/* Joins two packed segments that follow each other, leaves the result in `left`, and releases
 * `right`. It offers the clusters that this finishes to the pass, and adds them to `statistics`. */
hk_status hk_segments_join(const hk_lattice *lattice, const hk_pass *pass, hk_buffer *left,
                           hk_buffer *right, hk_statistics *statistics);
/* Finishes the clusters of a packed segment that is the whole lattice, as hk_segments_join does,
 * and releases it. */
hk_status hk_segment_seal(const hk_lattice *lattice, const hk_pass *pass, hk_buffer *whole,
                          hk_statistics *statistics);

#endif
