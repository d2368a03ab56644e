/* Invasion percolation from a face, on the GPU. One block floods one sample from its first slice,
 * through the sites or bonds below an *accept cutoff*. What it meets above that cutoff waits on
 * the perimeter, and the cutoff rises when the flood stalls. */
#ifndef HK_CUDA_INVASION_FLOOD_CUH
#define HK_CUDA_INVASION_FLOOD_CUH

#include "device/kernel.cuh"

/* A site's neighbours are drawn by one of five tables. The first four hold probes, for sites that
 * lie so far into a block of the field; the last holds offsets. */
enum { HK_BY_OFFSETS = HK_BLOCK_SITES, HK_TABLES };
enum { HK_ROW_AXIS = HK_MAX_DIM - 1 };

/* A block of the field with up to four neighbours, all in one row. */
typedef struct {
  hk_room needs; /* of the row */
  uint64_t blocks_on;
  uint32_t wanted;    /* a bit for each of its sites */
  int32_t first_step; /* along the row, to the first of them */
} hk_probe;

/* Serves bonds, and sites next to a side that wraps. */
typedef struct {
  hk_room needs, needs_to_exist;
  hk_site sites_on; /* unless it goes round a side */
  uint64_t seed_added;
  int32_t step[HK_MAX_DIM];
  uint32_t drawn_here; /* a forward bond has its value at this end */
} hk_flood_offset;

/* What a flood can run out of. */
enum { HK_STACK, HK_PERIMETER, HK_ENTERED, HK_STORES };
/* Bits of an outcome, which is 0 while the flood runs. Bit k is for a full store k. */
enum { HK_SPANS = 1 << HK_STORES, HK_NEVER_SPANS = 2 << HK_STORES };

/* Kept from launch to launch. */
typedef struct {
  uint64_t subsequence, accept_cutoff, seeded; /* the last counts sites of the first slice */
  uint32_t held[HK_STORES];
  uint32_t lowest; /* on the perimeter */
  uint32_t outcome;
} hk_flood_state;

typedef struct {
  /* By hk_kernel_axis. */
  uint32_t side[HK_MAX_DIM];
  hk_site stride[HK_MAX_DIM], last_slice;
  bool bonds;
  hk_room needs_for_probes;
  const hk_probe *probes;
  const hk_flood_offset *offsets;
  uint32_t table_start[HK_TABLES], table_size[HK_TABLES];

  uint64_t seed;
  const uint64_t *cutoffs;
  uint32_t cutoff_count, highest; /* no value above that one matters */
  uint32_t rounds;                /* in one launch */

  /* By block. The stack and the perimeter may hold a site several times, also once it is entered.
   */
  hk_flood_state *states;
  uint32_t room[HK_STORES];
  hk_site *stacks, *perimeters;
  uint32_t *perimeter_values;
  hk_wide *entered; /* a hash table of site + 1 */
} hk_flood;

/* A block's shared memory. */
typedef struct {
  hk_flood_state state;
  hk_site sites[HK_BLOCK_THREADS]; /* those entered in this round, by thread */
  hk_room rooms[HK_BLOCK_THREADS];
  uint32_t counts[HK_TABLES], threads[HK_TABLES][HK_BLOCK_THREADS]; /* by table */
} hk_flood_memory;

/* Goes on with each block's flood for some rounds, or until the flood has an outcome. */
__global__ void hk_invade(hk_flood flood);

/* Describes a lattice in `flood`, and fills the two tables of neighbours for the host to upload. */
hk_status hk_tabulate_neighbours(const hk_lattice *lattice, hk_flood *flood, hk_buffer *probes,
                                 hk_buffer *offsets);

#endif
