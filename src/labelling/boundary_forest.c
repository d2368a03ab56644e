#include "labelling/boundary_forest.h"

#include <string.h>

#define NO_NAME UINT64_MAX

/* By axis, modulo 2^32. */
typedef uint32_t four_turns __attribute__((vector_size(16), aligned(4)));
typedef uint32_t two_turns __attribute__((vector_size(8), aligned(4)));
typedef struct {
  four_turns low;
  two_turns high;
} winding;

/* A boundary node that goes leaves its size, provisional label, faces and windings to its parent.
 * The provisional label, in a pass that has them, ends the entry. The winding numbers from the
 * parent follow. */
typedef struct __attribute__((packed, aligned(4))) {
  uint64_t size;
  hk_boundary_node parent; /* 0 for a root; the next in the list for one that is unused */
  uint32_t holders;
  uint16_t faces;
  uint8_t winds, height;
} entry;

typedef struct __attribute__((packed, aligned(4))) {
  entry plain;
  uint64_t provisional_label;
} named_entry;

size_t hk_boundary_node_bytes(const hk_lattice_type *type, bool with_labels) {
  return (with_labels ? sizeof(named_entry) : sizeof(entry)) +
         (type->boundary == HK_TORUS ? sizeof(winding) : 0);
}

static inline winding plus(winding a, winding b) {
  return (winding){a.low + b.low, a.high + b.high};
}

static inline winding minus(winding a, winding b) {
  return (winding){a.low - b.low, a.high - b.high};
}

static inline winding one_turn(int axis) {
  return (winding){-(four_turns)((four_turns){0, 1, 2, 3} == (uint32_t)axis),
                   -(two_turns)((two_turns){4, 5} == (uint32_t)axis)};
}

static inline uint8_t winding_axes(winding total) {
  uint32_t by_axis[HK_MAX_DIM], axes = 0;
  memcpy(by_axis, &total, sizeof by_axis);
  for (int axis = 0; axis < HK_MAX_DIM; axis++)
    axes |= (uint32_t)(by_axis[axis] != 0) << axis;
  return (uint8_t)axes;
}

static inline entry *entry_of(const hk_boundary_forest *boundary_forest,
                              hk_boundary_node boundary_node) {
  return (entry *)((char *)boundary_forest->boundary_nodes.data +
                   (boundary_node - 1) * boundary_forest->boundary_node_bytes);
}

static inline winding winding_of(const hk_boundary_forest *boundary_forest, const entry *own) {
  return boundary_forest->winding_at
             ? *(const winding *)((const char *)own + boundary_forest->winding_at)
             : one_turn(HK_NO_WINDING);
}

static inline void set_winding(const hk_boundary_forest *boundary_forest, entry *own,
                               winding from_parent) {
  if (boundary_forest->winding_at)
    *(winding *)((char *)own + boundary_forest->winding_at) = from_parent;
}

static inline uint64_t name_of(const hk_boundary_forest *boundary_forest, const entry *own) {
  return boundary_forest->pass.equivalences ? ((const named_entry *)own)->provisional_label
                                            : NO_NAME;
}

static size_t boundary_node_count(const hk_boundary_forest *boundary_forest) {
  return boundary_forest->boundary_nodes.size / boundary_forest->boundary_node_bytes;
}

static hk_status too_many_boundary_nodes(void) {
  return hk_fail(HK_NO_MEMORY, "more than 2^32 clusters touch the seams of a torus or a segment");
}

void hk_boundary_forest_begin(hk_boundary_forest *boundary_forest, const hk_lattice_type *type,
                              const hk_pass *pass, hk_budget *budget) {
  const size_t bytes = hk_boundary_node_bytes(type, pass->equivalences != NULL);
  *boundary_forest =
      (hk_boundary_forest){.boundary_nodes = boundary_forest->boundary_nodes,
                           .dim = type->dim,
                           .boundary_node_bytes = bytes,
                           .winding_at = type->boundary == HK_TORUS ? bytes - sizeof(winding) : 0,
                           .budget = budget,
                           .pass = *pass};
  boundary_forest->boundary_nodes.size = 0;
}

void hk_boundary_forest_free(hk_boundary_forest *boundary_forest) {
  hk_buffer_release(&boundary_forest->boundary_nodes, NULL);
}

