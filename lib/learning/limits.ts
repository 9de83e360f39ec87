/** The most samples that one party may hold. */
export const MAX_SAMPLES = 1_000_000;
export const MAX_FEATURES = 1000;
/** The longest model. V8 keeps a list of numbers flat up to 2²⁵ entries. */
export const MAX_PARAMETERS = 30_000_000;
export const MAX_CLASSES = 1000;
export const MAX_HIDDEN = 10_000;
