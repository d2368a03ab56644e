#include "io/array.h"

#include <stdlib.h>
#include <string.h>

#include "base/bits.h"
#include "base/buffer.h"

enum { TILE = 64, AHEAD = 6, PIECE_BYTES = 1 << 16, MOST_BYTES = 1 << 24, SITES_A_READ = 1 << 20 };

/* A copy of consecutive elements: some steps along one axis, with all that the later axes hold. */
typedef struct {
  hk_buffer memory;
  char *elements; /* from the start of a cache line */
  uint64_t first, count;
} block;

typedef struct {
  hk_volume volume;
  hk_volume_form form;
  const char *origin;
  const int64_t *strides;
  uint64_t next, sites;
  block copy;
} hk_array;

/* Of a block along one axis: its length, and a step's bytes in the array and in the copy. */
typedef struct {
  int64_t length, from, to;
} extent;

static bool is_row_major(const hk_array *array) {
  int64_t stride = array->form.dtype.bytes;
  for (int axis = array->form.dim - 1; array->strides && axis >= 0; axis--) {
    if (array->form.shape[axis] > 1 && array->strides[axis] != stride)
      return false;
    stride *= (int64_t)array->form.shape[axis];
  }
  return true;
}

static uint64_t sites_after(const hk_array *array, int axis) {
  uint64_t sites = 1;
  while (++axis < array->form.dim)
    sites *= array->form.shape[axis];
  return sites;
}

/* The axis whose neighbours share cache lines. */
static int nearest_axis(const hk_array *array) {
  int nearest = array->form.dim - 1;
  for (int axis = nearest - 1; axis >= 0; axis--)
    if (array->form.shape[axis] > 1 && array->strides[axis] != 0 &&
        (array->form.shape[nearest] == 1 ||
         llabs(array->strides[axis]) < llabs(array->strides[nearest])))
      nearest = axis;
  return nearest;
}

/* Each is made once for each width of element. */
#define FOR_EACH_WIDTH static inline __attribute__((always_inline))

FOR_EACH_WIDTH void copy_line(char *to, const char *from, int64_t step, int64_t count,
                              int64_t bytes) {
  if (step == bytes)
    memcpy(to, from, (size_t)(count * bytes));
  else
#pragma GCC unroll 8
    for (int64_t i = 0; i < count; i++)
      memcpy(to + i * bytes, from + i * step, (size_t)bytes);
}

/* Transposes each square of one word's elements in so many lines, by swapping its quarters, then
 * theirs. */
FOR_EACH_WIDTH void turn_squares(uint64_t lines[][TILE / 8], int64_t bytes) {
  const int64_t square = 8 / bytes;
#pragma GCC unroll 3
  for (int64_t bits = 32; bits >= 8 * bytes; bits /= 2) {
    const int64_t apart = bits / 8 / bytes;
    const uint64_t low = UINT64_MAX / ((UINT64_C(1) << bits) + 1);
#pragma GCC unroll 8
    for (int64_t line = 0; line < square; line++)
      for (int word = 0; word < TILE / 8 && !(line & apart); word++) {
        const uint64_t change = (lines[line][word] >> bits ^ lines[line + apart][word]) & low;
        lines[line][word] ^= change << bits;
        lines[line + apart][word] ^= change;
      }
  }
}

/* Through a tile, so that both sides go by whole cache lines whatever their strides. */
FOR_EACH_WIDTH void copy_tile(int64_t bytes, char *to, const char *from, extent near, extent row) {
  const int64_t square = 8 / bytes;
  uint64_t tile[TILE][TILE / 8] = {{0}};
  for (int64_t i = 0; i < row.length; i++) {
    for (int64_t at = 0; near.from > bytes && at < HK_MIN(near.length * near.from, 4 * TILE);
         at += TILE)
      __builtin_prefetch(from + (i + AHEAD) * row.from + at);
    /* A known length and step make it a few moves. */
    if (near.length == TILE / bytes && near.from == 8)
      copy_line((char *)tile[i], from + i * row.from, 8, TILE / bytes, bytes);
    else if (near.length == TILE / bytes)
      copy_line((char *)tile[i], from + i * row.from, near.from, TILE / bytes, bytes);
    else
      copy_line((char *)tile[i], from + i * row.from, near.from, near.length, bytes);
  }
  for (int64_t i = 0; i < row.length; i += square)
    turn_squares(tile + i, bytes);
  const int64_t whole = row.length / square;
  for (int64_t i = 0; i < near.length; i++, to += near.to) {
    const char *words = (const char *)&tile[i % square][i / square];
    copy_line(to, words, square * TILE, whole, 8);
    if (whole * square < row.length)
      memcpy(to + 8 * whole, words + whole * square * TILE, (size_t)(row.length % square * bytes));
  }
}

