/*
 * Vectors of 64-bit lanes. The kernel is built once for each instruction set, and all that differs
 * between the two is in the header chosen here. Both compute on integers alone, so no rounding
 * mode and no floating-point flag of the compiler can change a result.
 *
 * Each header gives:
 *   LANES, vec       the lanes, on which C's operators work one by one
 *   LIMB_BITS, limb  the size of a limb, and the type that stores one
 *   STRIP            the rows of a product that fit the processor's registers at once
 *   MAX_LIMBS        enough for the square of a 4096-bit key, in whole strips
 *   MAX_ROWS         the products of limbs that a column can take, in whole strips
 *   low, high        a sum plus the part of x * y that stays in its column, or goes to the next
 *   quotient         the limb q = x * inverse modulo 2^LIMB_BITS
 *   cleared          (x + q * m) / 2^LIMB_BITS, where that is a whole number
 *   gather4          four limbs of each of LANES numbers, as four vectors; scatter4 is its inverse
 */
#pragma once
#include <immintrin.h>
#include <stdint.h>
#include <string.h>

/* Only functions so marked use the instructions, so that any x86-64 can ask whether it has them. */
#define VECTOR __attribute__((target(FEATURES)))
#define INLINE static inline __attribute__((always_inline)) VECTOR
#define EACH(i, n) _Pragma("GCC unroll 12") for (size_t i = 0; i < n; i++)
#define LIMB_MASK ((UINT64_C(1) << LIMB_BITS) - 1)

#if defined(KERNEL_IFMA)
#include "lanes_ifma.h"
#elif defined(KERNEL_AVX2)
#include "lanes_avx2.h"
#else
#error "define KERNEL_IFMA or KERNEL_AVX2"
#endif

INLINE vec every(uint64_t x) { return (vec){0} + x; }

/* Spare lanes repeat the last item. They compute and write what it does, so nothing is masked. */
static inline size_t clamp(size_t item, size_t count) { return item < count ? item : count - 1; }
