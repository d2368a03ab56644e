#include "lattice/seams.h"

#include <string.h>

#define NO_NAME UINT64_MAX

/* By axis, modulo 2^32. */
typedef uint32_t four_turns __attribute__((vector_size(16), aligned(8)));
typedef uint32_t two_turns __attribute__((vector_size(8)));
typedef struct {
  four_turns low;
  two_turns high;
} turns;

/* A knot that goes leaves its size, name, faces and windings to its parent. */
typedef struct {
  turns from_parent;
  uint64_t size, name;
  hk_knot parent; /* 0 for a root; the next in the list for one that is unused */
  uint32_t holders;
  uint16_t faces, winds;
  uint32_t height;
} entry;
_Static_assert(sizeof(entry) == HK_KNOT_BYTES, "engines foresee their memory with it");

static inline turns plus(turns a, turns b) {
  return (turns){a.low + b.low, a.high + b.high};
}

static inline turns minus(turns a, turns b) {
  return (turns){a.low - b.low, a.high - b.high};
}

static inline turns one_turn(int axis) {
  return (turns){-(four_turns)((four_turns){0, 1, 2, 3} == (uint32_t)axis),
                 -(two_turns)((two_turns){4, 5} == (uint32_t)axis)};
}

static inline entry *entry_of(const hk_seams *seams, hk_knot knot) {
  return (entry *)seams->knots.data + (knot - 1);
}

void hk_seams_begin(hk_seams *seams, int dim, const hk_pass *pass, hk_budget *budget) {
  *seams = (hk_seams){.knots = seams->knots, .dim = dim, .budget = budget, .pass = *pass};
  seams->knots.size = 0;
}

void hk_seams_free(hk_seams *seams) {
  hk_buffer_release(&seams->knots, NULL);
}

static inline hk_status add(hk_seams *seams, hk_knot parent, turns from_parent, hk_knot *knot) {
  if (seams->unused) {
    *knot = seams->unused;
    seams->unused = entry_of(seams, *knot)->parent;
    __builtin_prefetch(entry_of(seams, HK_MAX(seams->unused, 1)), 1);
  } else if (seams->knots.size == UINT32_MAX * sizeof(entry)) {
    return hk_fail(HK_NO_MEMORY, "more than 2^32 clusters touch the seams of the torus");
  } else {
    HK_TRY(hk_buffer_reserve(&seams->knots, seams->knots.size + sizeof(entry), seams->budget));
    seams->knots.size += sizeof(entry);
    *knot = (hk_knot)(seams->knots.size / sizeof(entry));
  }
  *entry_of(seams, *knot) = (entry){from_parent, 0, NO_NAME, parent, 1, 0, 0, 0};
  if (parent)
    entry_of(seams, parent)->holders++;
  return HK_OK;
}

hk_status hk_seams_hold(hk_seams *seams, hk_knot *knot) {
  if (*knot == 0)
    HK_TRY(add(seams, 0, one_turn(HK_NO_TURN), knot));
  entry_of(seams, *knot)->holders++;
  return HK_OK;
}

static hk_status tally_cluster(hk_seams *seams, const entry *root) {
  const hk_cluster cluster = {root->size, root->name, root->faces, root->winds};
  hk_tally_cluster(&seams->tally, seams->dim, &cluster);
  if (seams->pass.sieve)
    return hk_sieve_offer(seams->pass.sieve, &cluster);
  return seams->pass.census ? hk_census_add(seams->pass.census, root->size, 1) : HK_OK;
}

static inline void give(const hk_seams *seams, entry *heir, uint64_t size, uint64_t name) {
  hk_ledger *ledger = seams->pass.ledger;
  heir->size += size;
  if (!ledger || ledger->closed || name == NO_NAME)
    return;
  if (heir->name != NO_NAME)
    hk_ledger_merge(ledger, heir->name, name);
  heir->name = HK_MIN(heir->name, name);
}

/* Returns the tree's root if nothing holds it any more, else NULL. */
static inline const entry *let_go(hk_seams *seams, hk_knot knot) {
  for (entry *own = entry_of(seams, knot); --own->holders == 0;) {
    const hk_knot parent = own->parent;
    own->parent = seams->unused;
    seams->unused = knot;
    if (parent == 0)
      return own;
    entry *heir = entry_of(seams, parent);
    give(seams, heir, own->size, own->name);
    heir->faces |= own->faces;
    heir->winds |= own->winds;
    knot = parent;
    own = heir;
  }
  return NULL;
}

