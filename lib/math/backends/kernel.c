/*
 * Montgomery products, one to each lane of a vector (lanes.h). kernel.ts is the only caller, and
 * checks every length and register number first. Nothing here allocates or keeps state, so threads
 * can share it.
 *
 * Limbs. A number is L limbs of B bits, lowest first. L is a multiple of STRIP with 4m <= R, where
 * m is the odd modulus and R = 2^(BL). A register holds x as xR modulo m, its limbs side by side.
 * To compute, LANES registers are transposed, so that vector i holds limb i of them all. Lanes
 * never meet: the code reads as the arithmetic of one number.
 *
 * Carries. Products of limbs add up in 2L columns of 64 bits, and carries wait for one last pass.
 * No column overflows, as none ever holds more than MAX_ROWS + 3 products, and under 2^41 besides:
 *  - At most three L x L products meet in a column: two for a second digit (below), and the
 *    reduction's. A doubled one counts as two.
 *  - Each puts at most MAX_ROWS / 3 products into a column within that distance of either end.
 *  - The columns between are crowded. `thin` takes them below 2^B + 2^(64 - B) after every MAX_ROWS
 *    rows and after each whole product, which is before any doubling. Only a square brings more
 *    than its rows: three products at first, and one after the doubling.
 *  - The rest is two limbs, and at most 16 carries, each below 2^(64 - B) and at most doubled.
 * With IFMA no column is crowded, and with AVX2 none is in the powers of a 1024-bit key's owner.
 *
 * No final subtraction. Registers hold values below 2m, not m. The reduction adds qm, with q < R,
 * and divides by R. So a product is below (4m^2 + Rm) / R <= 2m, as 4m <= R: a register again.
 *
 * Squares. Paillier's moduli are squares. For a modulus m^2, a register holds xR as two digits,
 * x0 + x1 * m, each of L limbs and below 2m. Reducing x0 * y0 gives x0 * y0 = tR - qm, and so
 *
 *     xy / R  =  t + ((x0 * y1 + x1 * y0 - q) / R modulo m) * m      modulo m^2.
 *
 * That is three products and two reductions at half the length: 5/8 of the work. Here 16m <= R, so
 * that the second digit is below (8m^2 + R + m + Rm) / R <= 2m.
 */
#include "lanes.h"

/* One modulus and its registers, in memory that the caller owns. */
typedef struct {
  uint64_t limbs;   /* L */
  uint64_t size;    /* the limbs of a register: L, or 2L for two digits */
  uint64_t words;   /* of 64 bits, in a number as it crosses, big-endian */
  uint64_t inverse; /* -1/m modulo 2^B */
  limb rows[];      /* m; 1 - R modulo m; the factor that loading applies; the registers */
} bank;

/* The bank's constants, in every lane. */
typedef struct {
  size_t limbs, size;
  vec inverse;
  vec m[MAX_LIMBS];
  vec offset[MAX_LIMBS / 2];
} ring;

/* register[into] = register[left] * register[right] */
typedef struct {
  uint32_t into, left, right;
} step;

/* ---- Arithmetic on a number in each lane ---- */

/* t[0..2) += x * y */
INLINE void add_product(vec *t, vec x, vec y) {
  t[0] = low(t[0], x, y);
  t[1] = high(t[1], x, y);
}

/*
 * t[0..n + STRIP) += x[0..STRIP) * y[0..n), where c stands in for t[0..STRIP). It is a window that
 * slides along t, so that a column is loaded and stored once for all the strip's rows.
 */
INLINE void slide(vec *t, vec c[STRIP], const vec x[STRIP], const vec *y, size_t n) {
  for (const vec *end = y + n; y < end; y += STRIP, t += STRIP) {
    EACH(j, STRIP) {
      const vec v = y[j];
      t[j] = low(c[0], x[0], v);
      EACH(k, STRIP - 1) c[k] = low(high(c[k + 1], x[k], v), x[k + 1], v);
      c[STRIP - 1] = high(t[j + STRIP], x[STRIP - 1], v);
    }
  }
  EACH(k, STRIP) t[k] = c[k];
}

