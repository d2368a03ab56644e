#include "figure/script.h"

#include <math.h>

#include "base/arith.h"

/* Of one panel, in inches. */
#define PANEL_WIDTH 4.7
#define PANEL_HEIGHT 3.7

/* Gnuplot runs `...` and expands @ and \ even within quotes, so all but plain characters go as
 * octal codes, of four digits so that a digit may follow. */
void hk_script_text(FILE *script, const char *text) {
  fputc('"', script);
  for (const unsigned char *c = (const unsigned char *)text; *c; c++) {
    const bool plain = (*c >= '+' && *c <= ':') || *c == ' ' || *c == '_' ||
                       ((*c | 0x20) >= 'a' && (*c | 0x20) <= 'z');
    fprintf(script, plain ? "%c" : "\\%04o", *c);
  }
  fputc('"', script);
}

void hk_script_axis(FILE *script, char axis, double low, double high, int most_ticks) {
  const double least = (high - low) / most_ticks, unit = pow(10, floor(log10(least)));
  const double step = unit * (least <= unit       ? 1
                              : least <= 2 * unit ? 2
                              : least <= 5 * unit ? 5
                                                  : 10);
  fprintf(script, "set %crange [%.12g:%.12g]; set %ctics %.3g; set format %c '%%.%df'\n", axis, low,
          high, axis, step, axis, HK_MAX(0, -(int)floor(log10(step) + 1e-9)));
}

/* ARG0 is the script's path, unless it comes through a pipe. The folder starts with / or ./, since
 * a leading | would make it a command. */
static void put_output(FILE *script, const char *name) {
  fputs("folder = './'\n"
        "if (exists('ARG0') && strlen(ARG0) > 3 && ARG0[strlen(ARG0) - 2:] eq '.gp') {\n"
        "  do for [i = 1:strlen(ARG0)] {\n"
        "    if (ARG0[i:i] eq '/') { folder = (ARG0[1:1] eq '/' ? '' : './') . ARG0[1:i] }\n"
        "  }\n"
        "}\n"
        "set output folder . ",
        script);
  hk_script_text(script, name);
  fputc('\n', script);
}

void hk_script_begin(FILE *script, const hk_figure_style *style, size_t rows, int columns) {
  const double width = columns * PANEL_WIDTH,
               height = (double)rows * PANEL_HEIGHT + (style->title ? 0.3 : 0);
  fputs("# A figure by hkperc; draw it with: gnuplot THIS_FILE\nset encoding utf8\n", script);
  if (style->format == HK_PDF)
    fprintf(script, "set terminal pdfcairo enhanced size %.2fin,%.2fin font 'Helvetica,13'\n",
            width, height);
  else if (style->format == HK_PNG)
    fprintf(script,
            "set terminal pngcairo enhanced size %.0f,%.0f font 'Helvetica,10' fontscale 2.2 "
            "linewidth 2.4 pointscale 2.6\n",
            200 * width, 200 * height);
  else
    fprintf(script,
            "set terminal svg enhanced size %.0f,%.0f font 'Helvetica,14' background 'white'\n",
            96 * width, 96 * height);
  if (style->name)
    put_output(script, style->name);
  fprintf(script, "set key reverse Left samplen 1.5; set bars 0.6\nset multiplot layout %zu,%d",
          rows, columns);
  if (style->title) {
    fputs(" title ", script);
    hk_script_text(script, style->title);
    fputs(" noenhanced", script);
  }
  fputc('\n', script);
}

/* From Okabe and Ito's colours for all kinds of sight. */
void hk_script_style(FILE *script, size_t style, bool marked) {
  static const char *const colours[HK_STYLES] = {"#000000", "#0072b2", "#d55e00", "#009e73",
                                                 "#cc79a7", "#e69f00", "#56b4e9"};
  static const int marks[HK_STYLES] = {7, 5, 9, 13, 11, 6, 4};
  fprintf(script, "lc rgb '%s'", colours[style % HK_STYLES]);
  if (marked)
    fprintf(script, " pt %d", marks[style % HK_STYLES]);
}
