#include "newman_ziff/links.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "lattice/nets/finite.h"
#include "lattice/nets/net.h"

enum { PIECE_SITES = 2048, FEWEST_TABLE_BITS = 12, MOST_PAGE_BITS = 10 };
#define WRAPS (1U << 31)

bool hk_can_sort_links(const hk_lattice *lattice) {
  const double longest = hk_needs_graph(&lattice->type) ? HK_MAX_SHIFT : HK_MAX_REACH;
  hk_links links = {0};
  bool can = lattice->sites <= HK_LINK_SITES;
  if (can && hk_axis_wraps(lattice, 0) && longest > HK_MOST_TURNS * (double)lattice->side[0])
    can = hk_links_create(lattice, &links) == HK_OK &&
          links.reach[0] <= HK_MOST_TURNS * lattice->side[0];
  hk_links_free(&links);
  return can;
}

double hk_links_open_at(const hk_lattice *lattice, uint64_t cutoff) {
  const double p = (double)cutoff / (double)HK_FULL_CUTOFF;
  return (double)lattice->sites * hk_coordination_number(&lattice->type) / 2 *
         (lattice->type.model == HK_SITE ? p * p : p);
}

static int compare_numbers(const void *left, const void *right) {
  const hk_bond *a = left, *b = right;
  return a->number != b->number ? HK_COMPARE(a->number, b->number) : HK_COMPARE(a->from, b->from);
}

/* Lists the forward edges of a cell as hk_bond, by their numbers. */
static hk_status list_edges(hk_sorted_links *self) {
  hk_lattice of_bonds = *self->source.lattice;
  hk_links links;
  of_bonds.type.model = HK_BOND;
  hk_status status = hk_links_create(&of_bonds, &links);
  if (status == HK_OK)
    status = hk_buffer_append(&self->edges, links.edges ? links.edges : links.bonds,
                              (links.edge_count + links.bond_count) * sizeof(hk_bond));
  hk_links_free(&links);
  HK_TRY(status);
  qsort(self->edges.data, self->edges.size / sizeof(hk_bond), sizeof(hk_bond), compare_numbers);
  return HK_OK;
}

/* The table has the onset of the first value of each of its steps, up to the top of the grid. */
static hk_status prepare(hk_sorted_links *self) {
  const hk_cutoffs grid = self->source.grid;
  const uint64_t top = grid.cutoffs[grid.count - 1];
  const double a_point = hk_links_open_at(self->source.lattice, top) / grid.count;
  self->page_shift = (uint32_t)fmin(fmax(log2(a_point / 8), 0), MOST_PAGE_BITS);
  const uint64_t steps = HK_MAX(UINT64_C(16) * grid.count, UINT64_C(1) << FEWEST_TABLE_BITS);
  while (top >> self->table_shift > steps)
    self->table_shift++;
  const size_t entries = (top >> self->table_shift) + 2;
  HK_TRY(hk_buffer_reserve(&self->table, entries * sizeof(uint32_t), self->budget));
  for (size_t i = 0; i < entries; i++)
    ((uint32_t *)self->table.data)[i] = hk_onset_of(grid, (uint64_t)i << self->table_shift);
  return hk_is_finite_graph(&self->source.lattice->type) ? HK_OK : list_edges(self);
}

/* Replaces each value by the first point at which it is below the cutoff, or by their count. */
static void find_onsets(const hk_sorted_links *self, uint32_t *values, size_t count) {
  const hk_cutoffs grid = self->source.grid;
  const uint32_t *table = self->table.data, shift = self->table_shift;
  const uint64_t top = grid.cutoffs[grid.count - 1];
  for (size_t i = 0; i < count; i++) {
    const uint64_t value = HK_MIN(values[i], top);
    const uint32_t low = table[value >> shift], high = table[(value >> shift) + 1];
    values[i] = __builtin_expect(low == high, 1)
                    ? low
                    : low + hk_onset_of((hk_cutoffs){grid.cutoffs + low, high - low}, value);
  }
}

/* Finds the onsets of `count` sites from `first` on. They are valid until the next call. */
static hk_status draw_onsets(hk_sorted_links *self, hk_draw draw, uint64_t first, size_t count,
                             const uint32_t **onsets) {
  const size_t before = first % HK_GROUP_SITES,
               groups = hk_ceil_div(before + count, HK_GROUP_SITES);
  HK_TRY(hk_stop_check(self->source.stop));
  HK_TRY(hk_buffer_reserve(&self->values, groups * HK_GROUP_SITES * sizeof **onsets, self->budget));
  uint32_t *values = self->values.data;
  for (size_t group = 0; group < groups; group++) {
    uint64_t blocks[HK_GROUP_BLOCKS], bits[HK_GROUP_SITES / 64];
    for (size_t i = 0; i < HK_GROUP_BLOCKS; i++)
      blocks[i] = (first / HK_GROUP_SITES + group) * HK_GROUP_BLOCKS + i;
    self->source.kernels->probe(&draw, blocks, 1, bits, values + group * HK_GROUP_SITES);
  }
  find_onsets(self, values + before, count);
  *onsets = values + before;
  return HK_OK;
}