hk_status hk_seams_release(hk_seams *seams, hk_knot knot) {
  const entry *finished = let_go(seams, knot);
  return finished ? tally_cluster(seams, finished) : HK_OK;
}

/* Moves `*knot` to its root, and returns its turns from there. Halves the path, which frees the
 * knots that only it held. */
static inline turns climb(hk_seams *seams, hk_knot *knot) {
  turns total = one_turn(HK_NO_TURN);
  for (entry *own; (own = entry_of(seams, *knot))->parent != 0; *knot = own->parent) {
    const hk_knot parent = own->parent;
    const entry *above = entry_of(seams, parent);
    if (above->parent != 0) {
      own->from_parent = plus(own->from_parent, above->from_parent);
      own->parent = above->parent;
      entry_of(seams, own->parent)->holders++;
      let_go(seams, parent);
    }
    total = plus(total, own->from_parent);
  }
  return total;
}

static void hang(hk_seams *seams, hk_knot root, hk_knot parent, turns from_parent) {
  entry *own = entry_of(seams, root), *above = entry_of(seams, parent);
  own->parent = parent;
  own->from_parent = from_parent;
  above->holders++;
  above->height = HK_MAX(above->height, own->height + 1);
}

/* `second` lies `apart` from `first`. */
static void unite(hk_seams *seams, hk_knot first, hk_knot second, turns apart) {
  apart = plus(apart, climb(seams, &first));
  apart = minus(apart, climb(seams, &second));
  if (first == second) {
    uint32_t by_axis[HK_MAX_DIM];
    memcpy(by_axis, &apart, sizeof by_axis);
    for (int axis = 0; axis < HK_MAX_DIM; axis++)
      entry_of(seams, first)->winds |= (uint16_t)((by_axis[axis] != 0) << axis);
  } else if (entry_of(seams, first)->height > entry_of(seams, second)->height) {
    hang(seams, second, first, apart);
  } else {
    hang(seams, first, second, minus(one_turn(HK_NO_TURN), apart));
  }
}

/* A new knot hangs from a root, or a long cluster would leave a chain behind it. */
static hk_status add_beside(hk_seams *seams, hk_knot other, turns apart, hk_knot *knot) {
  apart = plus(apart, climb(seams, &other));
  entry *root = entry_of(seams, other);
  root->height = HK_MAX(root->height, 1);
  return add(seams, other, apart, knot);
}

hk_status hk_seams_tie(hk_seams *seams, hk_knot *ghost, hk_knot *original, int axis) {
  const turns none = one_turn(HK_NO_TURN), turn = one_turn(axis);
  if (*ghost == 0 && *original == 0)
    HK_TRY(add(seams, 0, none, original));
  if (*ghost == 0)
    return add_beside(seams, *original, minus(none, turn), ghost);
  if (*original == 0)
    return add_beside(seams, *ghost, turn, original);
  unite(seams, *ghost, *original, turn);
  return HK_OK;
}

hk_status hk_seams_merge(hk_seams *seams, hk_knot knot, hk_knot *heir) {
  if (*heir == 0) {
    *heir = knot;
    return HK_OK;
  }
  unite(seams, knot, *heir, one_turn(HK_NO_TURN));
  return hk_seams_release(seams, knot);
}

hk_status hk_seams_retire(hk_seams *seams, hk_knot knot, const hk_cluster *piece) {
  give(seams, entry_of(seams, knot), piece->size, piece->name);
  entry_of(seams, knot)->faces |= (uint16_t)piece->faces;
  return hk_seams_release(seams, knot);
}

void hk_seams_add_to(const hk_seams *seams, hk_goal goal, hk_tally *tally) {
  const hk_tally *own = &seams->tally;
  tally->wrapping[0] = own->wrapping[0];
  if (goal == HK_GOAL_SPANNING)
    return;
  tally->occupied += own->occupied;
  tally->clusters += own->clusters;
  tally->largest = HK_MAX(tally->largest, own->largest);
  tally->sum_squares += own->sum_squares;
  for (int axis = 0; axis < HK_MAX_DIM; axis++) {
    tally->spanning[axis] += own->spanning[axis];
    tally->spanning_sites[axis] += own->spanning_sites[axis];
    tally->wrapping[axis] = own->wrapping[axis];
    tally->wrapping_sites[axis] = own->wrapping_sites[axis];
  }
  tally->wrapping_any = own->wrapping_any;
  tally->wrapping_all = own->wrapping_all;
}
