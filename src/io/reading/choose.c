/* Axes that are no directions: channels, of which one is read, and time. */
#include <inttypes.h>
#include <string.h>

#include "base/log.h"
#include "io/reading/layer.h"

/* Keeps one index along an axis. Of grey saved as colour it keeps the first, and holds the other
 * colours against it. */
typedef struct {
  hk_layer layer;
  uint64_t side, inner, kept; /* `inner` elements lie together at each index */
  uint32_t colours;           /* 0 unless it is grey */
  uint64_t index, done;       /* of the next element */
  uint64_t given, sites;      /* the elements that have been kept, and all that will be */
  bool has_alpha, told_of_alpha;
  uint8_t alpha[sizeof(uint64_t)]; /* the first */
} chooser;

static hk_status true_colour(void) {
  return hk_fail(HK_BAD_INPUT, "it is a colour image whose red, green and blue differ; choose one "
                               "with --channel 0, 1 or 2");
}

static inline void check_alpha(chooser *self, const uint8_t *alpha, size_t bytes) {
  if (!self->has_alpha)
    memcpy(self->alpha, alpha, bytes);
  self->has_alpha = true;
  if (self->told_of_alpha || memcmp(self->alpha, alpha, bytes) == 0)
    return;
  hk_warn("the image's transparency varies, and is ignored; --channel %" PRIu32 " reads it",
          self->colours);
  self->told_of_alpha = true;
}

/* Whole pixels, whose channels lie side by side. */
static inline __attribute__((always_inline)) hk_status
take_pixels_as(size_t bytes, chooser *self, const uint8_t *pixels, size_t count) {
  uint8_t *restrict out = (uint8_t *)self->layer.out.data + self->layer.out.size;
  const size_t stride = self->side * bytes, kept = self->kept * bytes;
  bool differ = false;
  for (size_t i = 0; i < count; i++)
    memcpy(out + i * bytes, pixels + i * stride + kept, bytes);
  for (size_t i = 0; self->colours == 3 && i < count; i++)
    differ |= memcmp(pixels + i * stride, pixels + i * stride + bytes, 2 * bytes) != 0;
  for (size_t i = 0; self->colours > 0 && self->colours < self->side && i < count; i++)
    check_alpha(self, pixels + i * stride + self->colours * bytes, bytes);
  self->layer.out.size += count * bytes;
  return differ ? true_colour() : HK_OK;
}

/* Elements at one index. */
static hk_status take_run(chooser *self, const uint8_t *run, size_t count, size_t bytes) {
  hk_layer *layer = &self->layer;
  if (self->index == self->kept) {
    HK_TRY(hk_buffer_append(&layer->out, run, count * bytes));
    layer->held.size = self->done * bytes;
    if (self->colours > 1)
      HK_TRY(hk_buffer_append(&layer->held, run, count * bytes));
  } else if (self->index < self->colours) {
    if (memcmp(run, (const uint8_t *)layer->held.data + self->done * bytes, count * bytes) != 0)
      return true_colour();
  } else {
    for (size_t i = 0; self->colours > 0 && i < count; i++)
      check_alpha(self, run + i * bytes, bytes);
  }
  self->done = (self->done + count) % self->inner;
  self->index = (self->index + (self->done == 0)) % self->side;
  return HK_OK;
}

static hk_status take_piece(chooser *self, const uint8_t *piece, size_t count) {
  const size_t bytes = self->layer.volume.contents.form.dtype.bytes;
  HK_TRY(hk_buffer_reserve(&self->layer.out, count * bytes, NULL));
  for (size_t now; count > 0; piece += now * bytes, count -= now) {
    const size_t pixels = self->inner == 1 && self->index == 0 ? count / self->side : 0;
    now = pixels ? pixels * self->side : HK_MIN(count, self->inner - self->done);
    HK_TRY(!pixels      ? take_run(self, piece, now, bytes)
           : bytes == 1 ? take_pixels_as(1, self, piece, pixels)
                        : take_pixels_as(bytes, self, piece, pixels));
  }
  return HK_OK;
}

