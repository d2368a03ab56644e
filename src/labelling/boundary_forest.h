/* Joins clusters across seams, and finds those that wind.
 *
 * An engine labels a torus as an open box that is longer, along every axis, by copies of its first
 * sites: the *ghosts*. Every link then lies within the box, whose clusters are *pieces*. Only the
 * few pieces with a ghost or a ghost's original get a *knot* here, in a union-find whose entries
 * know how many turns round the torus they are from their parent. A tie within one tree whose turns
 * do not cancel is a winding. Two segments of a lattice are tied in the same way, without a turn.
 *
 * A knot lasts while a piece, a face or another knot holds it. When a tree's last one goes, its
 * cluster is tallied, so memory does not grow with the length. */
#ifndef HK_SEAMS_H
#define HK_SEAMS_H

#include "labelling/engine.h"

/* Counts from 1. A piece starts with 0, and is given a knot where it needs one. */
typedef uint32_t hk_knot;
enum { HK_NO_TURN = -1 };

/* Only a pass with a ledger has names, and only a torus turns. */
size_t hk_knot_bytes(const hk_family *family, bool named);

/* Zero-initialise it. */
typedef struct {
  hk_buffer knots;
  hk_knot unused; /* the first of a list */
  int dim;
  size_t knot_bytes, turns_at; /* the second is 0 where there are none */
  uint64_t open_sites;         /* of pieces that have ended in clusters that have not */
  hk_budget *budget;
  hk_pass pass;
  hk_tally tally; /* of the clusters finished here, but for `occupied`, which is their sites */
} hk_seams;

/* `budget` may be NULL, and is the same at every call. */
void hk_seams_begin(hk_seams *seams, const hk_family *family, const hk_pass *pass,
                    hk_budget *budget);
void hk_seams_free(hk_seams *seams);

/* For a face, which keeps the knots of its pieces until it meets their ghosts. */
hk_status hk_seams_hold(hk_seams *seams, hk_knot *knot);
hk_status hk_seams_release(hk_seams *seams, hk_knot knot);

/* A site of one piece is the ghost, along `axis` or with HK_NO_TURN, of a site of the other. */
hk_status hk_seams_tie(hk_seams *seams, hk_knot *ghost, hk_knot *original, int axis);
/* The piece that held `knot` has become part of the one that holds `*heir`. */
hk_status hk_seams_merge(hk_seams *seams, hk_knot knot, hk_knot *heir);
/* The piece has ended. Its name counts only with a ledger. */
hk_status hk_seams_retire(hk_seams *seams, hk_knot knot, const hk_cluster *piece);
void hk_seams_touch(hk_seams *seams, hk_knot knot, uint32_t faces);

/* For seams whose knots only two lists hold. The first leaves as few knots as can be, in one
 * piece. The second moves all of `other`, which is compact, into `seams`. Both renumber the lists.
 */
hk_status hk_seams_compact(hk_seams *seams, hk_buffer *head, hk_buffer *tail);
hk_status hk_seams_absorb(hk_seams *seams, hk_seams *other, hk_buffer *head, hk_buffer *tail);
/* Replaces each name. */
void hk_seams_rename(hk_seams *seams, uint64_t (*rename)(void *context, uint64_t name),
                     void *context);

/* Adds clusters that were finished in seams to those of an engine, as far as the goal covers them.
 */
void hk_seams_add_tally(const hk_tally *finished, hk_goal goal, hk_tally *tally);

#endif
