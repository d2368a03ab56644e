/* A *solver* answers questions about samples on one core or one GPU. It picks the engine and the
 * method, and keeps them from call to call while the lattice stays the same. */
#ifndef HK_SOLVER_SOLVER_H
#define HK_SOLVER_SOLVER_H

#include "base/stop.h"
#include "gpu.h"
#include "labelling/engine.h"
#include "lattice/grid.h"
#include "solver/settings.h"

enum { HK_CPU = -1, HK_MAX_BATCH = 4096 };

typedef struct hk_solver hk_solver;

/* A range of samples of one lattice. */
typedef struct {
  hk_lattice lattice;
  uint64_t seed, first, count;
} hk_samples;

/* Fails if `count` samples from number `first` on pass the limit of sample numbers. */
hk_status hk_check_sample_numbers(uint64_t first, uint64_t count);
/* Fails if the lattice has no length, or the samples pass that limit. */
hk_status hk_samples_check(const hk_samples *samples);

/* Makes a solver on `device`, which is HK_CPU or a GPU's number. Outside tests, a GPU must have
 * passed hk_check_gpus. `host_memory` is this solver's own share, and `stop` may be NULL. With the
 * backend `auto`, a lattice too large for the GPU goes to the CPU, with a note. Phases always do,
 * without one. */
hk_status hk_solver_create(const hk_settings *settings, int device, uint64_t host_memory,
                           hk_stop *stop, hk_solver **solver);
/* Frees a solver and its engines. It accepts NULL. */
void hk_solver_free(hk_solver *solver);

/* Returns the kernels of the instruction set that the solver uses on the CPU. */
const hk_simd_kernels *hk_solver_kernels(const hk_solver *solver);
/* Returns the budget for what grows with the whole lattice, and spills to disk beyond it. */
hk_budget *hk_solver_spare_memory(hk_solver *solver);
/* Returns whether the solver's current lattice is on a GPU. */
bool hk_solver_on_gpu(const hk_solver *solver);
/* Returns the method that the latest call of hk_solver_onsets used. */
hk_method hk_solver_method(const hk_solver *solver);

/* Finds the host memory that one CPU solver needs at `least` for a lattice, and the memory with
 * which it is fastest. */
hk_status hk_solver_memory(const hk_settings *settings, const hk_lattice *lattice, hk_goal goal,
                           uint64_t max_cutoff, double *least, double *best);

/* Gives a labelling engine, which stays the solver's and is valid until the solver's next call.
 * With `segments` it can label a part of the lattice. */
hk_status hk_solver_engine(hk_solver *solver, const hk_lattice *lattice, hk_goal goal,
                           uint64_t max_cutoff, bool segments, hk_engine **engine);
/* Gives back the memory of the solver's engines until they are next needed. */
void hk_solver_rest(hk_solver *solver);

/* Finds the onsets on `grid` of one batch from the start of `samples`. Sets `*done` to its size,
 * from 1 to HK_MAX_BATCH. */
hk_status hk_solver_onsets(hk_solver *solver, const hk_samples *samples, hk_cutoffs grid,
                           uint32_t *onsets, uint32_t *done);
/* Finds the cluster statistics at one cutoff of one batch from the start of `samples`, and sets
 * `*done` to its size. `histogram` is NULL, or gets the sizes of all their clusters. */
hk_status hk_solver_statistics(hk_solver *solver, const hk_samples *samples, hk_goal goal,
                               uint64_t cutoff, hk_statistics *all_statistics,
                               hk_histogram *histogram, uint32_t *done);

/* Does the same for the first of `samples` alone. It keeps its engine for all cutoffs up to
 * `max_cutoff`. */
hk_status hk_solver_statistics_below(hk_solver *solver, const hk_samples *samples,
                                     uint64_t max_cutoff, uint64_t cutoff,
                                     hk_statistics *statistics, hk_histogram *histogram);

/* Labels the first of `samples`. With an open equivalence table this is the first pass, and closes
 * the table. With a closed one it is the second, and writes to the table's sink. `histogram` may
 * be NULL. */
hk_status hk_solver_label(hk_solver *solver, const hk_samples *samples, uint64_t cutoff,
                          hk_equivalences *equivalences, hk_statistics *statistics,
                          hk_histogram *histogram);

/* Finds the field value at which the first of `samples` first spans, or HK_FULL_CUTOFF if it never
 * does. */
hk_status hk_solver_critical_value(hk_solver *solver, const hk_samples *samples, uint64_t *value);

/* Returns a stop in the form that the CUDA engines take. `stop` may be NULL. */
hk_gpu_stop hk_gpu_stop_of(hk_stop *stop);

#endif
