#include "transfer/row.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/arith.h"

enum { BEAM = 128 };
/* The number of states grows by about this factor with each site of the frontier. */
#define STATES_A_SITE 3.0

/* The start of an order: a shorter one, and one more site. */
typedef struct {
  double cost;   /* the states of all its steps, relative to those at the start of the row */
  int growth;    /* of the frontier since the start of the row */
  uint64_t hash; /* of its set of sites */
  uint32_t parent, site;
} partial_order;

static bool is_done(const bool *added, uint32_t site, int row) {
  return row < 0 || (row == 0 && added[site]);
}

static bool is_in_frontier(const hk_cylinder_row *row, const bool *added, uint32_t site, int at) {
  for (uint32_t k = 0; k < hk_row_degree(row, site); k++) {
    const hk_arc_target far = hk_row_follow(row, site, k);
    if (!is_done(added, far.site, at + far.rows))
      return true;
  }
  return false;
}

/* Returns how many sites the frontier gains if `site` is added. */
static int growth_by(const hk_cylinder_row *row, bool *added, uint32_t site) {
  added[site] = true;
  int growth = is_in_frontier(row, added, site, 0);
  for (uint32_t k = 0; k < hk_row_degree(row, site); k++) {
    const hk_arc_target far = hk_row_follow(row, site, k);
    bool leaves = (far.site != site || far.rows != 0) && is_done(added, far.site, far.rows) &&
                  !is_in_frontier(row, added, far.site, far.rows);
    for (uint32_t earlier = 0; earlier < k && leaves; earlier++) {
      const hk_arc_target other = hk_row_follow(row, site, earlier);
      leaves = other.site != far.site || other.rows != far.rows;
    }
    growth -= leaves;
  }
  added[site] = false;
  return growth;
}

/* A site that does not widen the frontier is best taken at once, and is then the only choice. */
static hk_status list_choices(const hk_cylinder_row *row, const partial_order *own, uint32_t index,
                              bool *added, hk_buffer *choices) {
  const size_t start = choices->size;
  int least = 1;
  for (uint32_t site = 0; site < hk_row_sites(row); site++) {
    const int growth = added[site] ? 2 : growth_by(row, added, site);
    if (growth > least || (growth == least && growth <= 0))
      continue;
    uint64_t state = site;
    const partial_order longer = {own->cost + pow(STATES_A_SITE, own->growth + growth),
                                  own->growth + growth, own->hash ^ hk_split_mix(&state), index,
                                  site};
    choices->size = growth < least ? start : choices->size;
    least = growth;
    HK_TRY(hk_buffer_append(choices, &longer, sizeof longer));
  }
  return HK_OK;
}

static int compare_orders(const void *left, const void *right) {
  const partial_order *a = left, *b = right;
  if (a->growth != b->growth)
    return HK_COMPARE(a->growth, b->growth);
  if (a->cost != b->cost)
    return HK_COMPARE(a->cost, b->cost);
  return a->parent != b->parent ? HK_COMPARE(a->parent, b->parent) : HK_COMPARE(a->site, b->site);
}

/* Keeps the best choices with distinct sets of sites, and returns how many they are. */
static uint32_t keep_best(hk_buffer *choices, partial_order *kept) {
  const partial_order *all = choices->data;
  uint32_t count = 0;
  qsort(choices->data, choices->size / sizeof *all, sizeof *all, compare_orders);
  for (size_t i = 0; i < choices->size / sizeof *all && count < BEAM; i++) {
    uint32_t same = 0;
    while (same < count && kept[same].hash != all[i].hash)
      same++;
    if (same == count)
      kept[count++] = all[i];
  }
  choices->size = 0;
  return count;
}

hk_status hk_order_row(const hk_cylinder_row *row, hk_stop *stop, uint32_t *order) {
  const size_t sites = hk_row_sites(row);
  HK_SCOPED hk_buffer room = {0}, sets = {0}, choices = {0};
  HK_TRY(hk_buffer_zero(&room, (sites + 1) * BEAM * sizeof(partial_order), NULL));
  HK_TRY(hk_buffer_zero(&sets, 2 * sites * BEAM * sizeof(bool), NULL));
  HK_TRY(hk_buffer_reserve(&choices, 0, NULL));
  partial_order(*beams)[BEAM] = room.data; /* by their length */
  for (uint32_t length = 0, count = 1; length < sites; length++) {
    bool *added = (bool *)sets.data + length % 2 * sites * BEAM,
         *next = (bool *)sets.data + (length + 1) % 2 * sites * BEAM;
    HK_TRY(hk_stop_check(stop));
    for (uint32_t i = 0; i < count; i++)
      HK_TRY(list_choices(row, &beams[length][i], i, added + i * sites, &choices));
    count = keep_best(&choices, beams[length + 1]);
    for (uint32_t i = 0; i < count; i++) {
      memcpy(next + i * sites, added + beams[length + 1][i].parent * sites, sites * sizeof *next);
      next[i * sites + beams[length + 1][i].site] = true;
    }
  }
  for (size_t length = sites, at = 0; length > 0; at = beams[length--][at].parent)
    order[length - 1] = beams[length][at].site;
  return HK_OK;
}
