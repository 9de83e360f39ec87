/**
 * CompE and PoKE as one would write them on a Paillier library: the values that our parties
 * exchange, with the same masks and batched checks, computed one library call at a time. It is
 * spared the wire format and the validation of ciphertexts, both of which ours pays for.
 *
 * @module
 */
import { KAPPA } from "../../lib/crypto/security.ts";
import { DOUBLE_ONE, fixedRows, logitBits } from "../../lib/weighting/entropy/fixed_loss.ts";
import { evaluateCubic } from "../../lib/weighting/entropy/masked_cubic.ts";
import { demand } from "../../lib/errors.ts";
import { ONE } from "../../lib/math/fixed_point.ts";
import { dot } from "../../lib/math/integers.ts";
import { type Random, randomBelow, randomBits } from "../../lib/math/random.ts";
import { sizesOf } from "../../lib/protocol/terms.ts";
import { type Peer, plainDot } from "./peers.ts";
import type { Slices } from "./race.ts";
import { fixedModels, softplusCubic, type Stage } from "./stage.ts";

/** Gives Enc(E). */
export function* plainFirstPhase(peer: Peer, stage: Stage, random: Random): Slices {
  const { key: { publicKey }, terms, benchmark, data } = stage;
  const [samples, benchmarkSamples] = [data.rows.length, benchmark.rows.length];
  const maskBits = logitBits(sizesOf(terms, samples)) + KAPPA;
  const cubic = softplusCubic(stage);
  const [globalModel, localModel] = fixedModels(stage);
  const encryptedModel = localModel.map((value) => peer.encrypt(value));
  const rerandomise = (ciphertext: bigint): bigint => peer.add([ciphertext, peer.encrypt(0n)]);

  /** Eq. 4, as Enc(σ(z) - σ(r) + s0) and Enc(2·s2·r·l), whose difference holds σ(l). */
  function maskedCubic(logit: bigint): [bigint, bigint] {
    const r = randomBits(random, maskBits);
    const z = peer.decrypt(rerandomise(peer.shift(logit, r)));
    // Enc(z²) is part of the reply, although a cubic with s3 = 0 has no use for it.
    const [, value] = [z * z, evaluateCubic(cubic, z)].map((m) => peer.encrypt(m));
    return [
      peer.shift(value, cubic[0] - evaluateCubic(cubic, r)),
      peer.multiply(logit, 2n * cubic[2] * r),
    ];
  }

  /** Algorithm 2 around Algorithm 1. */
  function provePlaintext(ciphertext: bigint, plaintext: bigint): void {
    const u = rerandomise(peer.shift(ciphertext, -plaintext));
    demand(peer.decrypt(u) === 0n, "the peer's statement is false");
    const [r, e] = [randomBelow(random, publicKey.n), randomBits(random, KAPPA)];
    const a = peer.encrypt(0n, r);
    const z = r * peer.multiply(peer.randomnessOf(u), e) % publicKey.n;
    demand(peer.encrypt(0n, z) === peer.add([a, peer.multiply(u, e)]), "the peer's proof fails");
  }

  const totalLoss = (cubics: readonly [bigint, bigint][], labelledLogits: bigint): bigint =>
    plainDot(
      peer,
      [peer.add(cubics.map(([c]) => c)), peer.add(cubics.map(([, c]) => c)), labelledLogits],
      [1n, -1n, -(DOUBLE_ONE ** 2n)],
    );
  // A local sample takes about twice the work of a benchmark sample.
  const work = benchmarkSamples + 2 * samples;

  const onBenchmark: [bigint, bigint][] = [];
  let positives = 1n;
  for (const [i, row] of fixedRows(benchmark).entries()) {
    const logit = plainDot(peer, encryptedModel, row);
    onBenchmark.push(maskedCubic(logit));
    if (benchmark.labels[i] === 1) positives = peer.add([positives, logit]);
    yield (i + 1) / work;
  }

  const upload = publicKey.unpackChecked(stage.upload);
  const [bias, ...slopes] = globalModel;
  const onLocal: [bigint, bigint][] = [];
  const [products, labelledMasks]: bigint[][] = [[], []];
  const [userCheck, serverCheck] = [0, 1].map(() => new Combination(peer, random));
  for (const [i, row] of fixedRows(data).entries()) {
    const [label, ...features] = upload.slice(i * row.length, (i + 1) * row.length);
    const logit = peer.shift(plainDot(peer, features, slopes), bias * ONE);
    onLocal.push(maskedCubic(logit));

    const [h, r] = [dot(row, globalModel), randomBits(random, maskBits)];
    userCheck.include(rerandomise(logit), h);
    serverCheck.include(peer.add([logit, peer.encrypt(r)]), h + r);
    labelledMasks.push(peer.encrypt(BigInt(data.labels[i]) * r));
    products.push(peer.multiply(label, h + r));
    yield (benchmarkSamples + 2 * (i + 1)) / work;
  }
  demand(peer.decrypt(userCheck.ciphertext) === userCheck.plaintext, "the peer's logits are false");
  provePlaintext(serverCheck.ciphertext, serverCheck.plaintext);
  const labelled = plainDot(peer, [peer.add(products), peer.add(labelledMasks)], [1n, -1n]);

  const entropy = rerandomise(plainDot(
    peer,
    [totalLoss(onBenchmark, positives), totalLoss(onLocal, labelled)],
    [BigInt(samples), BigInt(benchmarkSamples)],
  ));
  provePlaintext(entropy, peer.decrypt(entropy));
  return [entropy];
}

/** A random combination of ciphertexts, and of what they are said to hold. */
class Combination {
  ciphertext = 1n;
  plaintext = 0n;

  constructor(private readonly peer: Peer, private readonly random: Random) {}

  include(ciphertext: bigint, plaintext: bigint): void {
    const weight = randomBits(this.random, KAPPA);
    this.ciphertext = this.peer.add([this.ciphertext, this.peer.multiply(ciphertext, weight)]);
    this.plaintext += weight * plaintext;
  }
}