static inline hk_status add(hk_boundary_forest *boundary_forest, hk_boundary_node parent,
                            winding from_parent, hk_boundary_node *boundary_node) {
  if (boundary_forest->unused) {
    *boundary_node = boundary_forest->unused;
    boundary_forest->unused = entry_of(boundary_forest, *boundary_node)->parent;
    __builtin_prefetch(entry_of(boundary_forest, HK_MAX(boundary_forest->unused, 1)), 1);
  } else if (boundary_forest->boundary_nodes.size ==
             UINT32_MAX * boundary_forest->boundary_node_bytes) {
    return too_many_boundary_nodes();
  } else {
    HK_TRY(hk_buffer_reserve(&boundary_forest->boundary_nodes,
                             boundary_forest->boundary_nodes.size +
                                 boundary_forest->boundary_node_bytes,
                             boundary_forest->budget));
    boundary_forest->boundary_nodes.size += boundary_forest->boundary_node_bytes;
    *boundary_node = (hk_boundary_node)boundary_node_count(boundary_forest);
  }
  entry *own = entry_of(boundary_forest, *boundary_node);
  *own = (entry){.parent = parent, .holders = 1};
  if (boundary_forest->pass.equivalences)
    ((named_entry *)own)->provisional_label = NO_NAME;
  set_winding(boundary_forest, own, from_parent);
  if (parent)
    entry_of(boundary_forest, parent)->holders++;
  return HK_OK;
}

hk_status hk_boundary_forest_hold(hk_boundary_forest *boundary_forest,
                                  hk_boundary_node *boundary_node) {
  if (*boundary_node == 0)
    HK_TRY(add(boundary_forest, 0, one_turn(HK_NO_WINDING), boundary_node));
  entry_of(boundary_forest, *boundary_node)->holders++;
  return HK_OK;
}

static hk_status count_cluster(hk_boundary_forest *boundary_forest, const entry *root) {
  const hk_cluster cluster = {root->size, name_of(boundary_forest, root), root->faces, root->winds};
  boundary_forest->open_sites -= cluster.size;
  hk_statistics_add_cluster(&boundary_forest->statistics, boundary_forest->dim, &cluster);
  if (boundary_forest->pass.filter)
    return hk_filter_offer(boundary_forest->pass.filter, &cluster);
  return boundary_forest->pass.histogram
             ? hk_histogram_add(boundary_forest->pass.histogram, root->size, 1)
             : HK_OK;
}

static inline void give(const hk_boundary_forest *boundary_forest, entry *survivor, uint64_t size,
                        uint64_t provisional_label) {
  hk_equivalences *equivalences = boundary_forest->pass.equivalences;
  survivor->size += size;
  if (!equivalences || equivalences->closed || provisional_label == NO_NAME)
    return;
  const uint64_t own = name_of(boundary_forest, survivor);
  if (own != NO_NAME)
    hk_equivalences_merge(equivalences, own, provisional_label);
  ((named_entry *)survivor)->provisional_label = HK_MIN(own, provisional_label);
}

/* Returns the tree's root if nothing holds it any more, else NULL. */
static inline const entry *let_go(hk_boundary_forest *boundary_forest,
                                  hk_boundary_node boundary_node) {
  for (entry *own = entry_of(boundary_forest, boundary_node); --own->holders == 0;) {
    const hk_boundary_node parent = own->parent;
    own->parent = boundary_forest->unused;
    boundary_forest->unused = boundary_node;
    if (parent == 0)
      return own;
    entry *survivor = entry_of(boundary_forest, parent);
    give(boundary_forest, survivor, own->size, name_of(boundary_forest, own));
    survivor->faces |= own->faces;
    survivor->winds |= own->winds;
    boundary_node = parent;
    own = survivor;
  }
  return NULL;
}

hk_status hk_boundary_forest_release(hk_boundary_forest *boundary_forest,
                                     hk_boundary_node boundary_node) {
  const entry *finished = let_go(boundary_forest, boundary_node);
  return finished ? count_cluster(boundary_forest, finished) : HK_OK;
}

/* Moves `*boundary_node` to its root, and returns its winding numbers from there. Halves the path,
 * which frees the boundary nodes that only it held. */
