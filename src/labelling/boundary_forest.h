/* The boundary union-find: it joins clusters across periodic boundaries and between segments, and
 * finds the clusters that wind. It keeps displacements as Machta et al. and Newman and Ziff do.
 *
 * An engine labels a torus as an open box that is longer, along every axis, by copies of its first
 * sites: the *ghosts*. Every link then lies within the box, whose clusters are *pieces*. Only the
 * few pieces with a ghost or a ghost's original get a *boundary node* here. Each node knows its
 * winding numbers relative to its parent. A union within one tree whose winding numbers do not
 * cancel shows a cluster that winds. Two segments of a lattice are united in the same way, with no
 * winding.
 *
 * A node lasts while a piece, a face or another node holds it. When the last node of a tree goes,
 * its cluster is counted, so memory does not grow with the length. */
#ifndef HK_LABELLING_BOUNDARY_FOREST_H
#define HK_LABELLING_BOUNDARY_FOREST_H

#include "labelling/engine.h"

/* The number of a node, from 1. A piece starts with 0, and is given a node where it needs one. */
typedef uint32_t hk_boundary_node;
enum { HK_NO_WINDING = -1 };

/* Returns the bytes of one node. Only a pass `with_labels` stores a provisional label in it, and
 * only a torus stores winding numbers. */
size_t hk_boundary_node_bytes(const hk_lattice_type *type, bool with_labels);

/* Zero-initialise it. */
typedef struct {
  hk_buffer boundary_nodes;
  hk_boundary_node unused; /* the first of a list */
  int dim;
  size_t boundary_node_bytes, winding_at; /* the offset is 0 if nodes have no winding numbers */
  uint64_t open_sites;                    /* of pieces that have ended in clusters that have not */
  hk_budget *budget;
  hk_pass pass;
  hk_statistics
      statistics; /* of the clusters finished here, but for `occupied`, which is their sites */
} hk_boundary_forest;

/* Empties the forest for a new pass. `budget` may be NULL, and is the same at every call. */
void hk_boundary_forest_begin(hk_boundary_forest *boundary_forest, const hk_lattice_type *type,
                              const hk_pass *pass, hk_budget *budget);
/* Frees the nodes. */
void hk_boundary_forest_free(hk_boundary_forest *boundary_forest);

/* Adds a hold on a piece's node, which it creates if that is 0. A face holds the nodes of its
 * pieces until it meets their ghosts. */
hk_status hk_boundary_forest_hold(hk_boundary_forest *boundary_forest,
                                  hk_boundary_node *boundary_node);
/* Drops one hold on a node. The cluster is counted if that was its last. */
hk_status hk_boundary_forest_release(hk_boundary_forest *boundary_forest,
                                     hk_boundary_node boundary_node);

/* Unites two pieces, because a site of one is the ghost of a site of the other. `axis` is the
 * periodic boundary between them, or HK_NO_WINDING. */
hk_status hk_boundary_forest_unite(hk_boundary_forest *boundary_forest, hk_boundary_node *ghost,
                                   hk_boundary_node *original, int axis);
/* Records that the piece that held `boundary_node` has become part of the one that holds
 * `*survivor`. */
hk_status hk_boundary_forest_merge(hk_boundary_forest *boundary_forest,
                                   hk_boundary_node boundary_node, hk_boundary_node *survivor);
/* Records that a piece has ended, adds its size and faces to its cluster, and drops its hold. Its
 * label counts only in a pass with an equivalence table. */
hk_status hk_boundary_forest_retire(hk_boundary_forest *boundary_forest,
                                    hk_boundary_node boundary_node, const hk_cluster *piece);
/* Records that a node's cluster touches these faces of the box. */
void hk_boundary_forest_touch(hk_boundary_forest *boundary_forest, hk_boundary_node boundary_node,
                              uint32_t faces);

/* Leaves as few nodes as can be, without gaps, in a forest whose nodes only the two lists hold. It
 * renumbers the lists. */
hk_status hk_boundary_forest_compact(hk_boundary_forest *boundary_forest, hk_buffer *head,
                                     hk_buffer *tail);
/* Moves all nodes of `other`, which is compact, into the forest, and renumbers the two lists that
 * hold them. */
hk_status hk_boundary_forest_absorb(hk_boundary_forest *boundary_forest, hk_boundary_forest *other,
                                    hk_buffer *head, hk_buffer *tail);
/* Replaces each node's provisional label by what `relabel` returns for it. */
void hk_boundary_forest_relabel(hk_boundary_forest *boundary_forest,
                                uint64_t (*relabel)(void *context, uint64_t provisional_label),
                                void *context);

/* Adds the clusters that were `finished` in a boundary union-find to an engine's statistics, as
 * far as the goal covers them. */
void hk_statistics_add_finished(const hk_statistics *finished, hk_goal goal,
                                hk_statistics *statistics);

#endif
