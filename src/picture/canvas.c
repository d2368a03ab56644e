#include "picture/canvas.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/arith.h"
#include "io/packing.h"

enum { USUAL_PIXELS = 1400, MOST_PIXELS = 8192, MOST_SVG_SHAPES = 60000 };

/* Maps the shapes' coordinates to pixels. */
typedef struct {
  double left, top, scale;
  int width, height;
} frame;

uint32_t hk_shade(uint32_t colour, double factor) {
  uint32_t shaded = 0;
  for (int shift = 0; shift < 24; shift += 8) {
    const double own = colour >> shift & 255;
    shaded |= (uint32_t)(factor < 1 ? own * factor : own + (255 - own) * fmin(factor - 1, 1))
              << shift;
  }
  return shaded;
}

/* Finds the box round a shape: its left, top, right and bottom. */
static void bound(const hk_shape *shape, double box[4]) {
  const hk_xy a = shape->along, b = shape->across;
  box[0] = shape->at.x + fminf(a.x, 0) + fminf(b.x, 0) - shape->radius;
  box[1] = shape->at.y + fminf(a.y, 0) + fminf(b.y, 0) - shape->radius;
  box[2] = shape->at.x + fmaxf(a.x, 0) + fmaxf(b.x, 0) + shape->radius;
  box[3] = shape->at.y + fmaxf(a.y, 0) + fmaxf(b.y, 0) + shape->radius;
}

static frame frame_of(const hk_canvas *canvas, const hk_shape *shapes, size_t count) {
  double all[4] = {INFINITY, INFINITY, -INFINITY, -INFINITY}, own[4];
  for (size_t i = 0; i < count; i++) {
    bound(&shapes[i], own);
    for (int side = 0; side < 4; side++)
      all[side] = (side < 2 ? fmin : fmax)(all[side], own[side]);
  }
  const double longest = fmax(all[2] - all[0], all[3] - all[1]);
  double scale = fmin(fmax(USUAL_PIXELS / longest, canvas->least_scale), MOST_PIXELS / longest);
  scale = canvas->is_grid && scale > 1 ? floor(scale) : scale;
  const double margin = canvas->is_grid ? 0 : 8 / scale;
  return (frame){all[0] - margin, all[1] - margin, scale,
                 (int)ceil((all[2] - all[0] + 2 * margin) * scale),
                 (int)ceil((all[3] - all[1] + 2 * margin) * scale)};
}

/* Returns how far a point lies inside a shape, from its corner or start. It is negative outside. */
static double depth_inside(const hk_shape *shape, double x, double y) {
  const hk_xy a = shape->along, b = shape->across;
  if (shape->kind != HK_PARALLELOGRAM) {
    const double along = fmin(fmax((x * a.x + y * a.y) / fmax(a.x * a.x + a.y * a.y, 1e-12), 0), 1);
    x -= along * a.x;
    y -= along * a.y;
    return shape->radius - sqrt(x * x + y * y);
  }
  const double area = a.x * b.y - a.y * b.x, u = (x * b.y - y * b.x) / area,
               v = (y * a.x - x * a.y) / area;
  return fabs(area) * fmin(fmin(u, 1 - u) / sqrtf(b.x * b.x + b.y * b.y),
                           fmin(v, 1 - v) / sqrtf(a.x * a.x + a.y * a.y));
}

/* Edges are smoothed over a pixel; those of parallelograms outwards, so that no seams show. */
static void paint(const hk_shape *shape, frame view, bool is_grid, uint8_t *rows) {
  const size_t stride = 1 + 3 * (size_t)view.width;
  const double edge = shape->kind == HK_PARALLELOGRAM && !is_grid ? 1 : 0.5;
  double box[4];
  bound(shape, box);
  const int left = (int)fmax((box[0] - view.left) * view.scale - 1, 0),
            right = (int)fmin((box[2] - view.left) * view.scale + 2, view.width);
  for (int row = (int)fmax((box[1] - view.top) * view.scale - 1, 0);
       row < fmin((box[3] - view.top) * view.scale + 1, view.height); row++)
    for (int column = left; column < right; column++) {
      const double x = view.left + (column + 0.5) / view.scale - shape->at.x,
                   y = view.top + (row + 0.5) / view.scale - shape->at.y;
      const double cover = fmin(edge + depth_inside(shape, x, y) * view.scale, 1);
      if (cover <= 0)
        continue;
      const uint32_t colour =
          shape->kind == HK_BALL
              ? hk_shade(shape->colour,
                         1.45 - 0.65 * hypot(x / shape->radius + 0.3, y / shape->radius + 0.3))
              : shape->colour;
      uint8_t *pixel = rows + (size_t)row * stride + 1 + 3 * (size_t)column;
      for (int channel = 0; channel < 3; channel++)
        pixel[channel] = (uint8_t)lround(pixel[channel] * (1 - cover) +
                                         (colour >> (16 - 8 * channel) & 255) * cover);
    }
}

static hk_status append_chunk(hk_buffer *png, const char *type, const void *data, size_t bytes) {
  const uint32_t length = __builtin_bswap32((uint32_t)bytes);
  HK_TRY(hk_buffer_append(png, &length, sizeof length));
  HK_TRY(hk_buffer_append(png, type, 4));
  HK_TRY(hk_buffer_append(png, data, bytes));
  const uint32_t crc =
      __builtin_bswap32(hk_crc32(0, (const char *)png->data + png->size - bytes - 4, bytes + 4));
  return hk_buffer_append(png, &crc, sizeof crc);
}

