#include "lattice/nets/parts.h"

#include <stdlib.h>

#include "base/map.h"
#include "lattice/nets/keys.h"
#include "lattice/sublattice.h"

/* Parts count as identical if their sites have the same surroundings, out to so many arcs, as far
 * as so many rounds of colour refinement (Weisfeiler and Leman) can tell. */
enum { BALL_ARCS = 6000, REFINEMENTS = 8 };

typedef struct {
  uint32_t part; /* from 1; 0 until the search reaches it */
  int cell[HK_MAX_NET_DIM];
  uint64_t surroundings;
} visited_vertex;

/* A breadth-first search. Each arc outside its tree closes a cycle. */
static hk_status explore_part(const hk_graph *graph, visited_vertex *vertices, uint32_t start,
                              uint32_t part, hk_sublattice *sublattice) {
  hk_basis cycles = {.dim = graph->dim};
  uint16_t queue[HK_MAX_VERTICES];
  queue[0] = (uint16_t)start;
  vertices[start].part = part;
  for (size_t next = 0, end = 1; next < end; next++)
    for (uint32_t i = graph->first_arc[queue[next]]; i < graph->first_arc[queue[next] + 1]; i++) {
      const hk_arc arc = graph->arcs[i];
      visited_vertex *far = &vertices[hk_arc_end(graph, arc)];
      int cycle[HK_MAX_NET_DIM];
      for (int axis = 0; axis < graph->dim; axis++) {
        const int cell = vertices[queue[next]].cell[axis] + hk_arc_shift(graph, arc, axis);
        far->cell[axis] = far->part ? far->cell[axis] : cell;
        cycle[axis] = cell - far->cell[axis];
      }
      if (!far->part)
        queue[end++] = (uint16_t)hk_arc_end(graph, arc);
      else if (arc % 2 == 0)
        hk_basis_add(&cycles, cycle);
      far->part = part;
    }
  return hk_basis_describe(&cycles, sublattice);
}

/* The sites within some steps of one site, and the arcs that leave all but the outermost. */
typedef struct {
  hk_map numbers; /* by key, from 1 */
  hk_buffer sites, arcs;
} ball;

typedef struct {
  uint64_t key, colour, heard;
} ball_site;

static hk_status enter(ball *self, uint64_t key, uint64_t colour, uint32_t *index) {
  uint64_t *number;
  HK_TRY(hk_map_enter(&self->numbers, key, &number));
  const bool is_new = *number == 0;
  *number = is_new ? self->sites.size / sizeof(ball_site) + 1 : *number;
  *index = (uint32_t)*number - 1;
  return is_new ? hk_buffer_append(&self->sites, &(ball_site){key, colour, 0}, sizeof(ball_site))
                : HK_OK;
}

/* A site's first colour is its distance from the centre. Only whole shells are added. */
static hk_status fill_ball(const hk_graph *graph, uint32_t centre, ball *self) {
  uint32_t ends[2];
  hk_map_clear(&self->numbers);
  self->sites.size = self->arcs.size = 0;
  HK_TRY(enter(self, hk_first_key(graph, centre), 0, &ends[0]));
  for (uint64_t shell = 0; ends[0] < self->sites.size / sizeof(ball_site); ends[0]++) {
    const ball_site site = ((ball_site *)self->sites.data)[ends[0]];
    const size_t arcs = self->arcs.size / sizeof ends;
    if (site.colour > shell && (arcs > BALL_ARCS || arcs * graph->max_degree > 64 * BALL_ARCS))
      break;
    shell = site.colour;
    const uint32_t vertex = hk_key_vertex(graph, site.key);
    for (uint32_t i = graph->first_arc[vertex]; i < graph->first_arc[vertex + 1]; i++) {
      HK_TRY(enter(self, site.key + hk_key_step(graph, graph->arcs[i]), shell + 1, &ends[1]));
      HK_TRY(hk_buffer_append(&self->arcs, ends, sizeof ends));
    }
  }
  return HK_OK;
}

static uint64_t mixed(uint64_t number) {
  return hk_split_mix(&number);
}

