#include "transfer/steps.h"

typedef struct {
  uint32_t site;
  int row;
  uint32_t edges_to_come;
} frontier_site;

typedef struct {
  frontier_site slots[HK_MOST_SLOTS + 1];
  uint8_t count;
  bool overflowed;
} frontier;

/* Returns the count of slots for a site that has none. */
static uint8_t slot_of(const frontier *self, uint32_t site, int row) {
  uint8_t slot = 0;
  while (slot < self->count && (self->slots[slot].site != site || self->slots[slot].row != row))
    slot++;
  return slot;
}

static frontier first_frontier(const hk_cylinder_row *row) {
  frontier first = {.count = 0};
  for (uint32_t site = 0; site < hk_row_sites(row); site++)
    for (uint32_t k = 0; k < hk_row_degree(row, site); k++)
      for (int at = -hk_row_follow(row, site, k).rows; at < 0; at++) {
        const uint8_t slot = slot_of(&first, site, at);
        if (slot == HK_MOST_SLOTS)
          return (frontier){.overflowed = true};
        first.count = (uint8_t)(first.count + (slot == first.count));
        first.slots[slot] = (frontier_site){site, at, first.slots[slot].edges_to_come + 1};
      }
  return first;
}

/* Lists the edges from the newest site to the frontier. One that takes a site off it comes first,
 * and an edge from the site to itself is listed by its first arc alone. */
static uint8_t list_links(const hk_cylinder_row *row, frontier *now, uint32_t site,
                          hk_step_link *links) {
  uint8_t count = 0;
  bool has_loop = false;
  for (uint32_t k = 0; k < hk_row_degree(row, site); k++) {
    const hk_arc_target far = hk_row_follow(row, site, k);
    const hk_step_link link = {slot_of(now, far.site, far.rows), far.is_odd};
    const bool is_loop = far.site == site && far.rows == 0;
    if (link.slot == now->count || (is_loop && has_loop))
      continue;
    if (count == HK_MOST_LINKS) {
      now->overflowed = true;
      break;
    }
    has_loop |= is_loop;
    links[count++] = link;
    if (now->slots[link.slot].edges_to_come == 1) {
      links[count - 1] = links[0];
      links[0] = link;
    }
  }
  return count;
}

/* Completes a step whose links are set, and moves the frontier on. `new_slots` gets the new slot of
 * each site that stays. */
static void finish(hk_transfer_step *step, hk_model model, frontier *now, uint8_t *new_slots) {
  for (const hk_step_link *link = step->links; link < step->links + step->link_count; link++) {
    now->slots[link->slot].edges_to_come--;
    now->slots[step->slot].edges_to_come--;
  }
  for (uint8_t slot = 0; slot < now->count; slot++) {
    if (now->slots[slot].edges_to_come == 0)
      continue;
    if (step->after == HK_MOST_SLOTS) {
      now->overflowed = true;
      return;
    }
    step->dead_ends |= (uint32_t)(model == HK_SITE && now->slots[slot].edges_to_come == 1) << slot;
    new_slots[slot] = step->after;
    step->source[step->after] = slot;
    now->slots[step->after++] = now->slots[slot];
  }
  now->count = step->after;
}

/* A site is one step. With bonds, each of its edges to the frontier is one. */
static hk_status add_site(const hk_cylinder_row *row, hk_model model, uint32_t site, frontier *now,
                          hk_buffer *steps) {
  hk_transfer_step all = {now->count, .slot = now->count};
  uint8_t new_slots[HK_MOST_SLOTS + 1] = {0};
  now->slots[now->count++] = (frontier_site){site, 0, hk_row_degree(row, site)};
  all.link_count = list_links(row, now, site, all.links);
  const int parts = model == HK_BOND ? HK_MAX(all.link_count, 1) : 1;
  for (int part = 0; part < parts && !now->overflowed; part++) {
    hk_transfer_step step = all;
    if (parts > 1) {
      step.links[0] = all.links[part];
      step.link_count = 1;
    }
    finish(&step, model, now, new_slots);
    HK_TRY(hk_buffer_append(steps, &step, sizeof step));
    all.before = now->count;
    all.slot = new_slots[all.slot];
    for (int later = part + 1; later < parts; later++)
      all.links[later].slot = new_slots[all.links[later].slot];
  }
  return HK_OK;
}

hk_status hk_plan_steps(const hk_cylinder_row *row, hk_model model, hk_stop *stop,
                        hk_buffer *steps) {
  const frontier first = first_frontier(row);
  frontier now = first;
  HK_SCOPED hk_buffer order = {0};
  if (first.overflowed)
    return HK_OK;
  HK_TRY(hk_buffer_zero(&order, hk_row_sites(row) * sizeof(uint32_t), NULL));
  HK_TRY(hk_order_row(row, stop, order.data));
  for (uint32_t i = 0; i < hk_row_sites(row) && !now.overflowed; i++)
    HK_TRY(add_site(row, model, ((uint32_t *)order.data)[i], &now, steps));
  if (now.overflowed || steps->size == 0) {
    steps->size = 0;
    return HK_OK;
  }
  hk_transfer_step *last = (hk_transfer_step *)((char *)steps->data + steps->size) - 1;
  const hk_transfer_step unsorted = *last;
  for (uint8_t slot = 0; slot < first.count; slot++)
    last->source[slot] =
        unsorted.source[slot_of(&now, first.slots[slot].site, first.slots[slot].row + 1)];
  return HK_OK;
}
