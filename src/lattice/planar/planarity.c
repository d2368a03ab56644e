#include "lattice/planar/planarity.h"

#include <stdlib.h>

#include "base/arith.h"

/* Edges are numbered from 1, and heights in the depth-first tree too, so that 0 means none. */
typedef struct {
  uint32_t height, parent_edge;
  uint32_t first_arc, next_arc; /* the list of its arcs, and how far a search has come in it */
} vertex;

typedef struct {
  uint32_t source, target; /* as the first search has passed it */
  uint32_t lowest, second; /* the two least heights that its back edges reach */
  uint32_t bottom;         /* the size of the stack when the second search took it */
  uint32_t below;          /* the next back edge in its interval */
} edge;

/* Back edges that must lie on the same side of the tree. */
typedef struct {
  uint32_t low, high;
} interval;

/* Two intervals that must lie on different sides. */
typedef struct {
  interval left, right;
} conflict_pair;

typedef struct {
  const uint32_t *ends;
  vertex *vertices;
  edge *edges;
  uint32_t *next_arc; /* by arc, which is twice an edge's number, plus one if it is reversed */
  conflict_pair *stack;
  uint32_t size;
} tester;

static void list_arc(tester *self, uint32_t from, uint32_t arc) {
  self->next_arc[arc] = self->vertices[from].first_arc;
  self->vertices[from].first_arc = self->vertices[from].next_arc = arc;
}

static void pass_on_lowpoints(tester *self, const edge *child) {
  edge *parent = &self->edges[self->vertices[child->source].parent_edge];
  if (child->lowest < parent->lowest)
    parent->second = HK_MIN(parent->lowest, child->second);
  else
    parent->second =
        HK_MIN(parent->second, child->lowest > parent->lowest ? child->lowest : child->second);
  parent->lowest = HK_MIN(parent->lowest, child->lowest);
}

/* The first search directs the edges, and finds their lowpoints. */
static void orient(tester *self, uint32_t at) {
  for (self->vertices[at].height = 1;;) {
    vertex *own = &self->vertices[at];
    const uint32_t arc = own->next_arc;
    if (!arc && !own->parent_edge)
      return;
    edge *taken = &self->edges[arc ? arc / 2 : own->parent_edge];
    if (!arc) {
      pass_on_lowpoints(self, taken);
      at = taken->source;
      continue;
    }
    own->next_arc = self->next_arc[arc];
    if (taken->lowest)
      continue;
    *taken = (edge){at, self->ends[(arc ^ 1) - 2], own->height, .second = own->height};
    vertex *far = &self->vertices[taken->target];
    if (far->height) {
      taken->lowest = far->height;
      pass_on_lowpoints(self, taken);
    } else {
      far->height = own->height + 1;
      far->parent_edge = arc / 2;
      at = taken->target;
    }
  }
}

/* Lists the edges that leave each vertex, the outermost in a drawing first. */
static hk_status sort_by_nesting(tester *self, uint32_t vertices, uint32_t edges) {
  HK_SCOPED hk_buffer room = {0};
  HK_TRY(hk_buffer_reserve(&room, edges * sizeof(uint64_t), NULL));
  uint64_t *keys = room.data;
  for (uint32_t number = 1; number <= edges; number++) {
    const edge *own = &self->edges[number];
    const uint64_t depth = 2 * own->lowest + (own->second < self->vertices[own->source].height);
    keys[number - 1] = depth << 32 | number;
  }
  qsort(keys, edges, sizeof *keys, hk_compare_keys);
  for (uint32_t i = 0; i < vertices; i++)
    self->vertices[i].first_arc = self->vertices[i].next_arc = 0;
  for (uint32_t i = edges; i-- > 0;)
    list_arc(self, self->edges[(uint32_t)keys[i]].source, 2 * (uint32_t)keys[i]);
  return HK_OK;
}

static void extend_down(tester *self, interval *upper, interval lower) {
  if (!lower.high)
    return;
  *(upper->high ? &self->edges[upper->low].below : &upper->high) = lower.high;
  upper->low = lower.low;
}

