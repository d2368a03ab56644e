#include "lattice/neighbourhood.h"

#include <stdlib.h>

/* Shell 9 in two dimensions is the farthest of all. */
enum { MAX_SQUARED_LENGTH = HK_MAX_REACH * HK_MAX_REACH, STEPS = 2 * HK_MAX_REACH + 1 };

uint32_t hk_offset_code(int dim, const hk_offset *offset) {
  uint32_t code = 0;
  for (int axis = 0; axis < dim; axis++)
    code = code * STEPS + (uint32_t)(offset->step[axis] + HK_MAX_REACH);
  return code;
}

hk_offset hk_offset_of_code(int dim, uint32_t code) {
  hk_offset offset = {{0}};
  for (int axis = dim; axis-- > 0; code /= STEPS)
    offset.step[axis] = (int)(code % STEPS) - HK_MAX_REACH;
  return offset;
}

hk_offset hk_offset_opposite(hk_offset offset) {
  for (int axis = 0; axis < HK_MAX_DIM; axis++)
    offset.step[axis] = -offset.step[axis];
  return offset;
}

static int squared_length(const hk_offset *offset) {
  int length = 0;
  for (int axis = 0; axis < HK_MAX_DIM; axis++)
    length += offset->step[axis] * offset->step[axis];
  return length;
}

/* The offsets with steps up to `reach` and one of some squared lengths, a bit for each. */
typedef struct {
  int reach;
  uint32_t lengths, size;
} selection;

/* Sets counts[n] to the number of offsets of squared length n. */
static void count_lengths(int dim, int reach, uint32_t counts[MAX_SQUARED_LENGTH + 1]) {
  for (int length = 0; length <= MAX_SQUARED_LENGTH; length++)
    counts[length] = length == 0;
  for (int axis = 0; axis < dim; axis++)
    for (int length = MAX_SQUARED_LENGTH; length > 0; length--)
      for (int step = 1; step <= reach && step * step <= length; step++)
        counts[length] += 2 * counts[length - step * step];
}

static selection select_shells(int dim, uint32_t shells) {
  const bool touching = shells == HK_MOORE || shells == HK_BCC;
  selection chosen = {1, 0, 0};
  uint32_t counts[MAX_SQUARED_LENGTH + 1];
  count_lengths(dim, touching ? 1 : HK_MAX_REACH, counts);
  for (int length = 1, shell = 0; length <= MAX_SQUARED_LENGTH; length++) {
    shell += counts[length] > 0;
    const bool wanted = touching ? shells == HK_MOORE || length == dim : shells >> shell & 1;
    if (!wanted || counts[length] == 0)
      continue;
    chosen.lengths |= 1U << length;
    chosen.size += counts[length];
    while (!touching && (chosen.reach + 1) * (chosen.reach + 1) <= length)
      chosen.reach++;
  }
  return chosen;
}

static bool holds(selection chosen, const hk_offset *offset) {
  for (int axis = 0; axis < HK_MAX_DIM; axis++)
    if (abs(offset->step[axis]) > chosen.reach)
      return false;
  const int length = squared_length(offset);
  return length <= MAX_SQUARED_LENGTH && chosen.lengths >> length & 1;
}

static void enumerate(int dim, selection chosen, hk_offset *offsets) {
  hk_offset offset = {{0}};
  for (int axis = 0; axis < dim; axis++)
    offset.step[axis] = -chosen.reach;
  for (;;) {
    if (holds(chosen, &offset))
      *offsets++ = offset;
    int axis = dim - 1;
    for (; axis >= 0 && offset.step[axis] == chosen.reach; axis--)
      offset.step[axis] = -chosen.reach;
    if (axis < 0)
      return;
    offset.step[axis]++;
  }
}

uint32_t hk_neighbourhood_size(const hk_lattice_type *type) {
  const hk_neighbourhood *own = &type->neighbourhood;
  return own->shells ? select_shells(type->dim, own->shells).size : 2U * own->count;
}

hk_status hk_neighbourhood_offsets(const hk_lattice_type *type, hk_buffer *offsets) {
  const hk_neighbourhood *own = &type->neighbourhood;
  const size_t bytes = hk_neighbourhood_size(type) * sizeof(hk_offset);
  HK_TRY(hk_lattice_type_check(type));
  HK_TRY(hk_buffer_reserve(offsets, offsets->size + bytes, NULL));
  hk_offset *added = (hk_offset *)((char *)offsets->data + offsets->size);
  offsets->size += bytes;
  if (own->shells)
    enumerate(type->dim, select_shells(type->dim, own->shells), added);
  for (size_t k = 0; k < own->count; k++) {
    added[own->count + k] = hk_offset_of_code(type->dim, own->forward[k]);
    added[own->count - 1 - k] = hk_offset_opposite(added[own->count + k]);
  }
  return HK_OK;
}

static size_t count_held(int dim, selection chosen, const uint32_t *codes, size_t count) {
  size_t held = 0;
  for (size_t i = 0; i < count; i++) {
    const hk_offset offset = hk_offset_of_code(dim, codes[i]);
    held += holds(chosen, &offset);
  }
  return held;
}

uint32_t hk_shells_with(int dim, const uint32_t *codes, size_t count) {
  uint32_t touched = 0;
  for (int shell = 1; shell <= HK_MAX_SHELL; shell++)
    touched |= (uint32_t)(count_held(dim, select_shells(dim, 1U << shell), codes, count) > 0)
               << shell;
  const uint32_t candidates[] = {touched, HK_MOORE, HK_BCC};
  for (size_t i = 0; i < HK_COUNT(candidates); i++) {
    const selection chosen = select_shells(dim, candidates[i]);
    if (chosen.size == 2 * count && count_held(dim, chosen, codes, count) == count)
      return candidates[i];
  }
  return 0;
}
