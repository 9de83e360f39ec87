/** κ: a mask is this many bits longer than what it hides, and a challenge has this many bits. */
export const KAPPA = 80;

/** An accepted Paillier modulus has no factor below 2^SMALL_FACTOR_BITS. */
export const SMALL_FACTOR_BITS = 16;