static hk_status draw_sites(hk_sorted_links *self, hk_draw draw) {
  const size_t sites = self->source.lattice->sites;
  hk_link_chain *chains = self->chains.data;
  HK_TRY(hk_buffer_reserve(&self->onsets, sites * sizeof(uint32_t), self->budget));
  for (size_t first = 0; first < sites; first += PIECE_SITES) {
    const size_t count = HK_MIN(sites - first, (size_t)PIECE_SITES);
    const uint32_t *onsets;
    HK_TRY(draw_onsets(self, draw, first, count, &onsets));
    memcpy((uint32_t *)self->onsets.data + first, onsets, count * sizeof *onsets);
    for (size_t i = 0; i < count; i++)
      chains[onsets[i]].sites++;
  }
  return HK_OK;
}

static hk_status add_page(hk_sorted_links *self, hk_link_chain *chain) {
  const size_t page = self->pages++;
  if (self->pages == 0)
    return hk_fail(HK_NO_MEMORY, "the lattice has too many links to hold; use --method label");
  HK_TRY(hk_buffer_reserve(&self->links, (page + 1) * sizeof(hk_link) << self->page_shift,
                           self->budget));
  HK_TRY(hk_buffer_reserve(&self->next_pages, (page + 1) * sizeof(uint32_t), self->budget));
  *(chain->end ? (uint32_t *)self->next_pages.data + ((chain->end - 1) >> self->page_shift)
               : &chain->first_page) = (uint32_t)page;
  chain->end = page << self->page_shift;
  return HK_OK;
}

static inline hk_status add_link(hk_sorted_links *self, uint32_t onset, hk_link link) {
  if (onset == self->source.grid.count)
    return HK_OK;
  hk_link_chain *chain = (hk_link_chain *)self->chains.data + onset;
  if (__builtin_expect((chain->end & ((1U << self->page_shift) - 1)) == 0, 0))
    HK_TRY(add_page(self, chain));
  ((hk_link *)self->links.data)[chain->end++] = link;
  return HK_OK;
}

/* Finds the link along an edge from a row's first cell, as if the row had no end. Returns false if
 * the edge leaves the box through another side. */
static bool follow(const hk_lattice *lattice, const int *cell, const hk_bond *edge, hk_link *marks,
                   uint32_t *far_row) {
  *marks = (hk_link){0};
  *far_row = 0;
  for (int axis = 0; axis < lattice->type.dim - 1; axis++) {
    const int side = (int)lattice->side[axis];
    int to = cell[axis] + edge->offset.step[axis];
    if (to < 0 || to >= side) {
      if (!hk_axis_wraps(lattice, axis))
        return false;
      const uint32_t turns = axis == 0 ? (uint32_t)(to / side) : 0;
      marks->from |= turns << HK_LINK_SITE_BITS;
      marks->to |= turns >> 3 << HK_LINK_SITE_BITS | WRAPS;
      to = (to % side + side) % side;
    }
    *far_row = *far_row * (uint32_t)side + (uint32_t)to;
  }
  return true;
}

/* Adds the links of one edge along a row. `bond_onsets` is NULL for sites, or starts at the row. */
static hk_status link_row(hk_sorted_links *self, const int *cell, uint32_t row, const hk_bond *edge,
                          const uint32_t *bond_onsets) {
  const hk_lattice *lattice = self->source.lattice;
  const int last = lattice->type.dim - 1, side = (int)lattice->side[last],
            step = edge->offset.step[last];
  const uint32_t vertices = hk_vertices_of(&lattice->type), width = (uint32_t)side * vertices;
  const uint32_t *onsets = self->onsets.data;
  hk_link marks;
  uint32_t far_row;
  if (!follow(lattice, cell, edge, &marks, &far_row))
    return HK_OK;
  for (int x = 0; x < side; x++) {
    const bool leaves = (unsigned)(x + step) >= (unsigned)side;
    if (leaves && !hk_axis_wraps(lattice, last))
      continue;
    const uint32_t far_x =
        (uint32_t)(__builtin_expect(leaves, 0) ? ((x + step) % side + side) % side : x + step);
    const uint32_t within = (uint32_t)x * vertices + edge->from, from = row * width + within,
                   to = far_row * width + far_x * vertices + edge->to;
    HK_TRY(add_link(self, bond_onsets ? bond_onsets[within] : HK_MAX(onsets[from], onsets[to]),
                    (hk_link){from | marks.from, to | marks.to | (leaves ? WRAPS : 0)}));
  }
  return HK_OK;
}

