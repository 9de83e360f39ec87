/* AVX-512 IFMA, which adds the low or the high 52 bits of a 52 x 52-bit product to a 64-bit word. */
#define FEATURES "avx512f,avx512ifma"
#define SUPPORTED (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512ifma"))

#define LANES 8
#define LIMB_BITS 52
#define STRIP 4
#define MAX_LIMBS 160
/* Each product brings two halves below 2^52, and 2 * 1024 * 2^52 = 2^63. No number is that long. */
#define MAX_ROWS 1024

typedef uint64_t vec __attribute__((vector_size(64)));
typedef uint64_t limb;

/* Only 52 bits of x and y are read. */
INLINE vec low(vec sum, vec x, vec y) {
  return (vec)_mm512_madd52lo_epu64((__m512i)sum, (__m512i)x, (__m512i)y);
}
INLINE vec high(vec sum, vec x, vec y) {
  return (vec)_mm512_madd52hi_epu64((__m512i)sum, (__m512i)x, (__m512i)y);
}

INLINE vec quotient(vec x, vec inverse) { return low((vec){0}, x, inverse); }

/* The low half of q * m rounds x up to a multiple of 2^52, which need not wait for q. */
INLINE vec cleared(vec x, vec q, vec m) { return high((x + LIMB_MASK) >> LIMB_BITS, q, m); }

/* Transposes the 4 x 4 words in the lower halves of v[0..4), and those in the upper halves. */
INLINE void transpose(__m512i v[4]) {
  const __m512i first = _mm512_setr_epi64(0, 1, 8, 9, 4, 5, 12, 13);
  const __m512i second = _mm512_setr_epi64(2, 3, 10, 11, 6, 7, 14, 15);
  const __m512i even01 = _mm512_unpacklo_epi64(v[0], v[1]), odd01 = _mm512_unpackhi_epi64(v[0], v[1]);
  const __m512i even23 = _mm512_unpacklo_epi64(v[2], v[3]), odd23 = _mm512_unpackhi_epi64(v[2], v[3]);
  v[0] = _mm512_permutex2var_epi64(even01, first, even23);
  v[1] = _mm512_permutex2var_epi64(odd01, first, odd23);
  v[2] = _mm512_permutex2var_epi64(even01, second, even23);
  v[3] = _mm512_permutex2var_epi64(odd01, second, odd23);
}

INLINE void gather4(vec *out, limb *const rows[LANES], size_t at) {
  __m512i v[4];
  EACH(k, 4) {
    const __m512i lower = _mm512_castsi256_si512(_mm256_loadu_si256((void *)(rows[k] + at)));
    v[k] = _mm512_inserti64x4(lower, _mm256_loadu_si256((void *)(rows[k + 4] + at)), 1);
  }
  transpose(v);
  EACH(k, 4) out[k] = (vec)v[k];
}

INLINE void scatter4(limb *const rows[LANES], size_t at, const vec *in) {
  __m512i v[4];
  EACH(k, 4) v[k] = (__m512i)in[k];
  transpose(v);
  EACH(k, 4) {
    _mm256_storeu_si256((void *)(rows[k] + at), _mm512_castsi512_si256(v[k]));
    _mm256_storeu_si256((void *)(rows[k + 4] + at), _mm512_extracti64x4_epi64(v[k], 1));
  }
}