static inline winding climb(hk_boundary_forest *boundary_forest, hk_boundary_node *boundary_node) {
  winding total = one_turn(HK_NO_WINDING);
  for (entry *own; (own = entry_of(boundary_forest, *boundary_node))->parent != 0;
       *boundary_node = own->parent) {
    const hk_boundary_node parent = own->parent;
    const entry *above = entry_of(boundary_forest, parent);
    if (above->parent != 0) {
      set_winding(boundary_forest, own,
                  plus(winding_of(boundary_forest, own), winding_of(boundary_forest, above)));
      own->parent = above->parent;
      entry_of(boundary_forest, own->parent)->holders++;
      let_go(boundary_forest, parent);
    }
    total = plus(total, winding_of(boundary_forest, own));
  }
  return total;
}

static void hang(hk_boundary_forest *boundary_forest, hk_boundary_node root,
                 hk_boundary_node parent, winding from_parent) {
  entry *own = entry_of(boundary_forest, root), *above = entry_of(boundary_forest, parent);
  own->parent = parent;
  set_winding(boundary_forest, own, from_parent);
  above->holders++;
  above->height = (uint8_t)HK_MAX(above->height, own->height + 1);
}

/* `second` lies `apart` from `first`. */
static void unite(hk_boundary_forest *boundary_forest, hk_boundary_node first,
                  hk_boundary_node second, winding apart) {
  apart = plus(apart, climb(boundary_forest, &first));
  apart = minus(apart, climb(boundary_forest, &second));
  if (first == second) {
    entry_of(boundary_forest, first)->winds |=
        boundary_forest->winding_at ? winding_axes(apart) : 0;
  } else if (entry_of(boundary_forest, first)->height > entry_of(boundary_forest, second)->height) {
    hang(boundary_forest, second, first, apart);
  } else {
    hang(boundary_forest, first, second, minus(one_turn(HK_NO_WINDING), apart));
  }
}

/* A new boundary node hangs from a root, or a long cluster would leave a chain behind it. */
static hk_status add_beside(hk_boundary_forest *boundary_forest, hk_boundary_node other,
                            winding apart, hk_boundary_node *boundary_node) {
  apart = plus(apart, climb(boundary_forest, &other));
  entry *root = entry_of(boundary_forest, other);
  root->height = HK_MAX(root->height, 1);
  return add(boundary_forest, other, apart, boundary_node);
}

hk_status hk_boundary_forest_unite(hk_boundary_forest *boundary_forest, hk_boundary_node *ghost,
                                   hk_boundary_node *original, int axis) {
  const winding none = one_turn(HK_NO_WINDING), step = one_turn(axis);
  if (*ghost == 0 && *original == 0)
    HK_TRY(add(boundary_forest, 0, none, original));
  if (*ghost == 0)
    return add_beside(boundary_forest, *original, minus(none, step), ghost);
  if (*original == 0)
    return add_beside(boundary_forest, *ghost, step, original);
  unite(boundary_forest, *ghost, *original, step);
  return HK_OK;
}

hk_status hk_boundary_forest_merge(hk_boundary_forest *boundary_forest,
                                   hk_boundary_node boundary_node, hk_boundary_node *survivor) {
  if (*survivor == 0) {
    *survivor = boundary_node;
    return HK_OK;
  }
  unite(boundary_forest, boundary_node, *survivor, one_turn(HK_NO_WINDING));
  return hk_boundary_forest_release(boundary_forest, boundary_node);
}

void hk_boundary_forest_touch(hk_boundary_forest *boundary_forest, hk_boundary_node boundary_node,
                              uint32_t faces) {
  entry_of(boundary_forest, boundary_node)->faces |= (uint16_t)faces;
}

hk_status hk_boundary_forest_retire(hk_boundary_forest *boundary_forest,
                                    hk_boundary_node boundary_node, const hk_cluster *piece) {
  give(boundary_forest, entry_of(boundary_forest, boundary_node), piece->size,
       piece->provisional_label);
  boundary_forest->open_sites += piece->size;
  hk_boundary_forest_touch(boundary_forest, boundary_node, piece->faces);
  return hk_boundary_forest_release(boundary_forest, boundary_node);
}

