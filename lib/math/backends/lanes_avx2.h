/* AVX2, which multiplies 32 x 32 bits to 64. A whole product stays in its column. */
#define FEATURES "avx2"
#define SUPPORTED __builtin_cpu_supports("avx2")

#define LANES 4
/* Three strips of these limbs hold 522 bits, so the usual sizes of key waste little. */
#define LIMB_BITS 29
#define STRIP 6
#define MAX_LIMBS 288
/* A product is below 2^58, so a word holds 64. That leaves room for three more, and the carries. */
#define MAX_ROWS 60

typedef uint64_t vec __attribute__((vector_size(32)));
typedef uint32_t limb;

/* Only 32 bits of x and y are read. */
INLINE vec whole(vec x, vec y) { return (vec)_mm256_mul_epu32((__m256i)x, (__m256i)y); }

INLINE vec low(vec sum, vec x, vec y) {
  sum += whole(x, y);
  /* Keeps the compiler from regrouping the sums, for which there are too few registers. */
  __asm__("" : "+x"(sum));
  return sum;
}
INLINE vec high(vec sum, vec x, vec y) { return (void)x, (void)y, sum; }

INLINE vec quotient(vec x, vec inverse) { return whole(x, inverse) & LIMB_MASK; }
INLINE vec cleared(vec x, vec q, vec m) { return (x + whole(q, m)) >> LIMB_BITS; }

/* Limbs move in pairs, one pair to a lane. */
INLINE void gather4(vec *out, limb *const rows[LANES], size_t at) {
  const __m256i even = _mm256_loadu2_m128i((void *)(rows[2] + at), (void *)(rows[0] + at));
  const __m256i odd = _mm256_loadu2_m128i((void *)(rows[3] + at), (void *)(rows[1] + at));
  const vec first = (vec)_mm256_unpacklo_epi64(even, odd);
  const vec second = (vec)_mm256_unpackhi_epi64(even, odd);
  out[0] = first & LIMB_MASK, out[1] = first >> 32;
  out[2] = second & LIMB_MASK, out[3] = second >> 32;
}

INLINE void scatter4(limb *const rows[LANES], size_t at, const vec *in) {
  const __m256i first = (__m256i)(in[0] | in[1] << 32), second = (__m256i)(in[2] | in[3] << 32);
  const __m256i even = _mm256_unpacklo_epi64(first, second);
  const __m256i odd = _mm256_unpackhi_epi64(first, second);
  _mm256_storeu2_m128i((void *)(rows[2] + at), (void *)(rows[0] + at), even);
  _mm256_storeu2_m128i((void *)(rows[3] + at), (void *)(rows[1] + at), odd);
}
