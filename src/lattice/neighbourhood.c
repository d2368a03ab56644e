#include "lattice/neighbourhood.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* Shell 9 in two dimensions is the farthest of all. */
enum { MAX_SQUARED_LENGTH = HK_MAX_REACH * HK_MAX_REACH };

/* 0 if `name` is no shell. */
static int shell_number(const char *name) {
  if (strcasecmp(name, "NN") == 0)
    return 1;
  const bool numbered = name[0] >= '1' && name[0] <= '0' + HK_MAX_SHELL;
  return numbered && (!name[1] || strcasecmp(name + 1, "NN") == 0) ? name[0] - '0' : 0;
}

hk_status hk_neighbourhood_parse(const char *text, hk_neighbourhood *neighbourhood) {
  if (strcasecmp(text, "moore") == 0) {
    *neighbourhood = HK_MOORE;
    return HK_OK;
  }
  hk_neighbourhood shells = 0;
  for (const char *cursor = text; cursor;) {
    hk_text name;
    HK_TRY(hk_next_item("neighbours", &cursor, "+,", &name));
    const int shell = shell_number(name.text);
    if (!shell)
      return hk_fail(HK_BAD_INPUT,
                     "neighbours: unknown shell '%s'; join NN, 2NN, ... 9NN with +, or give "
                     "moore alone",
                     name.text);
    shells |= 1U << shell;
  }
  *neighbourhood = shells;
  return HK_OK;
}

hk_text hk_neighbourhood_name(hk_neighbourhood neighbourhood) {
  if (neighbourhood == HK_MOORE)
    return (hk_text){"moore"};
  hk_text name = {""};
  char *end = name.text;
  for (int shell = HK_MAX_SHELL; shell >= 1; shell--) {
    if (!(neighbourhood >> shell & 1))
      continue;
    if (end != name.text)
      *end++ = '+';
    if (shell > 1)
      *end++ = (char)('0' + shell);
    *end++ = 'N';
    *end++ = 'N';
  }
  return name;
}

/* Bit n is set if n is a sum of `count` squares. */
static uint32_t sums_of_squares(int count) {
  uint32_t sums = 1;
  for (int axis = 0; axis < count; axis++) {
    const uint32_t before = sums;
    for (int step = 1; step <= HK_MAX_REACH; step++)
      sums |= before << (step * step);
  }
  return sums;
}

/* Bit n is set if the neighbourhood holds offsets of squared length n. */
static uint32_t squared_lengths(hk_neighbourhood neighbourhood, int dim) {
  if (neighbourhood == HK_MOORE)
    return (2U << dim) - 2;
  uint32_t chosen = 0;
  for (int length = 1, shell = 0; length <= MAX_SQUARED_LENGTH; length++)
    if (sums_of_squares(dim) >> length & 1)
      chosen |= (neighbourhood >> ++shell & 1) << length;
  return chosen;
}

static bool has_step(hk_neighbourhood neighbourhood, int dim, uint32_t step) {
  if (neighbourhood == HK_MOORE)
    return step == 1;
  return squared_lengths(neighbourhood, dim) >> (step * step) & sums_of_squares(dim - 1);
}

uint32_t hk_neighbourhood_reach(hk_neighbourhood neighbourhood, int dim) {
  uint32_t reach = HK_MAX_REACH;
  while (reach > 1 && !has_step(neighbourhood, dim, reach))
    reach--;
  return reach;
}

uint32_t hk_neighbourhood_stride(hk_neighbourhood neighbourhood, int dim) {
  uint32_t stride = hk_neighbourhood_reach(neighbourhood, dim);
  for (uint32_t step = 1; step <= HK_MAX_REACH; step++)
    for (uint32_t rest = has_step(neighbourhood, dim, step) ? step : 0; rest > 0;) {
      const uint32_t remainder = stride % rest;
      stride = rest;
      rest = remainder;
    }
  return stride;
}

/* Counts the offsets, and stores them if `offsets` is not NULL. */
static uint32_t enumerate(hk_neighbourhood neighbourhood, int dim, hk_offset *offsets) {
  const uint32_t lengths = squared_lengths(neighbourhood, dim);
  const int reach = (int)hk_neighbourhood_reach(neighbourhood, dim);
  hk_offset offset = {{0}};
  for (int axis = 0; axis < dim; axis++)
    offset.step[axis] = -reach;
  for (uint32_t count = 0;;) {
    int length = 0;
    for (int axis = 0; axis < dim; axis++)
      length += offset.step[axis] * offset.step[axis];
    if (length <= MAX_SQUARED_LENGTH && lengths >> length & 1) {
      if (offsets)
        offsets[count] = offset;
      count++;
    }
    int axis = dim - 1;
    for (; axis >= 0 && offset.step[axis] == reach; axis--)
      offset.step[axis] = -reach;
    if (axis < 0)
      return count;
    offset.step[axis]++;
  }
}

uint32_t hk_neighbourhood_size(hk_neighbourhood neighbourhood, int dim) {
  return enumerate(neighbourhood, dim, NULL);
}

hk_status hk_neighbourhood_offsets(hk_neighbourhood neighbourhood, int dim, hk_buffer *offsets) {
  const size_t bytes = hk_neighbourhood_size(neighbourhood, dim) * sizeof(hk_offset);
  HK_TRY(hk_buffer_reserve(offsets, offsets->size + bytes, NULL));
  enumerate(neighbourhood, dim, (hk_offset *)((char *)offsets->data + offsets->size));
  offsets->size += bytes;
  return HK_OK;
}