static void hold_roots(hk_boundary_forest *boundary_forest, hk_buffer *list) {
  hk_boundary_node *boundary_nodes = list->data;
  for (size_t i = 0; i < list->size / sizeof *boundary_nodes; i++) {
    hk_boundary_node root = boundary_nodes[i];
    if (entry_of(boundary_forest, root)->parent == 0 || winding_axes(climb(boundary_forest, &root)))
      continue;
    entry_of(boundary_forest, root)->holders++;
    let_go(boundary_forest, boundary_nodes[i]);
    boundary_nodes[i] = root;
  }
}

/* Each boundary node becomes numbers[boundary node], or without those boundary node + `shift`. */
static void renumber(hk_buffer *list, const hk_boundary_node *numbers, hk_boundary_node shift) {
  hk_boundary_node *boundary_nodes = list->data;
  for (size_t i = 0; i < list->size / sizeof *boundary_nodes; i++)
    boundary_nodes[i] = numbers ? numbers[boundary_nodes[i]] : boundary_nodes[i] + shift;
}

hk_status hk_boundary_forest_compact(hk_boundary_forest *boundary_forest, hk_buffer *head,
                                     hk_buffer *tail) {
  const size_t count = boundary_node_count(boundary_forest);
  HK_SCOPED hk_buffer room = {0};
  hk_boundary_node kept = 0;
  HK_TRY(hk_buffer_zero(&room, (count + 1) * sizeof kept, NULL));
  hk_boundary_node *numbers = room.data;
  hold_roots(boundary_forest, head);
  hold_roots(boundary_forest, tail);
  for (size_t boundary_node = 1; boundary_node <= count; boundary_node++)
    if (entry_of(boundary_forest, (hk_boundary_node)boundary_node)->holders > 0) {
      numbers[boundary_node] = ++kept;
      memmove(entry_of(boundary_forest, kept),
              entry_of(boundary_forest, (hk_boundary_node)boundary_node),
              boundary_forest->boundary_node_bytes);
    }
  for (hk_boundary_node boundary_node = kept; boundary_node > 0; boundary_node--)
    entry_of(boundary_forest, boundary_node)->parent =
        numbers[entry_of(boundary_forest, boundary_node)->parent];
  renumber(head, numbers, 0);
  renumber(tail, numbers, 0);
  boundary_forest->boundary_nodes.size = kept * boundary_forest->boundary_node_bytes;
  boundary_forest->unused = 0;
  return HK_OK;
}

hk_status hk_boundary_forest_absorb(hk_boundary_forest *boundary_forest, hk_boundary_forest *other,
                                    hk_buffer *head, hk_buffer *tail) {
  const size_t before = boundary_node_count(boundary_forest),
               count = before + boundary_node_count(other);
  if (count > UINT32_MAX)
    return too_many_boundary_nodes();
  HK_TRY(hk_buffer_append(&boundary_forest->boundary_nodes, other->boundary_nodes.data,
                          other->boundary_nodes.size));
  hk_boundary_forest_free(other);
  for (size_t boundary_node = before + 1; boundary_node <= count; boundary_node++) {
    entry *own = entry_of(boundary_forest, (hk_boundary_node)boundary_node);
    own->parent += own->parent ? (hk_boundary_node)before : 0;
  }
  renumber(head, NULL, (hk_boundary_node)before);
  renumber(tail, NULL, (hk_boundary_node)before);
  return HK_OK;
}

void hk_boundary_forest_relabel(hk_boundary_forest *boundary_forest,
                                uint64_t (*relabel)(void *context, uint64_t provisional_label),
                                void *context) {
  for (size_t boundary_node =
           boundary_forest->pass.equivalences ? boundary_node_count(boundary_forest) : 0;
       boundary_node > 0; boundary_node--) {
    named_entry *own = (named_entry *)entry_of(boundary_forest, (hk_boundary_node)boundary_node);
    if (own->provisional_label != NO_NAME)
      own->provisional_label = relabel(context, own->provisional_label);
  }
}

void hk_statistics_add_finished(const hk_statistics *finished, hk_goal goal,
                                hk_statistics *statistics) {
  hk_statistics covered = *finished;
  if (goal == HK_GOAL_SPANNING)
    covered =
        (hk_statistics){.spanning[0] = finished->spanning[0], .wrapping[0] = finished->wrapping[0]};
  if (goal < HK_GOAL_AXES)
    covered.spanning_sites[0] = 0;
  hk_statistics_add(statistics, &covered);
}
