#include "lattice/nets/dual.h"

#include <math.h>

/* The face on one side of an arc that starts in the cell at the origin. */
typedef struct {
  bool known;
  uint16_t face;
  int cell[2]; /* of the face's centre */
} side;

/* Angles in cell coordinates are in the same cyclic order as the true ones. */
static double angle_of(const hk_net *net, hk_arc arc) {
  const hk_point *points = net->drawing.points.data;
  const double *from = points[hk_arc_end(&net->graph, arc ^ 1)].along,
               *to = points[hk_arc_end(&net->graph, arc)].along;
  return atan2(to[1] + hk_arc_shift(&net->graph, arc, 1) - from[1],
               to[0] + hk_arc_shift(&net->graph, arc, 0) - from[0]);
}

/* Returns the arc that follows round a face: the next one from the way back. */
static hk_arc next_round_face(const hk_net *net, hk_arc arc) {
  const hk_graph *graph = &net->graph;
  const uint32_t vertex = hk_arc_end(graph, arc);
  hk_arc next = arc ^ 1;
  double least = INFINITY;
  for (uint32_t i = graph->first_arc[vertex]; i < graph->first_arc[vertex + 1]; i++) {
    const double turn =
        fmod(angle_of(net, graph->arcs[i]) - angle_of(net, arc ^ 1) + 4 * M_PI, 2 * M_PI);
    if (graph->arcs[i] != (arc ^ 1) && turn < least) {
      least = turn;
      next = graph->arcs[i];
    }
  }
  return next;
}

/* Walks round a face twice: to find its centre, and to tell each arc where that lies. */
static hk_status add_face(const hk_net *net, hk_arc start, side *sides, hk_drawing *drawing) {
  const hk_graph *graph = &net->graph;
  const hk_point *points = net->drawing.points.data;
  hk_point centre = {{0}};
  int corners = 0, cell[2] = {0, 0};
  for (hk_arc arc = start; !sides[arc].known; arc = next_round_face(net, arc), corners++) {
    sides[arc] = (side){true, (uint16_t)hk_drawn_vertices(drawing), {-cell[0], -cell[1]}};
    for (int axis = 0; axis < 2; axis++) {
      cell[axis] += hk_arc_shift(graph, arc, axis);
      centre.along[axis] += cell[axis] + points[hk_arc_end(graph, arc)].along[axis];
    }
  }
  for (int axis = 0; axis < 2; axis++) {
    centre.along[axis] /= corners;
    hk_arc arc = start;
    for (int corner = 0; corner < corners; corner++, arc = next_round_face(net, arc))
      sides[arc].cell[axis] += (int)floor(centre.along[axis] + 1e-9);
  }
  return hk_draw_point(drawing, centre);
}

hk_status hk_plan_dual(const hk_net *net, hk_net_plan *plan) {
  const hk_graph *graph = &net->graph;
  HK_SCOPED hk_buffer room = {0};
  HK_TRY(hk_buffer_zero(&room, 2 * sizeof(side) * graph->edge_count, NULL));
  side *sides = room.data;
  plan->drawing = net->drawing;
  plan->drawing.points = (hk_buffer){0};
  for (hk_arc arc = 0; arc < 2 * graph->edge_count; arc++)
    if (!sides[arc].known)
      HK_TRY(add_face(net, arc, sides, &plan->drawing));
  for (hk_arc arc = 0; arc < 2 * graph->edge_count; arc += 2) {
    hk_edge across = {sides[arc].face, sides[arc + 1].face, .origin = 0};
    for (int axis = 0; axis < 2; axis++)
      across.shift[axis] = (int16_t)(sides[arc + 1].cell[axis] + hk_arc_shift(graph, arc, axis) -
                                     sides[arc].cell[axis]);
    HK_TRY(hk_buffer_append(&plan->edges, &across, sizeof across));
  }
  return HK_OK;
}
