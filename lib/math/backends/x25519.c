/*
 * X25519 (RFC 7748) of one secret with a point in each lane, as a user needs for its neighbours.
 * No branch and no address depends on the secret.
 */
#include "field25519.h"

/* Exchanges x and y if `bit` is 1. */
INLINE void swap_if(uint64_t bit, element *x, element *y) {
  EACH(i, PIECES) {
    const vec change = (x->limb[i] ^ y->limb[i]) & -bit;
    x->limb[i] ^= change;
    y->limb[i] ^= change;
  }
}

/* Montgomery's ladder, with the names of the RFC. */
static VECTOR element ladder(const uint8_t k[32], element x1) {
  element x2 = small(1), z2 = small(0), x3 = x1, z3 = small(1);
  uint64_t swapped = 0;
  for (int t = 254; t >= 0; t--) {
    /* Bit 254 is set and the lowest three are cleared, so the ladder also ends unswapped. */
    const uint64_t bit = t == 254 ? 1 : t < 3 ? 0 : k[t / 8] >> t % 8 & 1;
    swap_if(swapped ^ bit, &x2, &x3);
    swap_if(swapped ^ bit, &z2, &z3);
    swapped = bit;
    const element a = plus(x2, z2), b = minus(x2, z2);
    const element da = times(minus(x3, z3), a), cb = times(plus(x3, z3), b);
    const element aa = squared(a), bb = squared(b), e = minus(aa, bb);
    const element sum = plus(da, cb), difference = minus(da, cb);
    x3 = squared(sum);
    z3 = times(x1, squared(difference));
    x2 = times(aa, bb);
    z2 = times(e, plus(aa, times(small(121665), e)));
  }
  return times(x2, inverse(z2));
}

/* Replaces each of `count` points, of 32 bytes, by its product with `secret`. */
VECTOR void kernel_x25519(const uint8_t secret[32], uint8_t *points, uint32_t count) {
  for (size_t done = 0; done < count; done += LANES) {
    uint8_t *some = points + 32 * done;
    encode(some, 32, count - done, ladder(secret, decode(some, 32, count - done)));
  }
}
