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

typedef uint64_t __m512i __attribute__((vector_size(64)));
typedef uint64_t __m256i __attribute__((vector_size(32)));

/* Little is inlined: the kernel's unrolled loops would take minutes to compile. */
#define always_inline unused
#define PLAIN static __attribute__((noinline, unused))
/*
 * These take and give values, as the instructions do, so they touch none of the kernel's memory.
 * The sanitizers check each operand where the kernel reads it, and each result where it is stored.
 */
#define IN_REGISTERS PLAIN __attribute__((no_sanitize("address", "undefined")))

/* An instruction whose result has `lane` as its element i, of `count`. */
#define LANEWISE(type, count, name, parameters, lane)  \
  IN_REGISTERS type name parameters {                  \
    uint64_t lanes[count];                             \
    _Pragma("GCC unroll 8")                            \
    for (int i = 0; i < count; i++) lanes[i] = lane;   \
    type result;                                       \
    memcpy(&result, lanes, sizeof result);             \
    return result;                                     \
  }
#define EIGHT(...) LANEWISE(__m512i, 8, __VA_ARGS__)
#define FOUR(...) LANEWISE(__m256i, 4, __VA_ARGS__)

#define LOW_52(x) ((uint64_t)(x) << 12 >> 12)
#define PRODUCT ((unsigned __int128)LOW_52(x[i]) * LOW_52(y[i]))

EIGHT(_mm512_madd52lo_epu64, (__m512i sum, __m512i x, __m512i y), sum[i] + LOW_52(PRODUCT))
EIGHT(_mm512_madd52hi_epu64, (__m512i sum, __m512i x, __m512i y), sum[i] + (PRODUCT >> 52))

#define _mm512_setr_epi64(...) ((__m512i){__VA_ARGS__})

EIGHT(_mm512_unpacklo_epi64, (__m512i x, __m512i y), (i & 1 ? y : x)[i & 6])
EIGHT(_mm512_unpackhi_epi64, (__m512i x, __m512i y), (i & 1 ? y : x)[i | 1])
EIGHT(_mm512_permutex2var_epi64, (__m512i x, __m512i from, __m512i y),
      (from[i] & 8 ? y : x)[from[i] & 7])

/* The real instruction leaves the upper half undefined, so here it holds junk. */
EIGHT(_mm512_castsi256_si512, (__m256i x), i < 4 ? x[i] : ~x[i - 4])
EIGHT(_mm512_inserti64x4, (__m512i x, __m256i y, int half), i / 4 == half ? y[i % 4] : x[i])
FOUR(_mm512_castsi512_si256, (__m512i x), x[i])
FOUR(_mm512_extracti64x4_epi64, (__m512i x, int half), x[4 * half + i])

PLAIN __m256i _mm256_loadu_si256(const void *from) {
  __m256i x;
  memcpy(&x, from, sizeof x);
  return x;
}

PLAIN void _mm256_storeu_si256(void *into, __m256i x) { memcpy(into, &x, sizeof x); }