/* t[0..n + STRIP) += a[0..STRIP) * y[0..n) */
INLINE void add_strip(vec *t, const vec *a, const vec *y, size_t n) {
  vec c[STRIP], x[STRIP];
  EACH(k, STRIP) c[k] = t[k], x[k] = a[k];
  slide(t, c, x, y, n);
}

INLINE void clear(vec *t, size_t n) {
  for (size_t i = 0; i < n; i++) t[i] = every(0);
}

/* Of the 2n columns t, each crowded one from `first` on hands its carry to the next. */
INLINE void thin(vec *t, size_t first, size_t n) {
  const size_t margin = MAX_ROWS / 3;
  if (margin >= MAX_LIMBS || n <= margin) return;
  vec carry = every(0);
  size_t i = first > margin ? first : margin;
  for (; i < 2 * n - margin; i++) {
    const vec column = t[i];
    t[i] = (column & LIMB_MASK) + carry;
    carry = column >> LIMB_BITS;
  }
  t[i] += carry;
}

/* Whether the columns have no room for the strip that starts at this row. */
INLINE int full(size_t row) { return MAX_ROWS < MAX_LIMBS && row > 0 && row % MAX_ROWS == 0; }

/* t[0..2n) += a * b */
static VECTOR void add_full(vec *t, const vec *a, const vec *b, size_t n) {
  for (size_t i = 0; i < n; i += STRIP) {
    if (full(i)) thin(t, 0, n);
    add_strip(t + i, a + i, b, n);
  }
  thin(t, 0, n);
}

/* t[0..2n) = a * a. Each a[i] * a[j] with i < j is computed once and doubled. */
static VECTOR void set_square(vec *t, const vec *a, size_t n) {
  for (size_t i = 0; i < n; i += STRIP) {
    vec block[2 * STRIP];
    EACH(k, 2 * STRIP) block[k] = every(0);
    EACH(j, STRIP) EACH(k, j) add_product(block + j + k, a[i + j], a[i + k]);
    EACH(k, 2 * STRIP) t[2 * i + k] = block[k];
  }
  for (size_t i = 0; i + STRIP < n; i += STRIP) {
    if (full(i)) thin(t, 0, n);
    add_strip(t + 2 * i + STRIP, a + i, a + i + STRIP, n - i - STRIP);
  }
  thin(t, 0, n);
  for (size_t i = 0; i < n; i++) {
    t[2 * i] = low(t[2 * i] + t[2 * i], a[i], a[i]);
    t[2 * i + 1] = high(t[2 * i + 1] + t[2 * i + 1], a[i], a[i]);
  }
}

/* Turns columns into limbs. */
INLINE void carry_through(vec *out, const vec *t, size_t n) {
  vec column = every(0);
  for (size_t i = 0; i < n; i += STRIP) {
    EACH(k, STRIP) {
      column = t[i + k] + (column >> LIMB_BITS);
      out[i + k] = column & LIMB_MASK;
    }
  }
}

/* Adds to a column what q[0..rows) * m[1..STRIP) puts at this place. */
INLINE vec add_corner(vec column, size_t place, const vec *q, size_t rows, const vec *m) {
  EACH(j, rows) {
    if (place - j >= 2 && place - j <= STRIP) column = high(column, q[j], m[place - j - 1]);
    if (place - j < STRIP) column = low(column, q[j], m[place - j]);
  }
  return column;
}

/* Finds the limbs of q that clear t[0..STRIP), and puts them in those columns' place. */
INLINE void find_quotients(const ring *r, vec *t) {
  vec q[STRIP], carry = every(0);
  EACH(k, STRIP) {
    const vec column = add_corner(t[k], k, q, k, r->m) + carry;
    t[k] = q[k] = quotient(column, r->inverse);
    carry = cleared(column, q[k], r->m[0]);
  }
  t[STRIP] += carry;
}

