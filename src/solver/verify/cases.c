#include "solver/verify/cases.h"

enum { CASE_SAMPLES = 3 };

static const struct {
  const char *shape, *neighbours;
  double p;
  hk_boundary boundary;
  hk_model model;
  uint32_t slab_depth;
} built_in_cases[] = {
    {"7x6x9x37", "3NN+2NN+NN", 0.036, HK_OPEN, HK_SITE, 3},
    {"6x20x70", "NN", 0.32, HK_CYLINDER, HK_SITE, 0},
    {"23x67", "5NN+3NN", 0.3, HK_CYLINDER, HK_SITE, 1},
    {"4x3x4x5x6", "2NN", 0.08, HK_OPEN, HK_SITE, 0},
    {"7x5x34", "2NN", 0.21, HK_TORUS, HK_SITE, 3},
    {"9x35", "triangular", 0.35, HK_TORUS, HK_BOND, 2},
    {"5x3x6", "NN", 0.26, HK_CYLINDER, HK_BOND, 0},
    {"1x1", "NN", 1, HK_OPEN, HK_SITE, 0},
    {"7x2x1x2", "3NN+NN", 0.4, HK_CYLINDER, HK_SITE, 2},
    {"6x6x6x6", "NN", 0, HK_OPEN, HK_SITE, 0},
    {"9x10x11x65", "NN", 1, HK_OPEN, HK_SITE, 4},
    {"300x257", "NN", 0.5927, HK_OPEN, HK_SITE, 0},
    {"129x64", "9NN+6NN+2NN", 0.27, HK_OPEN, HK_SITE, 3},
    {"40x33x63", "moore", 0.098, HK_OPEN, HK_SITE, 7},
    {"21x21x70", "4NN", 0.33, HK_CYLINDER, HK_SITE, 1},
    {"20x20x20x20", "NN", 0.197, HK_OPEN, HK_SITE, 0},
    {"20x20x20x20", "3NN+2NN", 0.034, HK_CYLINDER, HK_SITE, 5},
    {"13x13x13x13", "4NN+3NN+2NN+NN", 0.026, HK_OPEN, HK_SITE, 1},
    {"24x24x24x24", "3NN+2NN+NN", 0.032, HK_OPEN, HK_SITE, 0},
    {"9x9x9x9x9", "NN", 0.15, HK_OPEN, HK_SITE, 2},
    {"5x5x5x5x5x5", "2NN+NN", 0.025, HK_CYLINDER, HK_SITE, 0},
    {"2x1x9", "4NN+2NN", 0.3, HK_TORUS, HK_SITE, 1},
    {"16x16x16x16", "3NN+2NN+NN", 0.033, HK_TORUS, HK_SITE, 0},
    {"70x61", "offsets:0_2+1_-1+3_1", 0.4, HK_TORUS, HK_SITE, 2},
    {"12x12x12x12", "NN", 0.165, HK_OPEN, HK_BOND, 0},
    {"19x9x33", "fcc", 0.125, HK_CYLINDER, HK_BOND, 4},
};

bool hk_builtin_case(size_t index, hk_case *built_in) {
  if (index >= HK_COUNT(built_in_cases))
    return false;
  hk_lattice_type type = {.boundary = built_in_cases[index].boundary,
                          .model = built_in_cases[index].model};
  uint64_t shape[HK_MAX_DIM];
  *built_in = (hk_case){.samples = {.seed = 1, .count = CASE_SAMPLES},
                        .cutoff = hk_cutoff(built_in_cases[index].p),
                        .slab_depth = built_in_cases[index].slab_depth};
  return hk_shape_parse("shape", built_in_cases[index].shape, shape, &type.dim) == HK_OK &&
         hk_neighbourhood_parse(built_in_cases[index].neighbours, &type.neighbourhood) == HK_OK &&
         hk_lattice_box(type, shape, &built_in->samples.lattice) == HK_OK;
}
