/* Lists the probes of every class of site, for the kernels of growth. */
#include "growth/growth.cuh"

extern "C" {
#include "lattice/neighbourhood.h"
#include "lattice/nets/keys.h"
#include "lattice/nets/net.h"
}

enum { TILE_BITS = 6, TILE_SITES = 1 << TILE_BITS };

/* The bits of each coordinate that lie within a tile. A tile holds whole blocks of the field. */
static const int tile_shapes[][HK_MAX_DIM] = {
    {3, 3}, {2, 2, 2}, {1, 1, 2, 2}, {1, 1, 1, 1, 2}, {0, 1, 1, 1, 1, 2}};

static uint32_t probe_count(const hk_growth_tables *tables) {
  return (uint32_t)(tables->probes.size / sizeof(hk_growth_probe));
}

static hk_status add_probe(hk_growth_tables *tables, uint64_t step, uint64_t detail) {
  const hk_growth_probe probe = {step, detail};
  return hk_buffer_append(&tables->probes, &probe, sizeof probe);
}

/* Ends a class of sites, whose probes started at `first`. */
static hk_status end_class(hk_growth *growth, hk_growth_tables *tables, uint32_t first) {
  const uint32_t end = probe_count(tables);
  growth->most_probes = HK_MAX(growth->most_probes, end - first);
  return hk_buffer_append(&tables->first_probes, &end, sizeof end);
}

static hk_status tabulate_net(hk_growth *growth, hk_growth_tables *tables) {
  const hk_graph *graph = &tables->net->graph;
  growth->class_mask = hk_key_vertex(graph, UINT64_MAX);
  growth->class_factor = 1;
  tables->degree = graph->max_degree;
  for (uint32_t vertex = 0; vertex < graph->vertices; vertex++) {
    for (uint32_t i = graph->first_arc[vertex]; i < graph->first_arc[vertex + 1]; i++) {
      const hk_arc arc = graph->arcs[i];
      HK_TRY(
          add_probe(tables, hk_key_step(graph, arc), 2 * hk_bond_number(graph, arc / 2) + arc % 2));
    }
    HK_TRY(end_class(growth, tables, graph->first_arc[vertex]));
  }
  return HK_OK;
}

/* The backward offsets come first, in the reverse order of their bonds. */
static hk_status tabulate_offsets(int dim, const hk_offset *offsets, hk_growth *growth,
                                  hk_growth_tables *tables) {
  for (uint32_t i = 0, half = tables->degree / 2; i < tables->degree; i++)
    HK_TRY(add_probe(tables, hk_growth_step(dim, 0, &offsets[i]),
                     i < half ? 2 * (half - 1 - i) + 1 : 2 * (i - half)));
  return end_class(growth, tables, 0);
}

static void shape_tiles(int dim, hk_growth *growth) {
  for (int axis = 0, target = 64; axis < dim; axis++) {
    const int position = hk_growth_side_bits(dim) * (dim - 1 - axis),
              width = tile_shapes[dim - HK_MIN_DIM][axis];
    target -= width;
    growth->class_mask |= ((UINT64_C(1) << width) - 1) << position;
    growth->class_factor |= width > 0 ? UINT64_C(1) << (target - position) : 0;
  }
  growth->class_shift = 64 - TILE_BITS;
  growth->tile_mask = ~growth->class_mask;
}

/* Adds the probes of a site of the tile at 0, whose neighbours' tiles are thus the steps to them.
 */
static hk_status add_tile_probes(int dim, const hk_offset *offsets, uint64_t site,
                                 hk_growth *growth, hk_growth_tables *tables) {
  const uint32_t first = probe_count(tables);
  uint32_t blocks = 0;
  for (uint32_t i = 0; i < tables->degree; i++) {
    const uint64_t neighbour = hk_growth_step(dim, site, &offsets[i]),
                   step = neighbour & growth->tile_mask,
                   number = (neighbour & growth->class_mask) * growth->class_factor >>
                            growth->class_shift;
    uint32_t at = first;
    while (at < probe_count(tables) && ((hk_growth_probe *)tables->probes.data)[at].step != step)
      at++;
    if (at == probe_count(tables))
      HK_TRY(add_probe(tables, step, 0));
    uint64_t *mask = &((hk_growth_probe *)tables->probes.data)[at].detail;
    blocks += (*mask >> number / HK_BLOCK_SITES * HK_BLOCK_SITES & 15) == 0;
    *mask |= UINT64_C(1) << number;
  }
  tables->most_blocks = HK_MAX(tables->most_blocks, blocks);
  return end_class(growth, tables, first);
}

static hk_status tabulate_tiles(int dim, const hk_offset *offsets, hk_growth *growth,
                                hk_growth_tables *tables) {
  uint64_t site = 0;
  shape_tiles(dim, growth);
  for (uint32_t number = 0; number < TILE_SITES; number++) {
    tables->tile_blocks[hk_block_bit(number / HK_BLOCK_SITES)] = site / HK_BLOCK_SITES;
    HK_TRY(add_tile_probes(dim, offsets, site, growth, tables));
    site = (site - growth->class_mask) & growth->class_mask;
  }
  return HK_OK;
}

/* Tiles serve where one site of each cluster of a block surely fits the lists of a round. */
static hk_status tabulate_hypercubic(const hk_lattice_type *type, hk_buffer *offsets,
                                     hk_growth *growth, hk_growth_tables *tables) {
  HK_TRY(hk_neighbourhood_offsets(type, offsets));
  tables->degree = (uint32_t)(offsets->size / sizeof(hk_offset));
  growth->tops = hk_growth_start(type->dim);
  growth->key_mark = UINT64_C(1) << 63;
  growth->block_shift = 2;
  if (type->model == HK_SITE && tables->degree <= HK_MOST_FINDS / HK_WARP_CLUSTERS)
    tables->kind = HK_IN_TILES;
  return (tables->kind == HK_IN_TILES ? tabulate_tiles : tabulate_offsets)(
      type->dim, (const hk_offset *)offsets->data, growth, tables);
}

hk_status hk_tabulate_growth(const hk_lattice_type *type, hk_growth *growth,
                             hk_growth_tables *tables) {
  hk_buffer offsets = {};
  tables->kind = type->model == HK_BOND ? HK_BY_BONDS : HK_BY_KEYS;
  growth->most_probes = 2;
  HK_TRY(end_class(growth, tables, 0));
  if (hk_needs_graph(type))
    HK_TRY(hk_net_find(type, &tables->net));
  const hk_status status = tables->net ? tabulate_net(growth, tables)
                                       : tabulate_hypercubic(type, &offsets, growth, tables);
  hk_buffer_release(&offsets, NULL);
  growth->probes_inverse = UINT32_MAX / growth->most_probes + 1;
  return status;
}

uint64_t hk_first_site(const hk_lattice_type *type, const hk_growth_tables *tables,
                       const hk_draw *draw) {
  return tables->net ? hk_start_key(&tables->net->graph, draw) : hk_growth_start(type->dim);
}

void hk_growth_tables_free(hk_growth_tables *tables) {
  hk_buffer_release(&tables->first_probes, NULL);
  hk_buffer_release(&tables->probes, NULL);
  hk_net_free(tables->net);
}