static hk_status seek_chosen(hk_volume *volume, uint64_t *element);

/* Long runs of other frames or channels are passed over, where the file can seek. */
static hk_status read_chosen(hk_volume *volume, const void **elements, size_t *count) {
  enum { WORTH_SEEKING = 1 << 18 };
  chooser *self = (chooser *)volume;
  hk_layer *layer = &self->layer;
  const bool passes_over =
      volume->seek && !self->colours && self->inner >= WORTH_SEEKING && self->index != self->kept;
  const size_t bytes = volume->contents.form.dtype.bytes;
  const uint64_t next = self->given;
  layer->out.size = *count = 0;
  if (passes_over && self->given == self->sites)
    return HK_OK;
  if (passes_over)
    HK_TRY(seek_chosen(volume, &(uint64_t){next}));
  const size_t repeated = (next - self->given) * bytes; /* a seek may end too early */
  do {
    HK_TRY(layer->below->read(layer->below, elements, count));
    HK_TRY(take_piece(self, *elements, *count));
  } while (*count > 0 && layer->out.size <= repeated);
  *count = layer->out.size > repeated ? (layer->out.size - repeated) / bytes : 0;
  *elements = *count > 0 ? (const char *)layer->out.data + repeated : NULL;
  self->given = next + *count;
  return HK_OK;
}

/* Colours are held against the first, so those are read from their start. */
static hk_status seek_chosen(hk_volume *volume, uint64_t *element) {
  chooser *self = (chooser *)volume;
  const uint64_t group = self->side * self->inner, kept = self->kept * self->inner;
  uint64_t below =
      *element / self->inner * group + (self->colours ? 0 : kept + *element % self->inner);
  HK_TRY(self->layer.below->seek(self->layer.below, &below));
  const uint64_t within = below % group;
  self->index = within / self->inner;
  self->done = within % self->inner;
  *element = self->given =
      below / group * self->inner + HK_MIN(within - HK_MIN(within, kept), self->inner);
  return HK_OK;
}

static void remove_axis(hk_contents *contents, int axis) {
  for (contents->form.dim--; axis < contents->form.dim; axis++) {
    contents->form.shape[axis] = contents->form.shape[axis + 1];
    contents->roles[axis] = contents->roles[axis + 1];
  }
}

static hk_status drop_axis(hk_volume **volume, int axis, uint64_t kept, uint32_t colours) {
  if ((*volume)->contents.form.dim == 1)
    return hk_fail(HK_BAD_INPUT, "it holds a single pixel, not a volume");
  HK_TRY(hk_layer_add(volume, sizeof(chooser), read_chosen));
  chooser *self = (chooser *)*volume;
  const hk_volume_form *form = &(*volume)->contents.form;
  (*volume)->seek = (*volume)->seek ? seek_chosen : NULL;
  self->side = form->shape[axis];
  self->kept = kept;
  self->colours = colours;
  self->inner = 1;
  for (int other = 0; other < form->dim; other++)
    self->inner *= (form->fortran_order ? other < axis : other > axis) ? form->shape[other] : 1;
  remove_axis(&(*volume)->contents, axis);
  return hk_volume_sites(form, &self->sites);
}

/* The first with that role and at least that side, or -1. */
static int find_axis(const hk_volume *volume, hk_axis_role role, uint64_t side) {
  for (int axis = 0; axis < volume->contents.form.dim; axis++)
    if (volume->contents.roles[axis] == role && volume->contents.form.shape[axis] >= side)
      return axis;
  return -1;
}

static hk_status choose(hk_volume **volume, int axis, uint64_t number, const char *flag,
                        const char *things) {
  if (axis < 0 && number > 0)
    return hk_fail(HK_BAD_INPUT, "it does not say that it has %s, so %s cannot be %" PRIu64, things,
                   flag, number);
  if (axis < 0) {
    hk_warn("the file does not say that it has %s, so %s 0 is all of it", things, flag);
    return HK_OK;
  }
  const uint64_t side = (*volume)->contents.form.shape[axis];
  if (number >= side)
    return hk_fail(HK_BAD_INPUT, "it has %" PRIu64 " %s, and %s counts them from 0", side, things,
                   flag);
  return drop_axis(volume, axis, number, 0);
}

