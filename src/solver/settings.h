/* The settings that say how to compute: on which engine, and in how much memory. No setting
 * changes a result. */
#ifndef HK_SOLVER_SETTINGS_H
#define HK_SOLVER_SETTINGS_H

#include "lattice/lattice.h"
#include "simd/simd.h"

typedef enum { HK_BACKEND_AUTO, HK_BACKEND_CPU, HK_BACKEND_CUDA } hk_backend;
typedef enum { HK_METHOD_AUTO, HK_METHOD_LABEL, HK_METHOD_INVADE, HK_METHOD_NEWMAN_ZIFF } hk_method;
typedef enum { HK_SPLIT_AUTO, HK_SPLIT_SAMPLES, HK_SPLIT_LATTICE } hk_sharing;
extern const char *const hk_method_names[];

/* Zero means automatic, or off. */
typedef struct {
  hk_backend backend;
  hk_method method;
  hk_simd simd;
  hk_sharing split;
  uint32_t slab_depth;
  uint64_t memory; /* on the host, and on a device */
  uint64_t verify_every;
  uint32_t gpu_sharers; /* not an option; see hk_engine_request */
  bool narrow;          /* only for checks; see hk_engine_request */
} hk_settings;

/* Returns `threads`, or for 0 the number of cores that this process may use. */
uint64_t hk_threads_meant(uint64_t threads);

/* Returns whether invasion from a face can find where samples of this type span. */
static inline bool hk_can_invade(const hk_lattice_type *type) {
  return type->boundary != HK_TORUS && !hk_needs_graph(type);
}

/* Fails if the settings ask for invasion, which finds spanning but no clusters. */
hk_status hk_require_labelling(const hk_settings *settings);

/* Fails if the settings ask for a GPU, and the CUDA labeller cannot take this lattice type. */
hk_status hk_require_backend(const hk_settings *settings, const hk_lattice_type *type);

/* Data that can spill to disk get one part in so many of the memory: a worker's provisional labels
 * and sites for a second pass one part, and the table of clusters another. */
enum { HK_SPILL_SHARE = 8 };

/* Returns the bytes of host memory for one of `processes` that share this machine. */
uint64_t hk_settings_host_memory(const hk_settings *settings, int processes);

#endif
