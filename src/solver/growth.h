/* Makes the growth engine of a core or a GPU, and predicts the memory that growth needs. */
#ifndef HK_SOLVER_GROWTH_H
#define HK_SOLVER_GROWTH_H

#include "growth/grower.h"
#include "solver/solver.h"

/* A growth engine to make. */
typedef struct {
  hk_lattice_type type;
  hk_settings settings;
  int device;            /* HK_CPU, or a GPU's number */
  uint64_t host_memory;  /* the cap of a CPU's engine */
  hk_stop *stop;         /* may be NULL */
  uint32_t dropped_bits; /* for checks of a GPU: the lowest bits of each value, to force ties */
} hk_growth_choice;

/* Makes the engine. */
hk_status hk_growth_engine_create(const hk_growth_choice *choice, hk_growth_engine **engine);
/* Frees an engine, and sets the pointer to NULL. It accepts one that is NULL already. */
void hk_growth_engine_drop(hk_growth_engine **engine);

/* The bytes for one cluster on the CPU, by log2 of its mass. */
typedef struct {
  double engine[HK_MASSES], reference[HK_MASSES];
} hk_growth_needs;

/* Predicts the memory from a small cluster, which it grows. */
hk_status hk_foresee_growth(hk_lattice_type type, hk_growth_needs *memory);

#endif
