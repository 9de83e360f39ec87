/*
 * s * B + h * P on the curve of Ed25519 (RFC 8032), for a signature in each lane, as a user needs
 * for a certificate. Every input is public, so digits may choose addresses.
 *
 * The curve is -x^2 + y^2 = 1 + d x^2 y^2. The formulas are those of Hisil, Wong, Carter and Dawson
 * (2008), which hold for all its points: there is no case to tell apart, and z is never 0.
 */
#include "field25519.h"

/* A job is four numbers of 32 bytes, little-endian, at these offsets: P's x and y, then s and h. */
enum { X = 0, Y = 32, S = 64, H = 96, JOB = 128 };

/* The point (x / z, y / z), with t = xy / z. */
typedef struct {
  element x, y, z, t;
} point;

/* A point as an addition reads it: y - x, y + x, 2z and 2dt. */
typedef struct {
  element difference, sum, z2, t2d;
} addend;

static const uint64_t TWICE_D[4] = {
    0xebd69b9426b2f159, 0x00e0149a8283b156, 0x198e80f2eef3d130, 0x2406d9dc56dffce7};
static const uint64_t BASE_X[4] = {
    0xc9562d608f25d51a, 0x692cc7609525a7b2, 0xc0a4e231fdd6dc5c, 0x216936d3cd6e53fe};
static const uint64_t BASE_Y[4] = {
    0x6666666666666658, 0x6666666666666666, 0x6666666666666666, 0x6666666666666666};

INLINE element constant(const uint64_t words[4]) { return decode((const uint8_t *)words, 0, 1); }

INLINE point affine(element x, element y) { return (point){x, y, small(1), times(x, y)}; }

/* The point (e / g, h / f). */
INLINE point quotients(element e, element f, element g, element h) {
  return (point){times(e, f), times(g, h), times(f, g), times(e, h)};
}

static VECTOR void add_point(point *p, const addend *q) {
  const element a = times(minus(p->y, p->x), q->difference), b = times(plus(p->y, p->x), q->sum);
  const element c = times(p->t, q->t2d), d = times(p->z, q->z2);
  *p = quotients(minus(b, a), minus(d, c), plus(d, c), plus(b, a));
}

INLINE point doubled(point p) {
  const element xx = squared(p.x), yy = squared(p.y), zz = squared(p.z);
  const element sum = plus(p.x, p.y), g = minus(xx, yy), h = plus(xx, yy);
  return quotients(tight(minus(h, squared(sum))), tight(plus(plus(zz, zz), g)), g, h);
}

/* Doubling does not read t, so unrolled, only the last one computes it. */
static VECTOR void multiply_by_16(point *p) { EACH(i, 4) *p = doubled(*p); }

INLINE addend addend_of(point p) {
  return (addend){minus(p.y, p.x), plus(p.y, p.x), plus(p.z, p.z), times(p.t, constant(TWICE_D))};
}

/* table[i] = i * p */
static VECTOR void fill(addend table[16], point p) {
  table[0] = addend_of(affine(small(0), small(1)));
  table[1] = addend_of(p);
  for (size_t i = 2; i < 16; i++) {
    add_point(&p, &table[1]);
    table[i] = addend_of(p);
  }
}

/* Adds, in each lane, the entry that hexadecimal digit `place` of that lane's scalar names. */
static VECTOR void add_entry(point *p, const addend table[16], const uint8_t *scalars, size_t count,
                             size_t place) {
  addend entry;
  for (size_t lane = 0; lane < LANES; lane++) {
    const size_t digit = scalars[JOB * clamp(lane, count) + place / 2] >> place % 2 * 4 & 15;
    EACH(i, sizeof entry / sizeof(vec)) {
      const size_t at = i * sizeof(vec) + 8 * lane;
      memcpy((uint8_t *)&entry + at, (const uint8_t *)&table[digit] + at, 8);
    }
  }
  add_point(p, &entry);
}

/* In each of `count` jobs, replaces P by s * B + h * P. Off the curve, that means nothing. */
VECTOR void kernel_ed25519(uint8_t *jobs, uint32_t count) {
  addend of_base[16], of_point[16];
  fill(of_base, affine(constant(BASE_X), constant(BASE_Y)));
  for (size_t done = 0; done < count; done += LANES) {
    uint8_t *some = jobs + JOB * done;
    const size_t left = count - done;
    fill(of_point, affine(decode(some + X, JOB, left), decode(some + Y, JOB, left)));
    point sum = affine(small(0), small(1));
    for (size_t place = 64; place-- > 0;) {
      multiply_by_16(&sum);
      add_entry(&sum, of_base, some + S, left, place);
      add_entry(&sum, of_point, some + H, left, place);
    }
    const element divisor = inverse(sum.z);
    encode(some + X, JOB, left, times(sum.x, divisor));
    encode(some + Y, JOB, left, times(sum.y, divisor));
  }
}
