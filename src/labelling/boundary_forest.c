#include "labelling/boundary_forest.h"

#include <string.h>

#define NO_NAME UINT64_MAX

/* By axis, modulo 2^32. */
typedef uint32_t four_turns __attribute__((vector_size(16), aligned(4)));
typedef uint32_t two_turns __attribute__((vector_size(8), aligned(4)));
typedef struct {
  four_turns low;
  two_turns high;
} turns;

/* A knot that goes leaves its size, name, faces and windings to its parent. A name, if there are
 * any, ends the entry; its turns from the parent follow. */
typedef struct __attribute__((packed, aligned(4))) {
  uint64_t size;
  hk_knot parent; /* 0 for a root; the next in the list for one that is unused */
  uint32_t holders;
  uint16_t faces;
  uint8_t winds, height;
} entry;

typedef struct __attribute__((packed, aligned(4))) {
  entry plain;
  uint64_t name;
} named_entry;

size_t hk_knot_bytes(const hk_family *family, bool named) {
  return (named ? sizeof(named_entry) : sizeof(entry)) +
         (family->boundary == HK_TORUS ? sizeof(turns) : 0);
}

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

static inline uint8_t turning_axes(turns total) {
  uint32_t by_axis[HK_MAX_DIM], axes = 0;
  memcpy(by_axis, &total, sizeof by_axis);
  for (int axis = 0; axis < HK_MAX_DIM; axis++)
    axes |= (uint32_t)(by_axis[axis] != 0) << axis;
  return (uint8_t)axes;
}

static inline entry *entry_of(const hk_seams *seams, hk_knot knot) {
  return (entry *)((char *)seams->knots.data + (knot - 1) * seams->knot_bytes);
}

static inline turns turns_of(const hk_seams *seams, const entry *own) {
  return seams->turns_at ? *(const turns *)((const char *)own + seams->turns_at)
                         : one_turn(HK_NO_TURN);
}

static inline void set_turns(const hk_seams *seams, entry *own, turns from_parent) {
  if (seams->turns_at)
    *(turns *)((char *)own + seams->turns_at) = from_parent;
}

static inline uint64_t name_of(const hk_seams *seams, const entry *own) {
  return seams->pass.ledger ? ((const named_entry *)own)->name : NO_NAME;
}

static size_t knot_count(const hk_seams *seams) {
  return seams->knots.size / seams->knot_bytes;
}

static hk_status too_many_knots(void) {
  return hk_fail(HK_NO_MEMORY, "more than 2^32 clusters touch the seams of a torus or a segment");
}

void hk_seams_begin(hk_seams *seams, const hk_family *family, const hk_pass *pass,
                    hk_budget *budget) {
  const size_t bytes = hk_knot_bytes(family, pass->ledger != NULL);
  *seams = (hk_seams){.knots = seams->knots,
                      .dim = family->dim,
                      .knot_bytes = bytes,
                      .turns_at = family->boundary == HK_TORUS ? bytes - sizeof(turns) : 0,
                      .budget = budget,
                      .pass = *pass};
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
  } else if (seams->knots.size == UINT32_MAX * seams->knot_bytes) {
    return too_many_knots();
  } else {
    HK_TRY(hk_buffer_reserve(&seams->knots, seams->knots.size + seams->knot_bytes, seams->budget));
    seams->knots.size += seams->knot_bytes;
    *knot = (hk_knot)knot_count(seams);
  }
  entry *own = entry_of(seams, *knot);
  *own = (entry){.parent = parent, .holders = 1};
  if (seams->pass.ledger)
    ((named_entry *)own)->name = NO_NAME;
  set_turns(seams, own, from_parent);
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
  const hk_cluster cluster = {root->size, name_of(seams, root), root->faces, root->winds};
  seams->open_sites -= cluster.size;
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
  const uint64_t own = name_of(seams, heir);
  if (own != NO_NAME)
    hk_ledger_merge(ledger, own, name);
  ((named_entry *)heir)->name = HK_MIN(own, name);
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
    give(seams, heir, own->size, name_of(seams, own));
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
      set_turns(seams, own, plus(turns_of(seams, own), turns_of(seams, above)));
      own->parent = above->parent;
      entry_of(seams, own->parent)->holders++;
      let_go(seams, parent);
    }
    total = plus(total, turns_of(seams, own));
  }
  return total;
}

static void hang(hk_seams *seams, hk_knot root, hk_knot parent, turns from_parent) {
  entry *own = entry_of(seams, root), *above = entry_of(seams, parent);
  own->parent = parent;
  set_turns(seams, own, from_parent);
  above->holders++;
  above->height = (uint8_t)HK_MAX(above->height, own->height + 1);
}