FOR_EACH_WIDTH void copy_plane_of(int64_t bytes, char *to, const char *from, extent near,
                                  extent row) {
  if (near.length == 1) {
    copy_line(to, from, row.from, row.length, bytes);
    return;
  }
  for (int64_t down = 0; down < near.length; down += TILE / bytes)
    for (int64_t along = 0; along < row.length; along += TILE)
      copy_tile(bytes, to + down * near.to + along * bytes,
                from + down * near.from + along * row.from,
                (extent){HK_MIN(TILE / bytes, near.length - down), near.from, near.to},
                (extent){HK_MIN(TILE, row.length - along), row.from, row.to});
}

static void copy_plane(char *to, const char *from, extent near, extent row) {
  if (row.to == 1)
    copy_plane_of(1, to, from, near, row);
  else if (row.to == 2)
    copy_plane_of(2, to, from, near, row);
  else if (row.to == 4)
    copy_plane_of(4, to, from, near, row);
  else
    copy_plane_of(8, to, from, near, row);
}

/* Wide elements fill a cache line in few steps, so they need no tile. A few lines are followed
 * along `middle`, where they lie closer than along a row, and are fetched ahead. */
FOR_EACH_WIDTH void copy_wide_of(int64_t bytes, char *to, const char *from, extent near,
                                 extent middle, extent row) {
  enum { LINES = 8 };
  for (int64_t along = 0; along < row.length; along += LINES)
    for (int64_t step = 0; step < middle.length; step++) {
      const char *read = from + along * row.from + step * middle.from;
      char *written = to + along * bytes + step * middle.to;
      const int64_t lines = HK_MIN(LINES, row.length - along);
      for (int64_t i = 0; i < lines && step + AHEAD < middle.length; i++)
        __builtin_prefetch(read + i * row.from + AHEAD * middle.from);
      for (int64_t down = 0; down < near.length && step + AHEAD < middle.length; down++)
        __builtin_prefetch(written + down * near.to + AHEAD * middle.to, 1);
      for (int64_t down = 0; down < near.length; down++)
        if (lines == LINES) /* a known length makes it a few moves */
          copy_line(written + down * near.to, read + down * near.from, row.from, LINES, bytes);
        else
          copy_line(written + down * near.to, read + down * near.from, row.from, lines, bytes);
    }
}

/* A plane of the nearest and the last axis at a time; or for wide elements, those and the axis
 * after the nearest. */
static void copy_box(char *to, const char *from, extent *box, int nearest, int last) {
  const extent near = nearest < last ? box[nearest] : (extent){1, 0, 0}, row = box[last];
  const bool is_wide = row.to >= 4 && near.from == row.to && nearest + 1 < last &&
                       near.length <= TILE / row.to &&
                       llabs(box[nearest + 1].from) < llabs(row.from);
  const extent middle = is_wide ? box[nearest + 1] : near;
  int64_t at[HK_MAX_DIM] = {0}, read = 0, written = 0;
  if (nearest < last)
    box[nearest].length = 1;
  if (is_wide)
    box[nearest + 1].length = 1;
  for (int axis = 0; axis >= 0;) {
    if (!is_wide)
      copy_plane(to + written, from + read, near, row);
    else if (row.to == 4)
      copy_wide_of(4, to + written, from + read, near, middle, row);
    else
      copy_wide_of(8, to + written, from + read, near, middle, row);
    for (axis = last - 1; axis >= 0 && ++at[axis] == box[axis].length; at[axis--] = 0) {
      read -= (box[axis].length - 1) * box[axis].from;
      written -= (box[axis].length - 1) * box[axis].to;
    }
    read += axis >= 0 ? box[axis].from : 0;
    written += axis >= 0 ? box[axis].to : 0;
  }
}