static uint64_t hash_ball(const ball *self) {
  ball_site *sites = self->sites.data;
  const uint32_t *ends = self->arcs.data;
  uint64_t hash = 0;
  for (int round = 0; round < REFINEMENTS; round++) {
    for (size_t i = 0; i < self->arcs.size / sizeof *ends; i++)
      sites[ends[i]].heard += mixed(sites[ends[i ^ 1]].colour);
    for (size_t i = 0; i < self->sites.size / sizeof *sites; i++)
      hash += sites[i].colour = mixed(sites[i].colour + mixed(sites[i].heard));
  }
  return hash;
}

static int compare_vertices(const void *left, const void *right) {
  const visited_vertex *a = left, *b = right;
  return a->part != b->part ? HK_COMPARE(a->part, b->part)
                            : HK_COMPARE(a->surroundings, b->surroundings);
}

/* Parts may have cells of different sizes, so only the distinct surroundings in each count. */
static hk_status compare_parts(const hk_graph *graph, visited_vertex *vertices, bool *differ) {
  ball around = {0};
  hk_status status = HK_OK;
  for (uint32_t vertex = 0; vertex < graph->vertices && status == HK_OK; vertex++) {
    status = fill_ball(graph, vertex, &around);
    vertices[vertex].surroundings = status == HK_OK ? hash_ball(&around) : 0;
  }
  hk_map_free(&around.numbers);
  hk_buffer_release(&around.sites, NULL);
  hk_buffer_release(&around.arcs, NULL);
  qsort(vertices, graph->vertices, sizeof *vertices, compare_vertices);
  uint64_t of_first = 0, own = 0;
  for (const visited_vertex *at = vertices, *end = at + graph->vertices; at < end; at++) {
    if (at + 1 == end || compare_vertices(at, at + 1) != 0)
      own += at->surroundings;
    if (at + 1 < end && at[1].part == at->part)
      continue;
    of_first = at->part == 1 ? own : of_first;
    *differ |= own != of_first;
    own = 0;
  }
  return status;
}

static void measure_steps(const hk_graph *graph, hk_sublattice *sublattice) {
  for (const hk_edge *edge = graph->edges; edge < graph->edges + graph->edge_count; edge++) {
    sublattice->stride = hk_gcd(sublattice->stride, (uint32_t)abs(edge->shift[0]));
    for (int axis = 0; axis < graph->dim; axis++)
      sublattice->reach = HK_MAX(sublattice->reach, (uint32_t)abs(edge->shift[axis]));
  }
}

hk_status hk_examine_parts(const hk_graph *graph, hk_sublattice *sublattice,
                           const char **obstacle) {
  HK_SCOPED hk_buffer room = {0};
  HK_TRY(hk_buffer_zero(&room, graph->vertices * sizeof(visited_vertex), NULL));
  visited_vertex *vertices = room.data;
  uint32_t parts = 0;
  int lowest_rank = graph->dim;
  bool differ = false;
  *sublattice = (hk_sublattice){.period = 1};
  measure_steps(graph, sublattice);
  for (uint32_t vertex = 0; vertex < graph->vertices; vertex++) {
    hk_sublattice own;
    if (vertices[vertex].part)
      continue;
    HK_TRY(explore_part(graph, vertices, vertex, ++parts, &own));
    lowest_rank = HK_MIN(lowest_rank, own.rank);
    sublattice->rank = HK_MAX(sublattice->rank, own.rank);
    sublattice->copies = (uint32_t)HK_MIN((uint64_t)sublattice->copies + own.copies, INT32_MAX);
    const uint64_t factor = own.period / HK_MAX(hk_gcd(sublattice->period, own.period), 1);
    sublattice->period = (uint32_t)HK_MIN(sublattice->period * factor, INT32_MAX);
  }
  if (parts > 1 && lowest_rank == graph->dim)
    HK_TRY(compare_parts(graph, vertices, &differ));
  *obstacle =
      sublattice->rank == 0 ? "it is finite: no path leads from a vertex to its copy in "
                              "another cell"
      : sublattice->rank < graph->dim
          ? "it fills fewer dimensions than it claims: it falls apart into chains or layers"
      : lowest_rank < graph->dim
          ? "it has parts that differ: some fill fewer dimensions than others, or are finite"
      : differ ? "it has parts that differ, each with a threshold of its own"
               : NULL;
  sublattice->period = *obstacle ? 0 : sublattice->period;
  return HK_OK;
}