/* Goes through a few rows at a time, so that the links of a point are nearly in the order of their
 * sites. */
static hk_status link_box(hk_sorted_links *self, hk_draw draw) {
  const hk_lattice *lattice = self->source.lattice;
  const int last = lattice->type.dim - 1;
  const uint32_t width = lattice->side[last] * hk_vertices_of(&lattice->type),
                 rows = (uint32_t)lattice->sites / width, at_once = HK_MAX(PIECE_SITES / width, 1);
  const hk_bond *edges = self->edges.data, *end = edges + self->edges.size / sizeof *edges;
  for (uint32_t first = 0; first < rows; first += at_once) {
    const uint32_t count = HK_MIN(at_once, rows - first);
    const uint32_t *onsets = NULL;
    HK_TRY(hk_stop_check(self->source.stop));
    for (const hk_bond *edge = edges; edge < end; edge++) {
      const hk_draw own = {HK_BOND_SEED(draw.seed, edge->number), draw.subsequence, draw.cutoff};
      if (lattice->type.model == HK_BOND && (edge == edges || edge[-1].number != edge->number))
        HK_TRY(draw_onsets(self, own, (uint64_t)first * width, (size_t)count * width, &onsets));
      int cell[HK_MAX_DIM] = {0};
      for (uint32_t axis = (uint32_t)last, rest = first; axis-- > 0; rest /= lattice->side[axis])
        cell[axis] = (int)(rest % lattice->side[axis]);
      for (uint32_t i = 0; i < count; i++) {
        HK_TRY(link_row(self, cell, first + i, edge, onsets ? onsets + (size_t)i * width : NULL));
        for (int axis = last - 1; axis >= 0 && ++cell[axis] == (int)lattice->side[axis]; axis--)
          cell[axis] = 0;
      }
    }
  }
  return HK_OK;
}

static hk_status link_graph(hk_sorted_links *self, hk_draw draw) {
  const hk_lattice_type *type = &self->source.lattice->type;
  const uint32_t *sites = self->onsets.data, *bonds = NULL;
  draw.seed = HK_BOND_SEED(draw.seed, 0);
  for (size_t edge = 0; edge < type->net.edges; edge++) {
    const hk_link link = {self->source.graph_ends[2 * edge], self->source.graph_ends[2 * edge + 1]};
    if (type->model == HK_BOND && edge % PIECE_SITES == 0)
      HK_TRY(draw_onsets(self, draw, edge, HK_MIN(type->net.edges - edge, (size_t)PIECE_SITES),
                         &bonds));
    HK_TRY(add_link(
        self, bonds ? bonds[edge % PIECE_SITES] : HK_MAX(sites[link.from], sites[link.to]), link));
  }
  return HK_OK;
}

hk_status hk_sort_links(hk_sorted_links *sorted, uint64_t seed, uint64_t sample) {
  const hk_lattice *lattice = sorted->source.lattice;
  const hk_draw draw = hk_draw_of(seed, lattice->side[0], sample, HK_FULL_CUTOFF);
  if (!sorted->table.data)
    HK_TRY(prepare(sorted));
  HK_TRY(hk_buffer_zero(&sorted->chains, (sorted->source.grid.count + 1) * sizeof(hk_link_chain),
                        sorted->budget));
  sorted->pages = 1; /* page 0 ends a chain */
  if (lattice->type.model == HK_SITE)
    HK_TRY(draw_sites(sorted, draw));
  else
    ((hk_link_chain *)sorted->chains.data)->sites = (uint32_t)lattice->sites;
  return (hk_is_finite_graph(&lattice->type) ? link_graph : link_box)(sorted, draw);
}

void hk_sorted_links_free(hk_sorted_links *sorted) {
  hk_buffer *const held[] = {&sorted->chains, &sorted->links, &sorted->next_pages,
                             &sorted->onsets, &sorted->table, &sorted->values};
  for (size_t i = 0; i < HK_COUNT(held); i++)
    hk_buffer_release(held[i], sorted->budget);
  hk_buffer_release(&sorted->edges, NULL);
}
