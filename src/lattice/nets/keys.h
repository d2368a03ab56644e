/* The sites of a net without sides, as 64-bit *keys*, and their random field. Stored results of
 * growth depend on all that is here.
 *
 * From the lowest bit up, a key is the vertex, a bit that is always 1, and the sum of the cell's
 * coordinates times fixed multipliers. An edge is then one addition in any dimension. The keys form
 * a twisted torus of at least 2^51 cells, which is too large to feel. */
#ifndef HK_LATTICE_NETS_KEYS_H
#define HK_LATTICE_NETS_KEYS_H

#include "lattice/field.h"
#include "lattice/nets/graph.h"

/* Returns how many low bits of a key hold the vertex. */
static inline int hk_vertex_bits(const hk_graph *graph) {
  return graph->vertices > 1 ? 32 - __builtin_clz(graph->vertices - 1) : 0;
}

/* Returns the key of a vertex in the cell at the origin. No key is 0. */
static inline uint64_t hk_first_key(const hk_graph *graph, uint32_t vertex) {
  return UINT64_C(1) << hk_vertex_bits(graph) | vertex;
}

/* Returns the vertex of the site with this key. */
static inline uint32_t hk_key_vertex(const hk_graph *graph, uint64_t key) {
  return (uint32_t)key & ((1U << hk_vertex_bits(graph)) - 1);
}

/* Returns what an arc adds to a key. A test checks that no short vector of cells adds up to 0. */
static inline uint64_t hk_key_step(const hk_graph *graph, hk_arc arc) {
  static const uint64_t multipliers[HK_MAX_NET_DIM] = {
      0xe220a8397b1dcdafU, 0x06c45d188009454fU, 0xa9038a921825f10dU, 0xee521d7a0f4d3873U,
      0x4fa9fa7324851729U, 0x84eb4454a792922bU, 0x07dc930b302278a9U, 0xcc06c31652ebf439U,
      0xecee65630a691e37U, 0x3e84ecb1763e79adU, 0x690ed476743aae49U, 0x774615d7b1a1f2e1U,
      0x22b353f04f4f52dbU, 0xe3ddd86ba71a5eb1U, 0xdf268adeb6513357U, 0x2098eb73d4367d77U};
  uint64_t cells = 0;
  for (int axis = 0; axis < graph->dim; axis++)
    cells += (uint64_t)hk_arc_shift(graph, arc, axis) * multipliers[axis];
  return (cells << (hk_vertex_bits(graph) + 1)) + hk_arc_end(graph, arc) -
         hk_arc_end(graph, arc ^ 1);
}

/* Returns a site's value: the first word of Philox4x32-10 with the key as its block. A bond's value
 * is that of the site that it leaves forward, under the seed of its number. */
static inline uint32_t hk_key_value(const hk_draw *draw, uint64_t key) {
  uint32_t values[HK_BLOCK_SITES];
  hk_field_block(draw, key, values);
  return values[0];
}

/* Returns the site at which a cluster starts. The value of key 0 chooses its vertex. */
static inline uint64_t hk_start_key(const hk_graph *graph, const hk_draw *draw) {
  return hk_first_key(graph, hk_key_value(draw, 0) % graph->vertices);
}

#endif