static hk_status choose_channel(hk_volume **volume, hk_choice channel) {
  static const hk_axis_role kinds[] = {HK_CHANNELS, HK_COLOURS, HK_MAYBE_CHANNELS};
  hk_contents *contents = &(*volume)->contents;
  const int last = contents->form.dim - 1;
  int axis = -1;
  /* ITK saves colours as vectors. */
  if (contents->roles[last] == HK_CHANNELS && contents->form.shape[last] == 3 &&
      contents->form.dtype.bytes == 1) {
    contents->roles[last] = HK_COLOURS;
    contents->colours = 3;
  }
  for (size_t i = 0; axis < 0 && i < 2 * HK_COUNT(kinds); i++)
    axis = find_axis(*volume, kinds[i % HK_COUNT(kinds)], i < HK_COUNT(kinds) ? 2 : 1);
  if (channel.given)
    HK_TRY(choose(volume, axis, channel.number, "--channel", "channels"));
  if ((axis = find_axis(*volume, HK_CHANNELS, 2)) >= 0)
    return hk_fail(HK_BAD_INPUT, "it has %" PRIu64 " colour channels%s",
                   (*volume)->contents.form.shape[axis],
                   channel.given ? " along a second axis; save one by itself"
                                 : ", which are no direction; choose one with --channel, from 0");
  if ((axis = find_axis(*volume, HK_COLOURS, 2)) >= 0)
    HK_TRY(drop_axis(volume, axis, 0, (*volume)->contents.colours));
  if ((axis = find_axis(*volume, HK_MAYBE_CHANNELS, 2)) >= 0)
    hk_warn("the file does not say whether axis %d is a direction or %" PRIu64
            " channels; it is read as a direction, and --channel reads one alone",
            axis, (*volume)->contents.form.shape[axis]);
  return HK_OK;
}

static hk_status choose_frame(hk_volume **volume, hk_choice frame) {
  const int axis = find_axis(*volume, HK_TIME, frame.given ? 1 : 2);
  if (frame.given) {
    (*volume)->contents.frames = axis < 0 ? 1 : (*volume)->contents.form.shape[axis];
    return choose(volume, axis, frame.number, "--frame", "time points");
  }
  if (axis >= 0)
    hk_warn("axis %d is time, so clusters join from one of its %" PRIu64 " frames to the next; "
            "--frame reads one alone",
            axis, (*volume)->contents.form.shape[axis]);
  return HK_OK;
}

/* Of four axes that have no names, the first is time if the user asks for a frame. */
static void assume_time(hk_contents *contents) {
  bool has_names = contents->form.dim != 4;
  for (int axis = 0; axis < contents->form.dim; axis++)
    has_names |=
        contents->roles[axis] != HK_DIRECTION && contents->roles[axis] != HK_MAYBE_CHANNELS;
  for (int axis = 0; axis < contents->form.dim && !has_names; axis++)
    contents->roles[axis] = axis == 0 ? HK_TIME : HK_DIRECTION;
}

hk_status hk_choose_channel_and_frame(hk_volume **volume, hk_choice channel, hk_choice frame) {
  const int dim = (*volume)->contents.form.dim;
  if (frame.given && !channel.given)
    assume_time(&(*volume)->contents);
  HK_TRY(choose_channel(volume, channel));
  if (frame.given && (*volume)->contents.form.dim < dim)
    assume_time(&(*volume)->contents);
  HK_TRY(choose_frame(volume, frame));
  hk_contents *contents = &(*volume)->contents;
  for (int axis = contents->form.dim; axis-- > 0 && contents->form.dim > 2;)
    if (contents->form.shape[axis] == 1 &&
        (contents->roles[axis] == HK_TIME || contents->roles[axis] == HK_CHANNELS))
      remove_axis(contents, axis);
  return HK_OK;
}
