#include "newman_ziff/newman_ziff.h"

#include <math.h>

#include "lattice/nets/finite.h"

/* A root has this bit, the faces that its cluster touches, and its size; any other site has its
 * parent. A cluster that winds counts as touching both faces. */
#define ROOT (1U << 31)
#define FIRST_FACE (1U << 30)
#define LAST_FACE (1U << 29)
#define BOTH_FACES (FIRST_FACE | LAST_FACE)
/* How many links ahead the sites are fetched, and in a forest that outgrows the cache also their
 * parents. In a smaller forest the second fetch costs more than it saves. */
enum { FETCH_SITES_AHEAD = 24, FETCH_PARENTS_AHEAD = 8, SITES_IN_CACHE = 1 << 21 };

typedef struct {
  uint32_t *parents;
  int32_t *turns;
  uint32_t *size_counts;
  uint64_t clusters, sum_squares;
  uint32_t largest, second_bound; /* the second largest cluster is no larger than that */
  bool spans, outgrows_cache;
} forest;

/* Finds a root by path halving. With `winds` it adds to `*turns` those from the site to the root.
 */
static inline uint32_t find_root(const forest *self, uint32_t site, bool winds, int32_t *turns) {
  uint32_t *parents = self->parents;
  for (uint32_t parent; !((parent = parents[site]) & ROOT);) {
    const uint32_t above = parents[parent];
    if (above & ROOT) {
      *turns += winds ? self->turns[site] : 0;
      return parent;
    }
    if (winds)
      *turns += self->turns[site] += self->turns[parent];
    site = parents[site] = above;
  }
  return site;
}

static inline void count_merger(forest *self, uint32_t one, uint32_t other) {
  const uint32_t size = one + other;
  self->clusters--;
  self->sum_squares += 2 * (uint64_t)one * other;
  self->size_counts[one]--;
  self->size_counts[other]--;
  self->size_counts[size]++;
  if (HK_MAX(one, other) != self->largest)
    self->second_bound = HK_MAX(self->second_bound, HK_MIN(size, self->largest));
  self->largest = HK_MAX(self->largest, size);
}

/* The smaller cluster goes under the larger. */
static inline void unite(forest *self, hk_link link, bool winds) {
  int32_t here = 0, there = winds ? hk_link_turns(link) : 0;
  const uint32_t a = find_root(self, link.from & HK_LINK_SITES, winds, &here),
                 b = find_root(self, link.to & HK_LINK_SITES, winds, &there);
  if (a == b) {
    self->parents[a] |= here != there ? BOTH_FACES : 0;
    self->spans |= here != there;
    return;
  }
  const uint32_t of_a = self->parents[a], of_b = self->parents[b];
  const uint32_t size_a = of_a & HK_LINK_SITES, size_b = of_b & HK_LINK_SITES;
  const bool keeps_a = size_a >= size_b;
  const uint32_t root = keeps_a ? a : b, child = keeps_a ? b : a;
  self->parents[root] = ((of_a | of_b) & ~(uint32_t)HK_LINK_SITES) | (size_a + size_b);
  self->parents[child] = root;
  if (winds)
    self->turns[child] = keeps_a ? here - there : there - here;
  self->spans |= ((of_a | of_b) & BOTH_FACES) == BOTH_FACES;
  count_merger(self, size_a, size_b);
}

/* A root has no parent, and fetches site 0 instead, which takes no branch. */
static inline void fetch_parent(const forest *self, uint32_t site) {
  const uint32_t word = self->parents[site & HK_LINK_SITES];
  __builtin_prefetch(self->parents + (word & ((word >> 31) - 1)), 1);
}

static inline __attribute__((always_inline)) void unite_all(forest *state, const hk_link *links,
                                                            size_t count, bool winds) {
  forest self = *state;
  const size_t lead = self.outgrows_cache ? 2 * FETCH_SITES_AHEAD : FETCH_SITES_AHEAD;
  for (size_t i = 0; i < count; i++) {
    const hk_link ahead = links[HK_MIN(i + lead, count - 1)];
    __builtin_prefetch(self.parents + (ahead.from & HK_LINK_SITES), 1);
    __builtin_prefetch(self.parents + (ahead.to & HK_LINK_SITES), 1);
    if (self.outgrows_cache) {
      const hk_link soon = links[HK_MIN(i + FETCH_PARENTS_AHEAD, count - 1)];
      fetch_parent(&self, soon.from);
      fetch_parent(&self, soon.to);
    }
    unite(&self, links[i], winds);
  }
  *state = self;
}

static void add_lone_sites(forest *self, uint32_t count) {
  self->clusters += count;
  self->sum_squares += count;
  self->size_counts[1] += count;
  self->largest = HK_MAX(self->largest, count > 0);
  self->second_bound = HK_MAX(self->second_bound, count > 0);
}