/* `second` lies `apart` from `first`. */
static void unite(hk_seams *seams, hk_knot first, hk_knot second, turns apart) {
  apart = plus(apart, climb(seams, &first));
  apart = minus(apart, climb(seams, &second));
  if (first == second) {
    entry_of(seams, first)->winds |= seams->turns_at ? turning_axes(apart) : 0;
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

void hk_seams_touch(hk_seams *seams, hk_knot knot, uint32_t faces) {
  entry_of(seams, knot)->faces |= (uint16_t)faces;
}

hk_status hk_seams_retire(hk_seams *seams, hk_knot knot, const hk_cluster *piece) {
  give(seams, entry_of(seams, knot), piece->size, piece->name);
  seams->open_sites += piece->size;
  hk_seams_touch(seams, knot, piece->faces);
  return hk_seams_release(seams, knot);
}

static void hold_roots(hk_seams *seams, hk_buffer *list) {
  hk_knot *knots = list->data;
  for (size_t i = 0; i < list->size / sizeof *knots; i++) {
    hk_knot root = knots[i];
    if (entry_of(seams, root)->parent == 0 || turning_axes(climb(seams, &root)))
      continue;
    entry_of(seams, root)->holders++;
    let_go(seams, knots[i]);
    knots[i] = root;
  }
}

/* Each knot becomes numbers[knot], or without those knot + `shift`. */
static void renumber(hk_buffer *list, const hk_knot *numbers, hk_knot shift) {
  hk_knot *knots = list->data;
  for (size_t i = 0; i < list->size / sizeof *knots; i++)
    knots[i] = numbers ? numbers[knots[i]] : knots[i] + shift;
}

hk_status hk_seams_compact(hk_seams *seams, hk_buffer *head, hk_buffer *tail) {
  const size_t count = knot_count(seams);
  hk_buffer room = {0};
  hk_knot kept = 0;
  HK_TRY(hk_buffer_zero(&room, (count + 1) * sizeof kept, NULL));
  hk_knot *numbers = room.data;
  hold_roots(seams, head);
  hold_roots(seams, tail);
  for (size_t knot = 1; knot <= count; knot++)
    if (entry_of(seams, (hk_knot)knot)->holders > 0) {
      numbers[knot] = ++kept;
      memmove(entry_of(seams, kept), entry_of(seams, (hk_knot)knot), seams->knot_bytes);
    }
  for (hk_knot knot = kept; knot > 0; knot--)
    entry_of(seams, knot)->parent = numbers[entry_of(seams, knot)->parent];
  renumber(head, numbers, 0);
  renumber(tail, numbers, 0);
  seams->knots.size = kept * seams->knot_bytes;
  seams->unused = 0;
  hk_buffer_release(&room, NULL);
  return HK_OK;
}

hk_status hk_seams_absorb(hk_seams *seams, hk_seams *other, hk_buffer *head, hk_buffer *tail) {
  const size_t before = knot_count(seams), count = before + knot_count(other);
  if (count > UINT32_MAX)
    return too_many_knots();
  HK_TRY(hk_buffer_append(&seams->knots, other->knots.data, other->knots.size));
  hk_seams_free(other);
  for (size_t knot = before + 1; knot <= count; knot++) {
    entry *own = entry_of(seams, (hk_knot)knot);
    own->parent += own->parent ? (hk_knot)before : 0;
  }
  renumber(head, NULL, (hk_knot)before);
  renumber(tail, NULL, (hk_knot)before);
  return HK_OK;
}

void hk_seams_rename(hk_seams *seams, uint64_t (*rename)(void *context, uint64_t name),
                     void *context) {
  for (size_t knot = seams->pass.ledger ? knot_count(seams) : 0; knot > 0; knot--) {
    named_entry *own = (named_entry *)entry_of(seams, (hk_knot)knot);
    if (own->name != NO_NAME)
      own->name = rename(context, own->name);
  }
}

void hk_seams_add_tally(const hk_tally *finished, hk_goal goal, hk_tally *tally) {
  hk_tally covered = *finished;
  if (goal == HK_GOAL_SPANNING)
    covered =
        (hk_tally){.spanning[0] = finished->spanning[0], .wrapping[0] = finished->wrapping[0]};
  if (goal < HK_GOAL_AXES)
    covered.spanning_sites[0] = 0;
  hk_tally_add(tally, &covered);
}