/* Adds the rest of those limbs' product with m to the columns above. */
INLINE void add_multiple(const ring *r, vec *t) {
  vec q[STRIP], c[STRIP];
  EACH(k, STRIP) q[k] = t[k];
  EACH(k, STRIP) c[k] = add_corner(t[STRIP + k], STRIP + k, q, STRIP, r->m);
  slide(t + STRIP, c, q, r->m + STRIP, r->limbs - STRIP);
}

/*
 * out = t / R as a register, where each digit of t has 2L columns: (t + qm) / R for each. Each limb
 * of q waits for the one before, so the digits take turns, and one's sums fill the other's waits.
 */
static VECTOR void divide(const ring *r, vec *out, vec *t) {
  const size_t n = r->limbs;
  const int two = r->size > n;
  vec *second = t + 2 * n;
  find_quotients(r, t);
  for (size_t i = 0, next = STRIP; i < n; i = next, next += STRIP) {
    if (two) {
      /* Modulo m, -q is (R - 1 - q) + (1 - R), of which neither part is negative. */
      EACH(k, STRIP) second[i + k] += (t[i + k] ^ LIMB_MASK) + r->offset[i + k];
      find_quotients(r, second + i);
    }
    add_multiple(r, t + i);
    if (full(next)) thin(t, next, n);
    if (next < n) find_quotients(r, t + next);
    if (two) {
      add_multiple(r, second + i);
      if (full(next)) thin(second, next, n);
    }
  }
  carry_through(out, t + n, n);
  if (two) carry_through(out + n, second + n, n);
}

/* out = a * b / R. The three may be the same. */
static VECTOR void multiply(const ring *r, vec *out, const vec *a, const vec *b) {
  const size_t n = r->limbs;
  vec t[2 * MAX_LIMBS];
  clear(t, 2 * r->size);
  add_full(t, a, b, n);
  if (r->size > n) {
    add_full(t + 2 * n, a, b + n, n);
    add_full(t + 2 * n, a + n, b, n);
  }
  divide(r, out, t);
}

static VECTOR void square(const ring *r, vec *out, const vec *a) {
  const size_t n = r->limbs;
  vec t[2 * MAX_LIMBS];
  set_square(t, a, n);
  if (r->size > n) {
    clear(t + 2 * n, 2 * n);
    add_full(t + 2 * n, a, a + n, n);
    for (size_t i = 2 * n; i < 4 * n; i++) t[i] += t[i];
  }
  divide(r, out, t);
}

/* ---- Between registers and lanes ---- */

static limb *register_at(bank *b, size_t index) {
  return b->rows + 2 * b->limbs + (1 + index) * b->size;
}

INLINE void broadcast(vec *out, const limb *limbs, size_t n) {
  for (size_t i = 0; i < n; i++) out[i] = every(limbs[i]);
}

INLINE void open_ring(ring *r, const bank *b) {
  r->limbs = b->limbs;
  r->size = b->size;
  r->inverse = every(b->inverse);
  broadcast(r->m, b->rows, b->limbs);
  broadcast(r->offset, b->rows + b->limbs, b->size - b->limbs);
}

/* Where n is no multiple of four, the last four limbs overlap those before. */
static VECTOR void gather(vec *out, limb *const rows[LANES], size_t n) {
  for (size_t i = 0; i + 4 < n; i += 4) gather4(out + i, rows, i);
  gather4(out + n - 4, rows, n - 4);
}

static VECTOR void scatter(limb *const rows[LANES], const vec *in, size_t n) {
  for (size_t i = 0; i + 4 < n; i += 4) scatter4(rows, i, in + i);
  scatter4(rows, n - 4, in + n - 4);
}

static void consecutive(limb *rows[LANES], bank *b, size_t first, size_t count) {
  for (size_t k = 0; k < LANES; k++) rows[k] = register_at(b, first + clamp(k, count));
}

/* ---- Between bytes and limbs ---- */