/* The image has eight bits of red, green and blue, and each row starts with the filter "none". */
static hk_status rasterise(const hk_canvas *canvas, frame view, hk_buffer *png) {
  const hk_shape *shapes = canvas->shapes.data;
  const size_t stride = 1 + 3 * (size_t)view.width, bytes = stride * (size_t)view.height;
  const uint32_t header[] = {__builtin_bswap32((uint32_t)view.width),
                             __builtin_bswap32((uint32_t)view.height), 8 | 2 << 8, 0};
  HK_SCOPED hk_buffer rows = {0}, packed = {0};
  HK_TRY(hk_buffer_reserve(&rows, bytes, NULL));
  memset(rows.data, 255, bytes);
  for (size_t start = 0; start < bytes; start += stride)
    ((uint8_t *)rows.data)[start] = 0;
  for (size_t i = 0; i < canvas->shapes.size / sizeof *shapes; i++)
    paint(&shapes[i], view, canvas->is_grid, rows.data);
  HK_TRY(hk_pack(rows.data, bytes, HK_AS_ZLIB, &packed));
  HK_TRY(hk_buffer_append(png, "\x89PNG\r\n\x1a\n", 8));
  HK_TRY(append_chunk(png, "IHDR", header, 13));
  HK_TRY(append_chunk(png, "IDAT", packed.data, packed.size));
  return append_chunk(png, "IEND", "", 0);
}

static void print_base64(FILE *file, const uint8_t *bytes, size_t count) {
  static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  for (size_t i = 0; i < count; i += 3) {
    const int group = bytes[i] << 16 | (i + 1 < count ? bytes[i + 1] << 8 : 0) |
                      (i + 2 < count ? bytes[i + 2] : 0);
    for (size_t digit = 0; digit < 4; digit++)
      fputc(i + digit <= count ? digits[group >> (18 - 6 * digit) & 63] : '=', file);
  }
}

static void print_shape(FILE *file, const hk_shape *shape, frame view) {
  const double x = (shape->at.x - view.left) * view.scale,
               y = (shape->at.y - view.top) * view.scale, s = view.scale;
  const hk_xy a = shape->along, b = shape->across;
  const unsigned colour = shape->colour;
  if (shape->kind == HK_PARALLELOGRAM)
    fprintf(
        file,
        "<path d=\"M%.1f %.1fl%.1f %.1f %.1f %.1f %.1f %.1fz\" fill=\"#%06x\" stroke=\"#%06x\"/>\n",
        x, y, a.x * s, a.y * s, b.x * s, b.y * s, -a.x * s, -a.y * s, colour, colour);
  else if (a.x == 0 && a.y == 0)
    fprintf(file, "<circle cx=\"%.1f\" cy=\"%.1f\" r=\"%.2f\" fill=\"#%06x\" stroke=\"#%06x\"/>\n",
            x, y, shape->radius * s, colour,
            (unsigned)hk_shade(colour, shape->kind == HK_BALL ? 0.5 : 1));
  else
    fprintf(file, "<path d=\"M%.1f %.1fl%.1f %.1f\" stroke=\"#%06x\" stroke-width=\"%.2f\"/>\n", x,
            y, a.x * s, a.y * s, colour, 2 * shape->radius * s);
}

/* Ties keep an order that does not depend on the sort. */
static int compare_depths(const void *left, const void *right) {
  const hk_shape *a = left, *b = right;
  return a->depth != b->depth ? HK_COMPARE(b->depth, a->depth) : memcmp(left, right, sizeof *a);
}

hk_status hk_canvas_write(hk_canvas *canvas, bool as_png, FILE *file) {
  const hk_shape *shapes = canvas->shapes.data;
  const size_t count = canvas->shapes.size / sizeof *shapes;
  const frame view = frame_of(canvas, shapes, count);
  HK_SCOPED hk_buffer png = {0};
  if (!canvas->is_grid)
    qsort(canvas->shapes.data, count, sizeof *shapes, compare_depths);
  if (as_png || count > MOST_SVG_SHAPES)
    HK_TRY(rasterise(canvas, view, &png));
  if (as_png) {
    fwrite(png.data, 1, png.size, file);
    return HK_OK;
  }
  fprintf(file,
          "<?xml version=\"1.0\"?>\n<svg xmlns=\"http://www.w3.org/2000/svg\" "
          "xmlns:xlink=\"http://www.w3.org/1999/xlink\" "
          "viewBox=\"0 0 %d %d\" stroke-linecap=\"round\" stroke-width=\"0.5\">\n"
          "<rect width=\"100%%\" height=\"100%%\" fill=\"white\"/>\n",
          view.width, view.height);
  if (png.size > 0) {
    fprintf(file, "<image width=\"%d\" height=\"%d\" xlink:href=\"data:image/png;base64,",
            view.width, view.height);
    print_base64(file, png.data, png.size);
    fputs("\"/>\n", file);
  }
  for (size_t i = 0; i < count && png.size == 0; i++)
    print_shape(file, &shapes[i], view);
  fputs("</svg>\n", file);
  return HK_OK;
}
