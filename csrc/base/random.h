/* Seeded random numbers that are the same on every platform: SplitMix64 (Steele, Lea and Flood,
 * "Fast splittable pseudorandom number generators", 2014). */
#pragma once

#include <stdint.h>

/* Any state is a valid seed. */
typedef struct {
    uint64_t state;
} wd_random;

/* Scrambles the bits, one to one. Also serves as a hash. */
static inline uint64_t wd_mix(uint64_t bits) {
    bits = (bits ^ bits >> 30) * 0xbf58476d1ce4e5b9u;
    bits = (bits ^ bits >> 27) * 0x94d049bb133111ebu;
    return bits ^ bits >> 31;
}

/* Uniform in [0, 1). */
static inline double wd_uniform(wd_random *random) {
    random->state += 0x9e3779b97f4a7c15u;
    return (double)(wd_mix(random->state) >> 11) * 0x1p-53;
}

/* Uniform in 0 .. count - 1. */
static inline int wd_below(wd_random *random, int count) {
    return (int)(wd_uniform(random) * count);
}
