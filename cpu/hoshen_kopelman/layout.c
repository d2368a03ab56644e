#include "hoshen_kopelman/layout.h"

#include <stdlib.h>

#include "base/bits.h"

static void set_strides(const hk_lattice *lattice, const hk_links *links, hk_layout *layout) {
  uint64_t stride = 1, farthest = layout->vertices - 1;
  for (int axis = layout->dim - 1; axis >= 1; axis--) {
    const uint32_t cell = axis == layout->dim - 1 ? layout->vertices : 1;
    const uint32_t reach = links->reach[axis] * cell;
    layout->side[axis] = lattice->side[axis] * cell;
    layout->ghosts[axis] = hk_axis_wraps(lattice, axis) ? reach : 0;
    layout->stride[axis] = stride;
    farthest += reach * stride;
    /* A slice past 2^62 bits is refused for its memory, so it need only not overflow. */
    const uint32_t length = layout->side[axis] + layout->ghosts[axis] + reach;
    stride = (uint64_t)HK_MIN((hk_u128)stride * length, HK_MAX_SITES);
  }
  /* Each slice starts at vertex 0 and at a whole word. */
  const size_t period = layout->vertices / hk_gcd(layout->vertices, 64);
  layout->slice_words = hk_ceil_div(stride, 64 * period) * period;
  layout->stride[0] = 64 * layout->slice_words;
  layout->margin_words = hk_ceil_div(farthest / 64 + 2, period) * period;
}

static void add_rule(uint64_t back, hk_link_kind kind, hk_layout *layout) {
  layout->rules[layout->rule_count++] = (hk_link_rule){.back = back, .kind = kind};
}

static const uint32_t three_wide = 7U << (HK_MAX_REACH - 1);

static bool is_wide_towards(const hk_links *links, int axis) {
  hk_offset row = {{0}};
  row.step[axis] = -1;
  for (const hk_row_links *own = links->rows; own < links->rows + links->count; own++)
    if (memcmp(&own->row, &row, sizeof row) == 0)
      return (own->steps & three_wide) == three_wide;
  return false;
}

/* In a scan, most links one step along axis 0 and one along another only repeat two straight ones.
 */
static bool can_be_mediated(const hk_links *links, hk_offset row) {
  int steps = 0, other = 0;
  for (int axis = 1; axis < HK_MAX_DIM; axis++) {
    steps += abs(row.step[axis]);
    other = row.step[axis] ? axis : other;
  }
  return row.step[0] == -1 && steps == 1 && is_wide_towards(links, 0) &&
         is_wide_towards(links, other);
}

static void add_wide_rules(uint64_t back, bool mediated, hk_layout *layout) {
  const size_t first = layout->rule_count;
  add_rule(back, layout->phases ? HK_LINK_PHASES : HK_LINK_WIDE, layout);
  if (layout->phases) {
    add_rule(back + 1, HK_LINK_PHASES_LEFT, layout);
    add_rule(back - 1, HK_LINK_PHASES_RIGHT, layout);
  }
  for (size_t i = first; mediated && i < layout->rule_count; i++)
    layout->rules[i].through = layout->stride[0];
  layout->mediated |= mediated;
}

static void add_rules(const hk_row_links *links, bool mediated, hk_layout *layout) {
  const hk_link_kind plain = layout->phases ? HK_LINK_PHASES
                             : layout->runs ? HK_LINK_RUNS
                                            : HK_LINK_SITES;
  uint64_t back = 0;
  for (int axis = 0; axis < layout->dim - 1; axis++)
    back -= (uint64_t)links->row.step[axis] * layout->stride[axis];
  uint32_t steps = links->steps;
  for (int step = -HK_MAX_REACH; step <= HK_MAX_REACH; step++)
    if (steps & hk_step_bit(step) && layout->link_count++ < HK_MAX_PRUNED_LINKS)
      layout->link_lengths[layout->link_count - 1] = back - (uint64_t)step;
  if (layout->runs && back == 0) {
    steps &= ~hk_step_bit(-1);
  } else if (layout->runs && (steps & three_wide) == three_wide) {
    add_wide_rules(back, mediated, layout);
    steps &= ~three_wide;
  }
  for (int step = -HK_MAX_REACH; step <= HK_MAX_REACH; step++)
    if (steps & hk_step_bit(step))
      add_rule(back - (uint64_t)step, plain, layout);
}

static hk_link_rule *straight_rule(const hk_layout *layout, int axis) {
  for (hk_link_rule *rule = layout->rules; rule < layout->rules + layout->rule_count; rule++)
    if (rule->back == layout->stride[axis] && !rule->through &&
        (rule->kind == HK_LINK_RUNS || rule->kind == HK_LINK_WIDE))
      return rule;
  return NULL;
}

