import type { SecretKey } from "../../lib/crypto/secret_key.ts";
import { KAPPA } from "../../lib/crypto/security.ts";
import type { Model } from "../../lib/learning/dataset.ts";
import type { Training } from "../../lib/learning/training.ts";
import { evaluate } from "../../lib/protocol/collectors/paillier.ts";
import { fixedRows, logitBits } from "../../lib/weighting/entropy/fixed_loss.ts";
import { trainLocally } from "../../lib/learning/logistic.ts";
import { bitLength } from "../../lib/math/bytes.ts";
import { toFixedVector } from "../../lib/math/fixed_point.ts";
import { type Random, randomVector } from "../../lib/math/random.ts";
import { measureOf } from "../../lib/protocol/measures.ts";
import { revealScore } from "../../lib/protocol/pok_e.ts";
import { sizesOf } from "../../lib/protocol/terms.ts";
import type { Asking } from "../../lib/wire/exchange.ts";
import { bodyOf, decodeFrame, encodeFrame } from "../../lib/wire/frame.ts";
import { packFloats } from "../../lib/wire/packing.ts";
import { createParty } from "../../lib/wire/party.ts";
import type { Contest } from "./contest.ts";
import {
  chainCount,
  type Count,
  dotCount,
  dotWithRowsCount,
  encryptionCounts,
  freshZeroCounts,
  powers,
  single,
} from "./counts.ts";
import { plainFirstPhase } from "./plain_first_phase.ts";
import type { Slices } from "./race.ts";
import { exactEntropy, fixedModels, setStage, softplusCubic, type Stage } from "./stage.ts";

export function firstPhaseContest(key: SecretKey, samples: number, random: Random): Contest {
  const stage = setStage(key, samples, random);
  const entropy = exactEntropy(stage);
  return {
    work: `CompE and PoKE for one user and the server, run once by each side at ${samples} + ` +
      `${samples} samples`,
    ours: () => ({ operations: 1, slices: ourFirstPhase(stage, random) }),
    theirs: (peer) => ({ operations: 1, slices: plainFirstPhase(peer, stage, random) }),
    correct: ([ciphertext]) => key.decrypt(ciphertext) === entropy,
    counts: firstPhaseCounts(stage, random),
  };
}

/** The library's own two dialogues, through the wire format. Gives Enc(E). */
function* ourFirstPhase(stage: Stage, random: Random): Slices {
  const { key, terms, benchmark, data, globalModel, upload } = stage;
  const invitation = { topic: packFloats(globalModel) };
  // A race cannot wait, so this site trains before it returns.
  const samples = data.rows.length;
  const train = (start: Model): Training => ({
    model: trainLocally(start, data, terms.settings),
    samples,
  });
  const site = { data, samples, train };
  const user = createParty(
    { state: { terms, key, site, invitation }, begun: 0 },
    () => [evaluate, revealScore],
    random.fork("user"),
  );

  // Nearly all the work is in the first few turns, which this spreads over the race.
  let turns = 0;
  const progress = (): number => 1 - 0.8 ** ++turns;
  function* hold<Output>(dialogue: string, server: Asking<Output>): Generator<number, Output> {
    let next = server.next();
    while (!next.done) {
      const { exchange, request: body } = next.value;
      yield progress();
      const reply = user.handle(encodeFrame({ dialogue, exchange: exchange.name, body }));
      yield progress();
      next = server.next(bodyOf(decodeFrame(reply as Uint8Array), exchange.name, exchange.reply));
    }
    return next.value;
  }

  const known = { terms, n: key.publicKey.n, samples };
  const { encryptedScores } = yield* hold(
    evaluate.name,
    evaluate.server({
      ...known,
      upload,
      prepared: measureOf(terms.settings).prepare(benchmark, globalModel),
      globalModel: toFixedVector(globalModel, "the global model"),
    }, random),
  );
  yield* hold(revealScore.name, revealScore.server({ ...known, encryptedScores }, random));
  return [...encryptedScores];
}

/** Leaves out a handful of short powers, whose number does not grow with the samples. */
function firstPhaseCounts(stage: Stage, random: Random): Count[] {
  const { key: { publicKey: { bits } }, terms, benchmark, data } = stage;
  const local = data.rows.length;
  const all = local + benchmark.rows.length;
  const [[, ...slopes], localModel] = fixedModels(stage);
  const maskBits = logitBits(sizesOf(terms, local)) + KAPPA;
  const chain = (terms: number, bits: number): number =>
    chainCount(randomVector(random, terms, bits));
  const unmasking = (terms: number): number =>
    chain(terms, maskBits + bitLength(2n * softplusCubic(stage)[2])) + 4 * terms;
  return [
    // The user: its model, two replies to each masked logit, and two to each product.
    ...encryptionCounts(bits, localModel.length),
    ...encryptionCounts(bits, 2 * (all + local)),
    powers(bits, bits / 2, all),
    single(2 * bits, chain(local, KAPPA)),
    // The server: the logits of LS and LL, their masks and fresh randomness, and Eq. 4's sums.
    single(2 * bits, dotWithRowsCount(fixedRows(benchmark))),
    single(2 * bits, local * (dotCount(slopes) + 1)),
    ...freshZeroCounts(bits, all + local),
    single(2 * bits, 2 * all + local + unmasking(all - local) + unmasking(local)),
    // The product step's batched claim and its sum, then the long powers of the two proofs.
    single(2 * bits, chain(local, KAPPA) + chain(local, maskBits) + 2 * local),
    powers(2 * bits, bits, 5),
    // Both sides: the check that each ciphertext received is a unit.
    single(bits, localModel.length + 3 * (all + local)),
  ];
}
