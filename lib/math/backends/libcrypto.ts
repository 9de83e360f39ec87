/**
 * SHA-256 and AES from the system's OpenSSL 3. Deno's own AES is many times slower, on long messages
 * and on short ones.
 *
 * @module
 */
import { equalBytes } from "../bytes.ts";
import { type LibraryPaths, macPaths, openLibrary } from "./registers.ts";
import { BUILT_IN, NONCE_BYTES, type Symmetric, TAG_BYTES } from "./symmetric.ts";

const PATHS: LibraryPaths = {
  linux: ["libcrypto.so.3"],
  darwin: macPaths("libcrypto.3.dylib"),
};

const SYMBOLS = {
  OPENSSL_init_crypto: { parameters: ["u64", "pointer"], result: "i32" },
  SHA256_Init: { parameters: ["buffer"], result: "i32" },
  SHA256_Update: { parameters: ["buffer", "buffer", "usize"], result: "i32" },
  SHA256_Final: { parameters: ["buffer", "buffer"], result: "i32" },
  EVP_aes_256_ctr: { parameters: [], result: "pointer" },
  EVP_aes_128_gcm: { parameters: [], result: "pointer" },
  EVP_CIPHER_CTX_new: { parameters: [], result: "pointer" },
  EVP_CIPHER_CTX_ctrl: { parameters: ["pointer", "i32", "i32", "buffer"], result: "i32" },
  EVP_CipherInit_ex: {
    parameters: ["pointer", "pointer", "pointer", "buffer", "buffer", "i32"],
    result: "i32",
  },
  EVP_CipherUpdate: { parameters: ["pointer", "buffer", "buffer", "buffer", "i32"], result: "i32" },
  EVP_CipherFinal_ex: { parameters: ["pointer", "buffer", "buffer"], result: "i32" },
} as const;
type Library = Deno.DynamicLibrary<typeof SYMBOLS>["symbols"];

/** Load no configuration, and free nothing at exit, when workers may still be running. */
const NO_CONFIG_NO_ATEXIT = 0x80n | 0x8_0000n;
const [GET_TAG, SET_TAG] = [0x10, 0x11];
const [DECRYPT, ENCRYPT] = [0, 1];
const BLOCK_BYTES = 16;
const SHA256_STATE_BYTES = 112;

/** Undefined where the library is absent or gives other bytes than Deno, or without `--allow-ffi`. */
export function loadLibcrypto(): Symmetric | undefined {
  const library = openLibrary(PATHS, SYMBOLS);
  try {
    const symmetric = library && symmetricOf(library);
    return symmetric && equalBytes(sampleOf(symmetric), sampleOf(BUILT_IN)) ? symmetric : undefined;
  } catch {
    return undefined;
  }
}

function sampleOf({ sha256, keyStream, seal }: Symmetric): Uint8Array {
  const stream = keyStream(sha256(new Uint8Array(100)));
  return seal(stream(16), stream(NONCE_BYTES), stream(1000));
}

function check(status: number): void {
  if (status !== 1) throw new Error("OpenSSL's libcrypto has failed");
}

/** A short array lives on the heap, and would be moved off it for every call. These stay put. */
function pinned(length: number): Uint8Array {
  return new Uint8Array(new ArrayBuffer(length));
}

/** The library reads a fixed number of bytes, so every length is checked here. */
function copyInto(room: Uint8Array, bytes: Uint8Array): Uint8Array {
  if (bytes.length !== room.length) throw new RangeError(`this takes ${room.length} bytes`);
  room.set(bytes);
  return room;
}

function symmetricOf(ssl: Library): Symmetric {
  check(ssl.OPENSSL_init_crypto(NO_CONFIG_NO_ATEXIT, null));
  const [ctr, gcm] = [ssl.EVP_aes_256_ctr(), ssl.EVP_aes_128_gcm()].map((cipher) => {
    const context = ssl.EVP_CIPHER_CTX_new();
    check(Number(context !== null));
    check(ssl.EVP_CipherInit_ex(context, cipher, null, null, null, ENCRYPT));
    return context;
  });
  const [state, hash, written] = [SHA256_STATE_BYTES, 32, 4].map(pinned);
  const [longKey, counter] = [32, BLOCK_BYTES].map(pinned);
  const [shortKey, iv, tag] = [16, NONCE_BYTES, TAG_BYTES].map(pinned);
  const counterView = new DataView(counter.buffer);

  function update(
    context: Deno.PointerValue,
    into: Uint8Array,
    from: Uint8Array,
    length: number,
  ): void {
    if (length >= 2 ** 31) throw new RangeError(`${length} bytes are too many for one call`);
    if (length > 0) check(ssl.EVP_CipherUpdate(context, into, written, from, length));
  }
  function startGcm(key: Uint8Array, nonce: Uint8Array, direction: number): void {
    check(
      ssl.EVP_CipherInit_ex(
        gcm,
        null,
        null,
        copyInto(shortKey, key),
        copyInto(iv, nonce),
        direction,
      ),
    );
  }

  return {
    sha256(message) {
      check(ssl.SHA256_Init(state));
      check(ssl.SHA256_Update(state, message, BigInt(message.length)));
      check(ssl.SHA256_Final(hash, state));
      return hash.slice();
    },
    // All streams share one context, so each call starts afresh at its stream's block.
    keyStream(given) {
      const key = copyInto(longKey, given).slice();
      let position = 0;
      return (length) => {
        const skipped = position % BLOCK_BYTES;
        counterView.setBigUint64(8, BigInt((position - skipped) / BLOCK_BYTES));
        check(ssl.EVP_CipherInit_ex(ctr, null, null, copyInto(longKey, key), counter, ENCRYPT));
        const bytes = new Uint8Array(skipped + length);
        update(ctr, bytes, bytes, bytes.length);
        position += length;
        return skipped === 0 ? bytes : bytes.subarray(skipped);
      };
    },
    seal(key, nonce, plaintext) {
      const sealed = new Uint8Array(plaintext.length + TAG_BYTES);
      startGcm(key, nonce, ENCRYPT);
      update(gcm, sealed, plaintext, plaintext.length);
      check(ssl.EVP_CipherFinal_ex(gcm, tag, written));
      check(ssl.EVP_CIPHER_CTX_ctrl(gcm, GET_TAG, TAG_BYTES, tag));
      sealed.set(tag, plaintext.length);
      return sealed;
    },
    open(key, nonce, sealed) {
      const plaintext = new Uint8Array(sealed.length - TAG_BYTES);
      startGcm(key, nonce, DECRYPT);
      update(gcm, plaintext, sealed, plaintext.length);
      for (let i = 0; i < TAG_BYTES; i++) tag[i] = sealed[plaintext.length + i];
      check(ssl.EVP_CIPHER_CTX_ctrl(gcm, SET_TAG, TAG_BYTES, tag));
      return ssl.EVP_CipherFinal_ex(gcm, tag, written) === 1 ? plaintext : undefined;
    },
  };
}