/* A block is small, unless it takes more to use whole cache lines of the array. */
static hk_status fill_block(const hk_array *array, uint64_t site, block *copy) {
  const uint64_t *shape = array->form.shape, bytes = array->form.dtype.bytes;
  const int nearest = nearest_axis(array);
  int cut = 0;
  while (sites_after(array, cut) * bytes > (cut == nearest ? MOST_BYTES / 2 : PIECE_BYTES))
    cut++;
  const uint64_t step_sites = sites_after(array, cut), step_bytes = step_sites * bytes;
  const uint64_t steps = HK_MAX(PIECE_BYTES / step_bytes,
                                cut == nearest ? HK_MIN(TILE / bytes, MOST_BYTES / step_bytes) : 1);
  extent box[HK_MAX_DIM] = {{0}};
  int64_t start = 0;
  for (int axis = 0; axis < array->form.dim; axis++) {
    const uint64_t after = sites_after(array, axis),
                   at = axis <= cut ? site / after % shape[axis] : 0;
    const uint64_t length = axis < cut    ? 1
                            : axis == cut ? HK_MIN(steps, shape[axis] - at)
                                          : shape[axis];
    box[axis] = (extent){(int64_t)length, array->strides[axis], (int64_t)(after * bytes)};
    start += (int64_t)at * array->strides[axis];
  }
  /* A block that ends where a cache line does leaves the next one whole lines. */
  const int64_t past =
      (int64_t)(((uintptr_t)(array->origin + start) + steps * bytes) % TILE / bytes);
  if (box[cut].from == (int64_t)bytes && box[cut].length == (int64_t)steps &&
      past < box[cut].length)
    box[cut].length -= past;
  const uint64_t count = (uint64_t)box[cut].length * step_sites;
  HK_TRY(hk_buffer_reserve(&copy->memory, count * bytes + TILE, NULL));
  copy->elements = (char *)copy->memory.data + -(uintptr_t)copy->memory.data % TILE;
  copy_box(copy->elements, array->origin + start, box, nearest, array->form.dim - 1);
  copy->first = site - site % step_sites;
  copy->count = count;
  return HK_OK;
}

static hk_status read_array(hk_volume *volume, const void **elements, size_t *count) {
  hk_array *self = (hk_array *)volume;
  const size_t bytes = self->form.dtype.bytes;
  block *copy = &self->copy;
  *count = HK_MIN(self->sites - self->next, SITES_A_READ);
  if (*count == 0 || is_row_major(self)) {
    *elements = self->origin + (*count > 0 ? self->next * bytes : 0);
  } else {
    if (self->next < copy->first || self->next >= copy->first + copy->count)
      HK_TRY(fill_block(self, self->next, copy));
    *elements = copy->elements + (self->next - copy->first) * bytes;
    *count = HK_MIN(*count, copy->first + copy->count - self->next);
  }
  self->next += *count;
  return HK_OK;
}

static void close_array(hk_volume *volume) {
  hk_buffer_release(&((hk_array *)volume)->copy.memory, NULL);
  free(volume);
}

static hk_status seek_array(hk_volume *volume, uint64_t *element) {
  ((hk_array *)volume)->next = *element;
  return HK_OK;
}

static hk_status make_twin(hk_volume *volume, hk_volume **twin) {
  const hk_array *self = (const hk_array *)volume;
  return hk_array_open(&self->form, self->origin, self->strides, twin);
}

/* Returns whether the strides are those of an array without gaps, in some order of its axes. */
static bool has_no_gaps(const hk_array *array) {
  int64_t stride = array->form.dtype.bytes;
  for (int axis = 0; axis < array->form.dim; axis++)
    if (array->strides[axis] == stride && array->form.shape[axis] > 1) {
      stride *= (int64_t)array->form.shape[axis];
      axis = -1;
    }
  return (uint64_t)stride == array->sites * array->form.dtype.bytes;
}

hk_dtype hk_array_narrowest_type(const hk_volume_form *form, const void *origin,
                                 const int64_t *strides) {
  enum { AT_ONCE = 1 << 12 };
  hk_array array = {.form = *form, origin, strides};
  if (form->dtype.kind == 'f' || form->dtype.bytes != 8 || form->dtype.big_endian ||
      hk_volume_sites(form, &array.sites) != HK_OK || is_row_major(&array) || !has_no_gaps(&array))
    return form->dtype;
  uint64_t bits = 0;
  for (uint64_t first = 0; first < array.sites && bits <= UINT32_MAX; first += AT_ONCE)
    for (uint64_t i = first, end = HK_MIN(first + AT_ONCE, array.sites); i < end; i++)
      bits |= hk_load64(array.origin + 8 * i);
  return bits > UINT32_MAX ? form->dtype : (hk_dtype){'u', bits > UINT16_MAX ? 4 : 2, false};
}

hk_status hk_array_open(const hk_volume_form *form, const void *origin, const int64_t *strides,
                        hk_volume **volume) {
  uint64_t sites;
  HK_TRY(hk_volume_sites(form, &sites));
  hk_array *self = malloc(sizeof *self);
  if (!self)
    return hk_out_of_memory();
  *self = (hk_array){{read_array, close_array, {.form = *form}, seek_array, make_twin},
                     *form,
                     origin,
                     strides,
                     .sites = sites};
  *volume = &self->volume;
  return HK_OK;
}