static void skip_repeated_links(hk_layout *layout) {
  const int axis = layout->dim - 2;
  hk_link_rule *across = straight_rule(layout, 0);
  if (axis > 0 && across && layout->stride[axis] < layout->stride[0] && straight_rule(layout, axis))
    across->beside = layout->stride[axis];
}

static bool joins_by_faces(const hk_layout *layout) {
  uint32_t axial = 0;
  for (uint32_t link = 0; link < HK_MIN(layout->link_count, HK_MAX_PRUNED_LINKS); link++)
    for (int axis = 0; axis < layout->dim; axis++)
      if (layout->link_lengths[link] == layout->stride[axis]) {
        axial++;
        break;
      }
  return axial == layout->link_count;
}

static void add_bond_rule(const hk_bond *bond, hk_layout *layout) {
  uint64_t back = 0;
  for (int axis = 0; axis < layout->dim; axis++)
    back += (uint64_t)bond->offset.step[axis] * layout->stride[axis];
  add_rule(back, HK_LINK_BONDS, layout);
}

/* Where runs are nodes, an edge to the next site needs no rule. */
static void add_edge_rules(hk_model model, const hk_links *links, hk_layout *layout) {
  for (const hk_bond *edge = layout->edges; edge < layout->edges + links->edge_count; edge++) {
    uint64_t back = (uint64_t)edge->to - edge->from;
    for (int axis = 0; axis < layout->dim; axis++)
      back += (uint64_t)edge->offset.step[axis] * layout->stride[axis] *
              (axis == layout->dim - 1 ? layout->vertices : 1);
    if (back == 1 && layout->runs)
      continue;
    layout->edges[layout->edge_count++] = *edge;
    layout->rules[layout->rule_count++] = (hk_link_rule){back, HK_LINK_EDGE, .vertex = edge->to};
    if (model == HK_BOND)
      layout->bond_count = HK_MAX(layout->bond_count, (size_t)edge->number + 1);
  }
}

static void add_ghost_rules(bool sides_wind, hk_layout *layout) {
  for (int axis = 1; axis < layout->dim; axis++) {
    layout->ghost_axes += layout->ghosts[axis] > 0;
    if (layout->ghosts[axis] == 0 || sides_wind)
      continue;
    add_rule(layout->side[axis] * layout->stride[axis], HK_LINK_MASKED, layout);
    layout->ghost_rules++;
  }
}

hk_status hk_layout_create(const hk_lattice *lattice, hk_goal goal, hk_layout *layout) {
  hk_links links;
  HK_TRY(hk_links_create(lattice, &links));
  const size_t most_rules =
      links.count * (2 * HK_MAX_REACH + 1) + links.bond_count + links.edge_count + HK_MAX_DIM;
  *layout = (hk_layout){
      .dim = lattice->type.dim,
      .window_depth = HK_MAX(links.reach[0], 1),
      .runs = links.runs,
      .phases = lattice->value_bytes > 0,
      .rules = calloc(most_rules, sizeof(hk_link_rule)),
      .bonds = links.bonds,
      .bond_count = links.bond_count,
      .edges = links.edges,
      .vertices = hk_vertices_of(&lattice->type),
  };
  links.bonds = links.edges = NULL;
  set_strides(lattice, &links, layout);
  if (layout->rules) {
    for (size_t i = 0; i < links.count; i++)
      add_rules(&links.rows[i], goal >= HK_GOAL_AXES && can_be_mediated(&links, links.rows[i].row),
                layout);
    if (goal >= HK_GOAL_AXES)
      skip_repeated_links(layout);
    layout->few_ghosts =
        layout->bond_count == 0 && !layout->phases && !layout->edges && joins_by_faces(layout);
    for (size_t i = 0; i < layout->bond_count; i++)
      add_bond_rule(&layout->bonds[i], layout);
    if (layout->edges)
      add_edge_rules(lattice->type.model, &links, layout);
    add_ghost_rules(lattice->type.boundary == HK_TORUS && goal != HK_GOAL_SPANNING, layout);
  }
  hk_links_free(&links);
  if (layout->rules)
    return HK_OK;
  hk_layout_free(layout);
  return hk_out_of_memory();
}

void hk_layout_free(hk_layout *layout) {
  free(layout->rules);
  free(layout->bonds);
  free(layout->edges);
  layout->rules = NULL;
  layout->bonds = layout->edges = NULL;
}

