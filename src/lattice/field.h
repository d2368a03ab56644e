/* The random field: one fixed 32-bit value for every site of every sample. It comes from the
 * counter-based generator Philox4x32-10 (Salmon et al., SC11), as cuRAND has it, so any engine can
 * compute any site in any order. Stored results depend on it, so it never changes. */
#ifndef HK_LATTICE_FIELD_H
#define HK_LATTICE_FIELD_H

#include <stdint.h>

#define HK_MAX_SAMPLES (UINT64_C(1) << 40)
#define HK_FULL_CUTOFF (UINT64_C(1) << 32)

/* The constants of Salmon, Moraes, Dror and Shaw (SC11). */
#define HK_PHILOX_M0 0xD2511F53U
#define HK_PHILOX_M1 0xCD9E8D57U
#define HK_PHILOX_W0 0x9E3779B9U
#define HK_PHILOX_W1 0xBB67AE85U
enum { HK_PHILOX_ROUNDS = 10, HK_BLOCK_SITES = 4 };

/* One sample at one p. A site is occupied when its value is below `cutoff`. */
typedef struct {
  uint64_t seed, subsequence, cutoff;
} hk_draw;

/* Returns the cutoff of an occupation probability: floor(p * 2^32). */
static inline uint64_t hk_cutoff(double p) {
  return (uint64_t)(p * (double)HK_FULL_CUTOFF);
}

/* Returns the draw of one sample. The lattice's `length` along axis 0 enters, so that lattices of
 * different sizes are independent. */
static inline hk_draw hk_draw_of(uint64_t seed, uint32_t length, uint64_t sample, uint64_t cutoff) {
  const hk_draw draw = {seed, length * HK_MAX_SAMPLES + sample, cutoff};
  return draw;
}

/* A site's bond of this number has the site's value in the field of another seed. */
#define HK_BOND_SEED(seed, number) ((seed) + ((uint64_t)(number) + 1) * 0x9E3779B97F4A7C15U)

/* Computes the values of the sites 4 * block to 4 * block + 3. */
static inline void hk_field_block(const hk_draw *draw, uint64_t block,
                                  uint32_t values[HK_BLOCK_SITES]) {
  uint32_t x0 = (uint32_t)block, x1 = (uint32_t)(block >> 32);
  uint32_t x2 = (uint32_t)draw->subsequence, x3 = (uint32_t)(draw->subsequence >> 32);
  uint32_t key0 = (uint32_t)draw->seed, key1 = (uint32_t)(draw->seed >> 32);
  for (int round = 0; round < HK_PHILOX_ROUNDS; round++) {
    const uint64_t product0 = (uint64_t)HK_PHILOX_M0 * x0, product1 = (uint64_t)HK_PHILOX_M1 * x2;
    x0 = (uint32_t)(product1 >> 32) ^ x1 ^ key0;
    x1 = (uint32_t)product1;
    x2 = (uint32_t)(product0 >> 32) ^ x3 ^ key1;
    x3 = (uint32_t)product0;
    key0 += HK_PHILOX_W0;
    key1 += HK_PHILOX_W1;
  }
  values[0] = x0;
  values[1] = x1;
  values[2] = x2;
  values[3] = x3;
}

/* Returns the value of one site. */
static inline uint32_t hk_field_value(const hk_draw *draw, uint64_t site) {
  uint32_t values[HK_BLOCK_SITES];
  hk_field_block(draw, site / HK_BLOCK_SITES, values);
  return values[site % HK_BLOCK_SITES];
}

#endif
