/*
 * The kernel's AVX-512 instructions in plain C, found in place of the compiler's header. With it
 * the unchanged kernel can be tested, slowly, on a processor that lacks them.
 */
#pragma once
#include <stdint.h>
#include <string.h>

/* The compiler may emit no such instruction, and the kernel believes that it has them. */
#define target(features) unused
#define __builtin_cpu_supports(feature) 1

typedef union {
  uint64_t q[8];
  uint32_t d[16];
} __attribute__((aligned(64))) __m512i;
typedef struct {
  uint64_t q[4];
} __m256i;
typedef uint16_t __mmask16;

/* Little is inlined: the kernel's unrolled loops would take minutes to compile. */
#define always_inline unused
#define PLAIN static __attribute__((noinline, unused))
/*
 * These take and give values, as the instructions do, so they touch none of the kernel's memory.
 * The sanitizers check each operand where the kernel reads it, and each result where it is stored.
 */
#define IN_REGISTERS PLAIN __attribute__((no_sanitize("address", "undefined")))

/* An instruction whose result has `lane` as its element i, of `count` in `field`. */
#define LANEWISE(type, field, count, name, parameters, lane) \
  IN_REGISTERS type name parameters {                        \
    type result;                                             \
    _Pragma("GCC unroll 16")                                 \
    for (int i = 0; i < count; i++) result.field[i] = lane;  \
    return result;                                           \
  }
#define EIGHT(...) LANEWISE(__m512i, q, 8, __VA_ARGS__)
#define SIXTEEN(...) LANEWISE(__m512i, d, 16, __VA_ARGS__)
#define FOUR(...) LANEWISE(__m256i, q, 4, __VA_ARGS__)

#define LOW_52(x) ((uint64_t)(x) << 12 >> 12)
#define PRODUCT ((unsigned __int128)LOW_52(x.q[i]) * LOW_52(y.q[i]))

EIGHT(_mm512_madd52lo_epu64, (__m512i sum, __m512i x, __m512i y), sum.q[i] + LOW_52(PRODUCT))
EIGHT(_mm512_madd52hi_epu64, (__m512i sum, __m512i x, __m512i y), sum.q[i] + (PRODUCT >> 52))
EIGHT(_mm512_add_epi64, (__m512i x, __m512i y), x.q[i] + y.q[i])
EIGHT(_mm512_sub_epi64, (__m512i x, __m512i y), x.q[i] - y.q[i])
EIGHT(_mm512_and_si512, (__m512i x, __m512i y), x.q[i] & y.q[i])
EIGHT(_mm512_xor_si512, (__m512i x, __m512i y), x.q[i] ^ y.q[i])
EIGHT(_mm512_slli_epi64, (__m512i x, unsigned bits), x.q[i] << bits)
EIGHT(_mm512_srli_epi64, (__m512i x, unsigned bits), x.q[i] >> bits)

EIGHT(_mm512_setzero_si512, (void), 0)
EIGHT(_mm512_set1_epi64, (long long x), x)
SIXTEEN(_mm512_set1_epi32, (int x), x)
#define _mm512_setr_epi64(...) ((__m512i){.q = {__VA_ARGS__}})

EIGHT(_mm512_unpacklo_epi64, (__m512i x, __m512i y), (i & 1 ? y : x).q[i & 6])
EIGHT(_mm512_unpackhi_epi64, (__m512i x, __m512i y), (i & 1 ? y : x).q[i | 1])
EIGHT(_mm512_permutex2var_epi64, (__m512i x, __m512i from, __m512i y),
      (from.q[i] & 8 ? y : x).q[from.q[i] & 7])
SIXTEEN(_mm512_mask_mov_epi32, (__m512i x, __mmask16 mask, __m512i y), (mask >> i & 1 ? y : x).d[i])

/* The real instruction leaves the upper half undefined, so here it holds junk. */
EIGHT(_mm512_castsi256_si512, (__m256i x), i < 4 ? x.q[i] : ~x.q[i - 4])
EIGHT(_mm512_inserti64x4, (__m512i x, __m256i y, int half), i / 4 == half ? y.q[i % 4] : x.q[i])
FOUR(_mm512_castsi512_si256, (__m512i x), x.q[i])
FOUR(_mm512_extracti64x4_epi64, (__m512i x, int half), x.q[4 * half + i])

IN_REGISTERS __mmask16 _mm512_cmpeq_epi32_mask(__m512i x, __m512i y) {
  __mmask16 mask = 0;
  for (int i = 0; i < 16; i++) mask |= (x.d[i] == y.d[i]) << i;
  return mask;
}

PLAIN __m256i _mm256_loadu_si256(const void *from) {
  __m256i x;
  memcpy(&x, from, sizeof x);
  return x;
}

PLAIN void _mm256_storeu_si256(void *into, __m256i x) { memcpy(into, &x, sizeof x); }