static bool conflicts(const tester *self, interval side, const edge *with) {
  return side.high && self->edges[side.high].lowest > with->lowest;
}

static conflict_pair swapped(conflict_pair pair) {
  return (conflict_pair){pair.right, pair.left};
}

/* Sets the back edges of a finished edge against those of its elder siblings. Returns false if they
 * cannot be given sides. */
static bool add_constraints(tester *self, const edge *child) {
  const vertex *fork = &self->vertices[child->source];
  if (child->lowest >= fork->height || child == &self->edges[fork->first_arc / 2])
    return true;
  conflict_pair merged = {{0}, {0}};
  while (self->size > child->bottom) {
    conflict_pair top = self->stack[--self->size];
    top = top.left.high ? swapped(top) : top;
    if (top.left.high)
      return false;
    if (self->edges[top.right.low].lowest > self->edges[fork->parent_edge].lowest)
      extend_down(self, &merged.right, top.right);
  }
  for (; self->size > 0; self->size--) {
    conflict_pair top = self->stack[self->size - 1];
    top = conflicts(self, top.right, child) ? swapped(top) : top;
    if (conflicts(self, top.right, child))
      return false;
    if (!conflicts(self, top.left, child))
      break;
    extend_down(self, &merged.right, top.right);
    extend_down(self, &merged.left, top.left);
  }
  if (merged.left.high || merged.right.high)
    self->stack[self->size++] = merged;
  return true;
}

static void trim(const tester *self, interval *side, uint32_t at) {
  while (side->high && self->edges[side->high].target == at)
    side->high = self->edges[side->high].below;
}

/* Drops the back edges that end at a vertex, when the search returns to it. */
static void drop_back_edges(tester *self, uint32_t at) {
  for (; self->size > 0; self->size--) {
    conflict_pair *top = &self->stack[self->size - 1];
    trim(self, &top->left, at);
    trim(self, &top->right, at);
    if (top->left.high || top->right.high)
      return;
  }
}

/* The second search. */
static bool can_take_sides(tester *self, uint32_t at) {
  for (;;) {
    vertex *own = &self->vertices[at];
    const uint32_t number = own->next_arc ? own->next_arc / 2 : own->parent_edge;
    edge *taken = &self->edges[number];
    if (!number)
      return true;
    if (!own->next_arc) {
      at = taken->source;
      drop_back_edges(self, at);
    } else {
      own->next_arc = self->next_arc[own->next_arc];
      taken->bottom = self->size;
      if (self->vertices[taken->target].parent_edge == number) {
        at = taken->target;
        continue;
      }
      self->stack[self->size++] = (conflict_pair){.right = {number, number}};
    }
    if (!add_constraints(self, taken))
      return false;
  }
}

hk_status hk_test_planarity(uint32_t vertices, const uint32_t *ends, uint32_t edges, bool *planar) {
  HK_SCOPED hk_buffer of_vertices = {0}, of_edges = {0}, of_arcs = {0}, stack = {0};
  const size_t numbers = (size_t)edges + 1;
  HK_TRY(hk_buffer_zero(&of_vertices, vertices * sizeof(vertex), NULL));
  HK_TRY(hk_buffer_zero(&of_edges, numbers * sizeof(edge), NULL));
  HK_TRY(hk_buffer_zero(&of_arcs, 2 * numbers * sizeof(uint32_t), NULL));
  HK_TRY(hk_buffer_zero(&stack, numbers * sizeof(conflict_pair), NULL));
  tester self = {ends, of_vertices.data, of_edges.data, of_arcs.data, stack.data, 0};
  for (uint32_t end = 0; end < 2 * edges; end++)
    list_arc(&self, ends[end], end + 2);
  for (uint32_t root = 0; root < vertices; root++)
    if (!self.vertices[root].height)
      orient(&self, root);
  HK_TRY(sort_by_nesting(&self, vertices, edges));
  *planar = true;
  for (uint32_t root = 0; root < vertices && *planar; root++)
    *planar = self.vertices[root].parent_edge || can_take_sides(&self, root);
  return HK_OK;
}
