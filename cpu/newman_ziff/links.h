/* The links of one sample, sorted by the point of a grid of p at which they open.
 *
 * A bond opens at its own value. For sites, a link between two neighbours opens at the higher of
 * their values, so the links are all that a union-find needs in either model. */
#ifndef HK_NEWMAN_ZIFF_LINKS_H
#define HK_NEWMAN_ZIFF_LINKS_H

#include "base/stop.h"
#include "lattice/grid.h"
#include "lattice/links.h"
#include "simd/simd.h"

enum { HK_LINK_SITE_BITS = 29, HK_LINK_SITES = (1 << HK_LINK_SITE_BITS) - 1, HK_MOST_TURNS = 31 };

/* Two sites. The bits above them say whether the link crosses a periodic boundary, and how often
 * it goes round axis 0. */
typedef struct {
  uint32_t from, to;
} hk_link;

/* Returns how often a link goes round axis 0. */
static inline int32_t hk_link_turns(hk_link link) {
  return (int32_t)(link.from >> HK_LINK_SITE_BITS | (link.to >> HK_LINK_SITE_BITS & 3) << 3);
}

/* Returns whether a link crosses any periodic boundary. */
static inline bool hk_link_wraps(hk_link link) {
  return link.to >> 31;
}

/* What the links are drawn for. All that it points to must outlast them. */
typedef struct {
  const hk_lattice *lattice;
  const uint32_t *graph_ends; /* of a finite graph's edges; otherwise unused */
  hk_cutoffs grid;
  const hk_simd_kernels *kernels;
  hk_stop *stop; /* may be NULL */
} hk_link_source;

/* The links that open at one point are a chain of *pages* of equal size. */
typedef struct {
  uint64_t end;               /* the index after its last link; 0 if it has none */
  uint32_t first_page, sites; /* the second counts the sites that are first occupied here */
} hk_link_chain;

/* Start it as {source, budget}. */
typedef struct {
  hk_link_source source;
  hk_budget *budget;
  hk_buffer chains;     /* hk_link_chain: one for each point */
  hk_buffer links;      /* hk_link */
  hk_buffer next_pages; /* uint32_t: for each page that is full */
  hk_buffer onsets;     /* uint32_t: for sites, the first point at which each is occupied */
  uint32_t page_shift, pages;

  /* The rest belongs to links.c. */
  hk_buffer edges, table, values;
  uint32_t table_shift;
} hk_sorted_links;

/* Returns whether a lattice is small enough, and its links short enough, for hk_link. */
bool hk_can_sort_links(const hk_lattice *lattice);
/* Returns about how many links of a lattice are open at a cutoff. */
double hk_links_open_at(const hk_lattice *lattice, uint64_t cutoff);

/* Draws one sample, and sorts the links that are open at the top of the grid. */
hk_status hk_sort_links(hk_sorted_links *sorted, uint64_t seed, uint64_t sample);
/* Frees the memory. */
void hk_sorted_links_free(hk_sorted_links *sorted);

/* Finds the links of one page of a chain, and moves `*page` to the next. Start with the chain's
 * first page; it is 0 after the last. */
static inline size_t hk_links_of_page(const hk_sorted_links *sorted, const hk_link_chain *chain,
                                      uint32_t *page, const hk_link **links) {
  const uint64_t first = (uint64_t)*page << sorted->page_shift;
  const bool is_last = (chain->end - 1) >> sorted->page_shift == *page;
  *links = (const hk_link *)sorted->links.data + first;
  *page = is_last ? 0 : ((const uint32_t *)sorted->next_pages.data)[*page];
  return is_last ? chain->end - first : UINT64_C(1) << sorted->page_shift;
}

#endif