static uint32_t second_largest(forest *self) {
  uint32_t *bound = &self->second_bound;
  while (*bound > 0 && self->size_counts[*bound] <= (*bound == self->largest))
    --*bound;
  return *bound;
}

static hk_status plant(hk_newman_ziff *engine, forest *self) {
  const hk_lattice *lattice = engine->sorted.source.lattice;
  const size_t sites = lattice->sites, bytes = sites * sizeof(uint32_t);
  const bool winds = hk_axis_wraps(lattice, 0);
  hk_budget *budget = engine->sorted.budget;
  HK_TRY(hk_buffer_reserve(&engine->parents, bytes, budget));
  HK_TRY(hk_buffer_reserve(&engine->turns, winds ? bytes : 0, budget));
  HK_TRY(hk_buffer_zero(&engine->size_counts, bytes + sizeof(uint32_t), budget));
  *self =
      (forest){engine->parents.data, engine->turns.data, .size_counts = engine->size_counts.data,
               .outgrows_cache = sites > SITES_IN_CACHE};
  for (size_t site = 0; site < sites; site++)
    self->parents[site] = ROOT | 1;
  for (size_t site = 0;
       site < lattice->slice_sites && !winds && !hk_is_finite_graph(&lattice->type); site++) {
    self->parents[site] |= FIRST_FACE;
    self->parents[sites - 1 - site] |= LAST_FACE;
  }
  return HK_OK;
}

hk_status hk_newman_ziff_run(hk_newman_ziff *engine, uint64_t seed, uint64_t sample,
                             hk_curve_point *points) {
  const hk_sorted_links *sorted = &engine->sorted;
  const hk_lattice *lattice = sorted->source.lattice;
  forest self;
  uint64_t sites = 0, bonds = 0;
  HK_TRY(hk_sort_links(&engine->sorted, seed, sample));
  HK_TRY(plant(engine, &self));
  const bool lone_sites_span = (self.parents[0] & BOTH_FACES) == BOTH_FACES;
  for (uint32_t point = 0; point < sorted->source.grid.count; point++) {
    const hk_link_chain *chain = (const hk_link_chain *)sorted->chains.data + point;
    add_lone_sites(&self, chain->sites);
    sites += chain->sites;
    for (uint32_t page = chain->first_page; page != 0;) {
      const hk_link *links;
      const size_t count = hk_links_of_page(sorted, chain, &page, &links);
      HK_TRY(hk_stop_check(sorted->source.stop));
      if (hk_axis_wraps(lattice, 0) && (!self.spans || engine->finds_all_windings))
        unite_all(&self, links, count, true);
      else
        unite_all(&self, links, count, false);
      bonds += count;
    }
    points[point] =
        (hk_curve_point){self.sum_squares,      lattice->type.model == HK_BOND ? bonds : sites,
                         self.clusters,         self.largest,
                         second_largest(&self), self.spans || (lone_sites_span && sites > 0)};
  }
  return HK_OK;
}

hk_found_cluster hk_newman_ziff_cluster(hk_newman_ziff *engine, uint32_t site) {
  const hk_sorted_links *sorted = &engine->sorted;
  const forest self = {.parents = engine->parents.data};
  if (sorted->source.lattice->type.model == HK_SITE &&
      ((const uint32_t *)sorted->onsets.data)[site] == sorted->source.grid.count)
    return (hk_found_cluster){site, 0, false};
  const uint32_t root = find_root(&self, site, false, &(int32_t){0}), word = self.parents[root];
  return (hk_found_cluster){root, word & HK_LINK_SITES, (word & BOTH_FACES) == BOTH_FACES};
}

void hk_newman_ziff_free(hk_newman_ziff *engine) {
  hk_buffer_release(&engine->parents, engine->sorted.budget);
  hk_buffer_release(&engine->turns, engine->sorted.budget);
  hk_buffer_release(&engine->size_counts, engine->sorted.budget);
  hk_sorted_links_free(&engine->sorted);
}

/* Buffers grow by a quarter, and the last page of each chain is partly empty. */
double hk_newman_ziff_memory(const hk_lattice *lattice, size_t points, uint64_t top) {
  const double arrays = 2 + (lattice->type.model == HK_SITE) + hk_axis_wraps(lattice, 0);
  const double links = hk_links_open_at(lattice, top);
  return 4 * arrays * (double)lattice->sites + 12 * (links + 6 * sqrt(links)) +
         100.0 * (double)points +
         4.0 * lattice->side[HK_MAX(lattice->type.dim, 1) - 1] * hk_vertices_of(&lattice->type) +
         (1 << 17);
}
