/* The interface of a labelling engine, which finds the clusters of a lattice slab by slab.
 *
 * A *pass* over a lattice is `begin`, then `feed` for each slab, then on a torus or for a segment
 * `repeat`, and then `finish`. Its results depend only on the lattice and the occupied sites, and
 * not on the engine. */
#ifndef HK_LABELLING_ENGINE_H
#define HK_LABELLING_ENGINE_H

#include "labelling/filter.h"
#include "lattice/field.h"
#include "lattice/links.h"

/* How much a pass finds out; each goal includes those before it. */
typedef enum {
  HK_GOAL_SPANNING, /* whether any cluster spans axis 0, or winds along it */
  HK_GOAL_CLUSTERS, /* counts, sizes and windings */
  HK_GOAL_AXES,     /* spanning along every axis that does not wrap, with the sites */
  HK_GOAL_LABELS    /* labels, if the pass has an equivalence table */
} hk_goal;

/* What an engine is made for. */
typedef struct {
  hk_lattice lattice;
  hk_goal goal;
  uint64_t max_cutoff; /* of the draws to come, to foresee memory; 0 if sites are handed in */
  uint64_t memory;     /* the cap in bytes */
  uint32_t slab_depth; /* the deepest slab wanted; 0 lets the engine choose */
  uint32_t lattices;   /* the most that a pass would like to take */
  bool segments;       /* whether a pass may be over only a segment of the lattice */
  bool narrow; /* for checks: a GPU gets few threads and little room, as if the lattice were huge */
  uint32_t gpu_sharers; /* the processes that divide a GPU and its cap; 0 counts as 1 */
  struct hk_stop *stop; /* may be NULL; the CPU's engine checks it within a slab */
} hk_engine_request;

typedef struct hk_segment hk_segment;

/* What one pass works on, and where its findings go. */
typedef struct {
  /* `lattices` draws of the field, side by side; or NULL, and one lattice fed as bits. */
  const hk_draw *draws;
  uint32_t lattices;
  hk_equivalences *equivalences; /* NULL, or for one lattice with HK_GOAL_LABELS */
  hk_histogram *histogram; /* NULL, or from HK_GOAL_CLUSTERS on, to add all lattices' clusters to */
  hk_filter
      *filter; /* NULL, or in place of a size histogram from HK_GOAL_AXES on, for one lattice */
  hk_segment *segment; /* NULL, or for one lattice the part of it that is fed */
  /* With an equivalence table alone, off the torus: the statistics may be left empty. */
  bool labels_only;
} hk_pass;

typedef struct hk_engine hk_engine;

/* An engine embeds this as its first member. After a failure, only begin and free may follow. */
struct hk_engine {
  /* Starts a pass. What `pass` points to must last until `finish`. */
  hk_status (*begin)(hk_engine *engine, const hk_pass *pass);
  /* Takes the next 1 to slab_depth slices: from the draws or, from HK_GOAL_AXES on, from `bits`, a
   * bit array (see base/bits.h) of their sites in row-major order. */
  hk_status (*feed)(hk_engine *engine, const uint8_t *bits, uint32_t slices);
  /* Takes one more slice after the last, as ghosts: the next slice modulo the length. It is called
   * `overlap` times; or for a segment, once for each slice of its tail. */
  hk_status (*repeat)(hk_engine *engine, const uint8_t *bits);
  /* Ends the pass, and writes the statistics of each lattice. They may be empty after a second
   * pass over `bits`. */
  hk_status (*finish)(hk_engine *engine, hk_statistics *all_statistics);
  /* Frees the engine. */
  void (*free)(hk_engine *engine);

  hk_lattice lattice;
  uint32_t slab_depth;
  uint32_t overlap;      /* 0 unless axis 0 of a torus wraps; at most HK_MAX_REACH, but for a net */
  uint32_t max_lattices; /* in one pass */
  /* For phases, set before feed and repeat: the values of the sites in `bits`. A second pass needs
   * none. */
  const void *values;
  /* Set for HK_GOAL_SPANNING once nothing can span any more: finish may follow. A segment is then
   * of no use, which may show only after finish. */
  bool settled;
};

#endif