static void to_limbs(const bank *b, limb *limbs, size_t n, const uint8_t *bytes) {
  /* Little-endian, with room to read a whole word at the last limb. */
  uint64_t number[MAX_LIMBS * LIMB_BITS / 64 + 2];
  for (size_t i = 0; i <= n * LIMB_BITS / 64 + 1; i++) {
    uint64_t word = 0;
    if (i < b->words) memcpy(&word, bytes + 8 * (b->words - 1 - i), 8);
    number[i] = __builtin_bswap64(word);
  }
  for (size_t i = 0, bit = 0; i < n; i++, bit += LIMB_BITS) {
    uint64_t word;
    memcpy(&word, (uint8_t *)number + bit / 8, 8);
    limbs[i] = word >> bit % 8 & LIMB_MASK;
  }
}

static void to_bytes(const bank *b, uint8_t *bytes, const limb *limbs) {
  uint64_t word = 0;
  for (size_t i = 0, words = b->words, bits = 0; words > 0; i++) {
    const uint64_t next = i < b->size ? limbs[i] : 0;
    word |= next << bits;
    bits += LIMB_BITS;
    if (bits < 64) continue;
    word = __builtin_bswap64(word);
    memcpy(bytes + 8 * --words, &word, 8);
    bits -= 64;
    word = next >> (LIMB_BITS - bits);
  }
}

/* ---- What TypeScript calls ---- */

int kernel_supported(void) {
  __builtin_cpu_init();
  return SUPPORTED;
}

/* What the caller needs to lay out a bank, and to fill the lanes. */
void kernel_shape(uint32_t shape[6]) {
  const uint32_t ours[6] = {LANES, LIMB_BITS, sizeof(limb), STRIP, MAX_LIMBS, sizeof(bank)};
  memcpy(shape, ours, sizeof ours);
}

/* `constants` holds m, 1 - R modulo m, and R^2 modulo m or else the two digits of R^3 modulo m^2. */
void kernel_prepare(bank *b, uint32_t limbs, uint32_t digits, uint32_t words,
                    const uint8_t *constants) {
  b->limbs = limbs;
  b->size = limbs * digits;
  b->words = words;
  for (size_t i = 0; i < 2 + digits; i++) {
    to_limbs(b, b->rows + i * limbs, limbs, constants + i * 8 * words);
  }
  /* An odd number is its own inverse to 3 bits, and each of Newton's steps doubles them. */
  uint64_t inverse = b->rows[0];
  for (int i = 0; i < 5; i++) inverse *= 2 - b->rows[0] * inverse;
  b->inverse = -inverse & LIMB_MASK;
}

/* Puts `count` numbers below the modulus into the registers from `first` on. */
VECTOR void kernel_load(bank *b, uint32_t first, uint32_t count, const uint8_t *bytes) {
  ring r;
  vec t[2 * MAX_LIMBS], factor[MAX_LIMBS], x[MAX_LIMBS];
  limb *rows[LANES];
  open_ring(&r, b);
  broadcast(factor, b->rows + 2 * r.limbs, r.size);
  for (size_t done = 0; done < count; done += LANES) {
    consecutive(rows, b, first + done, count - done);
    for (size_t k = 0; k < LANES && done + k < count; k++) {
      to_limbs(b, rows[k], r.size, bytes + (done + k) * 8 * b->words);
    }
    if (r.size == r.limbs) {
      gather(x, rows, r.size);
    } else {
      /* Taken as one long first digit, the number is split by a division, which `factor` undoes. */
      gather(t, rows, r.size);
      clear(t + r.size, r.size);
      divide(&r, x, t);
    }
    multiply(&r, x, x, factor);
    scatter(rows, x, r.size);
  }
}

/*
 * Writes the values of the `count` registers in `which`. Divided by R, a first digit is at most m
 * and a second m + 1. So a value fits its words, and is seldom, but can be, the modulus or above.
 */