hk_rows hk_rows_of_slice(const hk_layout *layout) {
  hk_rows rows = {0};
  for (int axis = 1; axis < layout->dim; axis++)
    rows.high[axis] = layout->side[axis];
  return rows;
}

/* Of the bits at `from`, those that are also set at `with`. */
static void or_bits(uint8_t *bits, uint64_t to, uint64_t from, uint64_t with, uint64_t count) {
  for (uint64_t done = 0; done < count; done += HK_BITS_PIECE) {
    const unsigned length = (unsigned)HK_MIN(count - done, HK_BITS_PIECE);
    const uint64_t piece =
        hk_bits_get(bits, from + done, length) & hk_bits_get(bits, with + done, length);
    uint8_t *target = bits + (to + done) / 8;
    const uint64_t word = hk_load64(target) | piece << ((to + done) % 8);
    memcpy(target, &word, sizeof word);
  }
}

/* From the last axis outwards, so that ghosts of ghosts fill the corners. */
void hk_layout_copy_ghosts(const hk_layout *layout, const uint32_t *widths, size_t value_bytes,
                           void *slice) {
  uint8_t *sites = slice;
  for (int axis = layout->dim - 1; axis >= 1; axis--) {
    const uint32_t side = layout->side[axis], ghosts = widths[axis];
    const uint64_t stride = layout->stride[axis];
    for (uint32_t done = 0; done < ghosts; done += side) {
      const uint64_t count = HK_MIN(ghosts - done, side) * stride;
      hk_rows lines = hk_rows_of_slice(layout);
      do {
        const uint64_t from = lines.position, to = from + (done + side) * stride;
        if (value_bytes > 0)
          memcpy(sites + to * value_bytes, sites + from * value_bytes, count * value_bytes);
        else
          or_bits(sites, to, from, layout->few_ghosts ? to - stride : from, count);
      } while (hk_rows_next(&lines, layout, axis - 1));
    }
  }
}

/* Marks the box of `rows`, once it is narrowed to `low` up to `high` along `axis`. */
static void mark_box(const hk_layout *layout, hk_rows rows, int axis, uint32_t low, uint32_t high,
                     uint64_t *mask) {
  const int last = layout->dim - 1;
  rows.low[axis] = low;
  rows.high[axis] = high;
  for (int each = 1; each <= last; each++) {
    if (rows.low[each] >= rows.high[each])
      return;
    rows.at[each] = rows.low[each];
    rows.position += each < last ? rows.low[each] * layout->stride[each] : 0;
  }
  do {
    const uint64_t end = rows.position + rows.high[last];
    for (uint64_t bit = rows.position + rows.low[last]; bit < end; bit += 64 - bit % 64)
      mask[bit / 64] |= UINT64_MAX >> (64 - HK_MIN(end - bit, 64)) << (bit % 64);
  } while (hk_rows_next(&rows, layout, last - 1));
}

void hk_layout_mark_real(const hk_layout *layout, uint64_t *mask) {
  mark_box(layout, hk_rows_of_slice(layout), 1, 0, layout->side[1], mask);
}

void hk_layout_mark_face(const hk_layout *layout, int axis, bool high, uint64_t *mask) {
  const uint32_t cell = axis == layout->dim - 1 ? layout->vertices : 1,
                 start = high ? layout->side[axis] - cell : 0;
  mark_box(layout, hk_rows_of_slice(layout), axis, start, start + cell, mask);
}

void hk_layout_mark_ghosts(const hk_layout *layout, int axis, uint64_t *mask) {
  hk_rows rows = hk_rows_of_slice(layout);
  for (int later = axis + 1; later < layout->dim; later++)
    rows.high[later] += layout->ghosts[later];
  mark_box(layout, rows, axis, layout->side[axis], layout->side[axis] + layout->ghosts[axis], mask);
}

void hk_layout_mark_all(const hk_layout *layout, uint64_t *mask) {
  hk_rows rows = hk_rows_of_slice(layout);
  for (int axis = 1; axis < layout->dim; axis++)
    rows.high[axis] += layout->ghosts[axis];
  mark_box(layout, rows, 1, 0, rows.high[1], mask);
}

void hk_layout_mark_inner(const hk_layout *layout, bool with_ghosts, uint64_t *mask) {
  hk_rows rows = hk_rows_of_slice(layout);
  for (int axis = 1; axis < layout->dim; axis++) {
    rows.low[axis] = layout->ghosts[axis];
    rows.high[axis] += with_ghosts ? layout->ghosts[axis] : 0;
  }
  mark_box(layout, rows, 1, rows.low[1], rows.high[1], mask);
}
