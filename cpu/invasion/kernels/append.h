/* The kernel of invasion in plain C, which each instruction set's file compiles for its vectors. */
#ifndef HK_INVASION_KERNELS_APPEND_H
#define HK_INVASION_KERNELS_APPEND_H

#include "invasion/stencil.h"
#include "simd/vectors.h"

/* Copies runs of probes from the stencil's table, each moved to the site that it belongs to. */
static void append_probes(const hk_probes *table, const hk_probe_run *runs, size_t count,
                          hk_probes *probes) {
  const hk_probes from = *table;
  hk_probes to = *probes;
  for (size_t next = 0; next < count; next++) {
    const hk_probe_run run = runs[next];
    for (size_t i = 0; i < run.count; i += VECTOR_WORDS) {
      const word_vector blocks = load_words(from.blocks + run.first + i) + run.block;
      const word_vector points = load_words(from.points + run.first + i) + run.point;
      memcpy(to.blocks + to.count + i, &blocks, sizeof blocks);
      memcpy(to.points + to.count + i, &points, sizeof points);
      memcpy(to.directions + HK_BLOCK_SITES * (to.count + i),
             from.directions + HK_BLOCK_SITES * (run.first + i), HK_BLOCK_SITES * VECTOR_WORDS);
    }
    to.count += run.count;
  }
  probes->count = to.count;
}

#endif