VECTOR void kernel_read(bank *b, const uint32_t *which, uint32_t count, uint8_t *bytes) {
  ring r;
  vec t[2 * MAX_LIMBS], x[MAX_LIMBS];
  limb plain[LANES][MAX_LIMBS], *rows[LANES], *results[LANES];
  open_ring(&r, b);
  const size_t n = r.limbs;
  for (size_t done = 0; done < count; done += LANES) {
    for (size_t k = 0; k < LANES; k++) {
      rows[k] = register_at(b, which[clamp(done + k, count)]);
      results[k] = plain[k];
    }
    gather(x, rows, r.size);
    clear(t, 2 * r.size);
    for (size_t at = 0; at < r.size; at += n) memcpy(t + 2 * at, x + at, n * sizeof(vec));
    divide(&r, x, t);
    if (r.size > n) {
      memcpy(t, x, n * sizeof(vec));
      clear(t + n, n);
      add_full(t, x + n, r.m, n);
      carry_through(x, t, r.size);
    }
    scatter(results, x, r.size);
    for (size_t k = 0; k < LANES && done + k < count; k++) {
      to_bytes(b, bytes + (done + k) * 8 * b->words, plain[k]);
    }
  }
}

/* How many steps from the first can run at once: none may touch what an earlier one writes. */
INLINE size_t independent(const step *steps, size_t count) {
  for (size_t k = 1;; k++) {
    if (k == LANES || k == count) return k;
    const step s = steps[k];
    for (size_t j = 0; j < k; j++) {
      if (steps[j].into == s.into || steps[j].into == s.left || steps[j].into == s.right) return k;
    }
  }
}

/* Has the effect of the steps taken in order. Neighbours that are independent share a product. */
VECTOR void kernel_multiply(bank *b, const step *steps, uint32_t count) {
  ring r;
  vec x[MAX_LIMBS], y[MAX_LIMBS];
  limb *into[LANES], *left[LANES], *right[LANES];
  open_ring(&r, b);
  while (count > 0) {
    const size_t together = independent(steps, count);
    int squares = 1;
    for (size_t k = 0; k < LANES; k++) {
      const step s = steps[clamp(k, together)];
      into[k] = register_at(b, s.into);
      left[k] = register_at(b, s.left);
      right[k] = register_at(b, s.right);
      squares &= s.left == s.right;
    }
    steps += together;
    count -= (uint32_t)together;
    /* Tables outgrow the cache, so the next factors are fetched during this product. */
    for (size_t k = 0; k < LANES && k < count; k++) {
      const limb *next = register_at(b, steps[k].right);
      for (size_t i = 0; i < r.size; i += 64 / sizeof(limb)) __builtin_prefetch(next + i);
    }
    gather(x, left, r.size);
    if (squares) {
      square(&r, x, x);
    } else {
      gather(y, right, r.size);
      multiply(&r, x, x, y);
    }
    scatter(into, x, r.size);
  }
}

/*
 * Raises the `count` registers from `first` on to one power, in place and without leaving the
 * lanes, by a sliding window. The exponent is `length` bits, one to a byte, from its highest 1 down.
 */
VECTOR void kernel_raise(bank *b, uint32_t first, uint32_t count, const uint8_t *bits,
                         uint32_t length) {
  ring r;
  vec x[MAX_LIMBS], table[16 * MAX_LIMBS]; /* x^d, for an odd d, starts at d / 2 * n */
  limb *rows[LANES];
  open_ring(&r, b);
  const size_t n = r.size, window = length > 240 ? 5 : length > 80 ? 4 : length > 24 ? 3 : 1;
  for (size_t done = 0; done < count; done += LANES) {
    consecutive(rows, b, first + done, count - done);
    gather(table, rows, n);
    if (window > 1) square(&r, x, table);
    for (size_t i = 1; i < 1u << (window - 1); i++) multiply(&r, table + i * n, table + (i - 1) * n, x);
    for (size_t start = 0, end; start < length; start = end) {
      /* A lone 0, or the longest run within the window that starts and ends with 1. */
      size_t digit = 0;
      end = bits[start] ? clamp(start + window, length + 1) : start + 1;
      while (end > start + 1 && !bits[end - 1]) end--;
      for (size_t i = start; i < end; i++) {
        digit = 2 * digit + bits[i];
        if (start > 0) square(&r, x, x);
      }
      if (start == 0) memcpy(x, table + digit / 2 * n, n * sizeof(vec));
      else if (digit > 0) multiply(&r, x, x, table + digit / 2 * n);
    }
    scatter(rows, x, n);
  }
}
