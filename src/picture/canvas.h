/* A picture as a list of shapes, which is written as SVG or rasterised and written as PNG. */
#ifndef HK_PICTURE_CANVAS_H
#define HK_PICTURE_CANVAS_H

#include <stdbool.h>
#include <stdio.h>

#include "base/buffer.h"

/* A point, with y running down. */
typedef struct {
  float x, y;
} hk_xy;

typedef enum {
  HK_STROKE,       /* from `at` along `along`, with round ends; a disc if that is zero */
  HK_BALL,         /* a shaded disc at `at` */
  HK_PARALLELOGRAM /* from the corner `at`, spanned by `along` and `across` */
} hk_shape_kind;

typedef struct {
  hk_xy at, along, across;
  float radius;
  float depth; /* deeper shapes are painted first */
  uint32_t colour : 24, kind : 8;
} hk_shape;

/* Zero-initialise it. */
typedef struct {
  hk_buffer shapes;
  double least_scale; /* the pixels that a length of 1 should have at least */
  bool is_grid;       /* all shapes are unit squares, which get whole pixels */
} hk_canvas;

/* Sorts the shapes by depth and writes them on white, as PNG or else as SVG. An SVG of very many
 * shapes holds a PNG. */
hk_status hk_canvas_write(hk_canvas *canvas, bool as_png, FILE *file);

/* Returns a colour that is darkened by a factor below 1, or mixed with white by one from 1 to 2. */
uint32_t hk_shade(uint32_t colour, double factor);

#endif
