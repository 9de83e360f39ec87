/*
 * An element modulo p = 2^255 - 19, the field of X25519 and Ed25519, in each lane. No branch and no
 * address depends on a value.
 *
 * An element is five limbs of 51 bits with IFMA, and ten of 26 and 25 bits in turn with AVX2. It is
 * tight if each limb of w bits is below 2^w + 2^15, as after a product or a carry. A factor must be
 * tight, or the sum or difference of two that are. What is subtracted or encoded must be tight.
 */
#pragma once
#include "lanes.h"

#define PIECES (LIMB_BITS > 51 ? 5 : 10)
#define START(i) ((255 * (i) + PIECES - 1) / PIECES)
#define WIDTH(i) (START((i) + 1) - START(i))
#define MASK(i) ((UINT64_C(1) << WIDTH(i)) - 1)

typedef struct {
  vec limb[PIECES];
} element;

/* For limbs below 2^(w + 10). All carry at once, and the top one comes round, as 2^255 = 19. */
INLINE element carry(element x) {
  element out;
  EACH(i, PIECES) {
    const size_t below = (i + PIECES - 1) % PIECES;
    const vec own = x.limb[i] & MASK(i), in = x.limb[below] >> WIDTH(below);
    out.limb[i] = i == 0 ? low(own, in, every(19)) : own + in;
  }
  return out;
}

/* IFMA reads only 52 bits of a factor, so there every sum carries. AVX2 has room to wait. */
INLINE element as_factor(element x) { return PIECES == 5 ? carry(x) : x; }
INLINE element tight(element x) { return PIECES == 5 ? x : carry(x); }

INLINE element plus(element x, element y) {
  EACH(i, PIECES) x.limb[i] += y.limb[i];
  return as_factor(x);
}

/* Adding 2p, whose limbs exceed any of y's, keeps every limb positive. */
INLINE element minus(element x, element y) {
  EACH(i, PIECES) x.limb[i] += 2 * (i == 0 ? MASK(i) - 18 : MASK(i)) - y.limb[i];
  return as_factor(x);
}

#ifdef KERNEL_IFMA

/* IFMA splits a product at bit 52, so a high half counts twice. A column stays below 15 * 2^52. */
INLINE element times(element x, element y) {
  vec lows[10] = {0}, highs[10] = {0};
  EACH(i, 5) EACH(j, 5) {
    lows[i + j] = low(lows[i + j], x.limb[i], y.limb[j]);
    highs[i + j + 1] = high(highs[i + j + 1], x.limb[i], y.limb[j]);
  }
  EACH(k, 10) lows[k] += highs[k] + highs[k];
  EACH(k, 5) x.limb[k] = lows[k] + 19 * lows[k + 5];
  return carry(x);
}

INLINE element squared(element x) { return times(x, x); }

#else

/*
 * Two odd limbs meet one bit above their column, so their product counts twice. What passes 2^255
 * counts 19 times. A factor's limb is below 3.01 * 2^w, so 19 times it fits 32 bits. A column is
 * below 125 * 3.01^2 * 2^52 < 2^63, and the last, which has no 19 in it, below 2^58. So what comes
 * round is below 2^38, and limb 1 gains at most 2^12 from it.
 */
INLINE element product(const element *x, const element *y, int same) {
  element out;
  vec wrapped[10], over = every(0);
  EACH(j, 10) wrapped[j] = whole(y->limb[j], every(19));
  EACH(k, 10) {
    vec column = every(0);
    EACH(i, 10) {
      const size_t j = (10 + k - i) % 10;
      if (same && i > j) continue;
      const vec factor = x->limb[i] << ((i & j & 1) + (same && i < j));
      column = low(column, factor, i > k ? wrapped[j] : y->limb[j]);
    }
    column += over;
    out.limb[k] = column & MASK(k);
    over = column >> WIDTH(k);
  }
  over = out.limb[0] + 19 * over;
  out.limb[0] = over & MASK(0);
  out.limb[1] += over >> WIDTH(0);
  return out;
}

/* These are too long to repeat at each use, and an element is too long to copy into a call. */
#define CALLED static __attribute__((noinline, pure)) VECTOR
CALLED element product_at(const element *x, const element *y) { return product(x, y, 0); }
CALLED element square_at(const element *x) { return product(x, x, 1); }
INLINE element times(element x, element y) { return product_at(&x, &y); }
INLINE element squared(element x) { return square_at(&x); }

#endif

INLINE element small(uint64_t value) { return (element){.limb = {every(value)}}; }

/* x^(2^count) * y */
static VECTOR element squared_times(element x, int count, element y) {
  while (count-- > 0) x = squared(x);
  return times(x, y);
}

/* The power of x whose exponent is `ones` ones in binary. */
static VECTOR element all_ones(element x, int ones) {
  if (ones == 1) return x;
  if (ones % 2 == 1) return squared_times(all_ones(x, ones - 1), 1, x);
  const element half = all_ones(x, ones / 2);
  return squared_times(half, ones / 2, half);
}

/* x^(p - 2). The exponent is 250 ones, then 01, then 011. */
INLINE element inverse(element x) {
  return squared_times(squared_times(all_ones(x, 250), 2, x), 3, all_ones(x, 2));
}

/* Reads `count` numbers of 32 bytes, little-endian and `stride` apart. Bit 255 is ignored. */
INLINE element decode(const uint8_t *bytes, size_t stride, size_t count) {
  uint64_t limbs[PIECES][LANES];
  for (size_t lane = 0; lane < LANES; lane++) {
    EACH(i, PIECES) {
      /* The last limbs are read from byte 24, to stay inside the number. */
      const size_t byte = clamp(START(i) / 8, 25);
      uint64_t word;
      memcpy(&word, bytes + stride * clamp(lane, count) + byte, 8);
      limbs[i][lane] = word >> (START(i) - 8 * byte) & MASK(i);
    }
  }
  element x;
  memcpy(&x, limbs, sizeof x);
  return x;
}

/* Writes the one value below p. As the limbs hold less than 2p, that is x, or x + 19 - 2^255. */
INLINE void encode(uint8_t *bytes, size_t stride, size_t count, element value) {
  uint64_t limbs[PIECES][LANES];
  memcpy(limbs, &value, sizeof value);
  for (size_t lane = 0; lane < LANES && lane < count; lane++) {
    uint64_t over = 19, words[4] = {0};
    EACH(i, PIECES) over = (limbs[i][lane] + over) >> WIDTH(i);
    over *= 19;
    EACH(i, PIECES) {
      over += limbs[i][lane];
      const size_t word = START(i) / 64, bit = START(i) % 64;
      words[word] |= (over & MASK(i)) << bit;
      if (bit + WIDTH(i) > 64) words[word + 1] |= (over & MASK(i)) >> (64 - bit);
      over >>= WIDTH(i);
    }
    memcpy(bytes + stride * lane, words, 32);
  }
}
