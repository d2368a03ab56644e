/* Answers questions about samples on one core or one GPU. It picks the engine, and keeps it from
 * call to call while the lattice stays the same. */
#ifndef HK_SOLVER_H
#define HK_SOLVER_H

#include "base/stop.h"
#include "labelling/engine.h"
#include "lattice/grid.h"
#include "solver/settings.h"

enum { HK_CPU = -1, HK_MAX_BATCH = 4096 };

typedef struct hk_solver hk_solver;

typedef struct {
  hk_lattice lattice;
  uint64_t seed, first, count;
} hk_samples;

hk_status hk_check_sample_numbers(uint64_t first, uint64_t count);
hk_status hk_samples_check(const hk_samples *samples);

/* `device` is HK_CPU or a GPU's number. `host_memory` is this solver's own share, and `stop` may be
 * NULL. Outside tests, a GPU must have passed hk_check_gpus. With the backend `auto`, a lattice too
 * large for it goes to the CPU, with a note. Phases always do, without one. */
hk_status hk_solver_create(const hk_settings *settings, int device, uint64_t host_memory,
                           hk_stop *stop, hk_solver **solver);
void hk_solver_free(hk_solver *solver);

const hk_simd_kernels *hk_solver_kernels(const hk_solver *solver);
/* Returns the budget for what grows with the whole lattice, and spills to disk beyond it. */
hk_budget *hk_solver_spare_memory(hk_solver *solver);
bool hk_solver_on_gpu(const hk_solver *solver);
/* The method of the latest call to hk_solver_places. */
hk_method hk_solver_method(const hk_solver *solver);

/* The host memory that one CPU solver needs, and with which it is fastest. */
hk_status hk_solver_memory(const hk_settings *settings, const hk_lattice *lattice, hk_goal goal,
                           uint64_t max_cut, double *least, double *best);

/* A labelling engine that stays the solver's, valid until the next call. */
hk_status hk_solver_engine(hk_solver *solver, const hk_lattice *lattice, hk_goal goal,
                           uint64_t max_cut, bool segments, hk_engine **engine);
/* Gives back the memory of its engines until they are next needed. */
void hk_solver_rest(hk_solver *solver);

/* Each does one batch from the start of `samples`: `*done` of them, from 1 to HK_MAX_BATCH.
 * `census` may be NULL, here and below. */
hk_status hk_solver_places(hk_solver *solver, const hk_samples *samples, hk_cuts grid,
                           uint32_t *places, uint32_t *done);
hk_status hk_solver_tallies(hk_solver *solver, const hk_samples *samples, hk_goal goal,
                            uint64_t cut, hk_tally *tallies, hk_census *census, uint32_t *done);

/* For the first of `samples`. With an open ledger this is the first pass of labelling, and closes
 * it; with a closed one, the second, which writes to its sink. */
hk_status hk_solver_label(hk_solver *solver, const hk_samples *samples, uint64_t cut,
                          hk_ledger *ledger, hk_tally *tally, hk_census *census);

/* For the first of `samples`; HK_FULL_CUT if it never spans. */
hk_status hk_solver_critical_value(hk_solver *solver, const hk_samples *samples, uint64_t *value);

#endif
