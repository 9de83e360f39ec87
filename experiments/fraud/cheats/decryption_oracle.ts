/**
 * A server that has a user decrypt its own private values at PoKE. The user cannot check E, which
 * depends on the benchmark, so it reveals any value that is in bounds. The server then passes the
 * user off as a dropout. It works from messages and public terms alone; the private values are used
 * only to count what it got right.
 *
 * @module
 */
import { PublicKey } from "../../../lib/crypto/public_key.ts";
import { Dropout } from "../../../lib/errors.ts";
import { zeroModel } from "../../../lib/learning/dataset.ts";
import { HIGHEST_LEVEL, LEVELS_PER_UNIT, LOWEST_LEVEL } from "../../../lib/learning/gain.ts";
import { trainLocally } from "../../../lib/learning/logistic.ts";
import { bitLength, fromBytes } from "../../../lib/math/bytes.ts";
import { ratio, toFixedVector } from "../../../lib/math/fixed_point.ts";
import { carryBits } from "../../../lib/math/integers.ts";
import { modInverse } from "../../../lib/math/modular.ts";
import { entropyRange } from "../../../lib/protocol/bounds.ts";
import { measureOf } from "../../../lib/protocol/measures.ts";
import { SCORE_BITS } from "../../../lib/weighting/gain/score.ts";
import { UPDATE_ONE } from "../../../lib/weighting/gain/update.ts";
import type { Insider } from "../misbehaviour.ts";
import { type Plan, type SettledScene, TARGET } from "../plan.ts";
import { NO_LEAK, VALUE_WIDTH } from "./watch.ts";

/** A private value, of which the server knows only that value / unit + offset has `width` bits. */
interface Slot {
  /** The exchange, field and place at which the user sent it encrypted. */
  readonly source: readonly [string, string, number];
  readonly width: number;
  readonly offset: bigint;
  readonly unit: bigint;
  readonly truth: bigint;
}

function signed(source: Slot["source"], truth: bigint, width = VALUE_WIDTH, unit = 1n): Slot {
  return { source, width, offset: 1n << BigInt(width - 1), unit, truth };
}

/** Under `paper`, labels and features. Under `hardened`, the moments b, which sum ±x by label. */
function dataSlots({ users, settings }: SettledScene): Slot[] {
  const { data } = users[TARGET];
  const stride = data.rows[0].length + 1;
  const upload = measureOf(settings).upload(data);
  const at = (place: number): Slot["source"] => ["register", "upload", place];
  if (settings.protocol === "hardened") {
    const width = VALUE_WIDTH + carryBits(data.rows.length);
    return upload.slice(0, stride).map((b, j) => signed(at(j), b, width, 1n << 53n));
  }
  const slots = upload.map((value, i) =>
    i % stride === 0 ? { ...signed(at(i), value, 1), offset: 0n } : signed(at(i), value)
  );
  // Labels first: they cost one bit each.
  return slots.toSorted((a, b) => a.width - b.width);
}

function modelSlots({ users, settings, benchmark, model }: SettledScene): Slot[] {
  const trained = trainLocally(model ?? zeroModel(benchmark), users[TARGET].data, settings);
  return toFixedVector(trained, "the model").map((x, j) =>
    signed(["encrypted model", "model", j], x)
  );
}

/** Sends the ciphertext of base + the slots side by side, and reads them out of the reply. */
function asking(slots: readonly Slot[], base: bigint): Plan {
  let revealed: bigint | undefined;
  let used = 0n;
  const starts = slots.map(({ width }) => (used += BigInt(width)) - BigInt(width));

  function forge({ said }: Insider): Uint8Array {
    const key = new PublicKey(fromBytes(said.register.modulus));
    const digits = slots.map(({ source: [exchange, field, place], unit, offset }) => {
      const ciphertext = key.unpackChecked(said[exchange][field])[place];
      return key.shift(key.dot([ciphertext], [modInverse(unit, key.n)]), offset);
    });
    return key.pack([key.shift(key.dot(digits, starts.map((start) => 1n << start)), base)]);
  }

  return {
    victims: {
      [TARGET]: {
        requests: { entropy: (_, insider) => ({ ciphertext: forge(insider) }) },
        replies: {
          entropy({ entropy }) {
            revealed = BigInt.asIntN(8 * entropy.length, fromBytes(entropy)) - base;
            throw new Dropout("it went silent");
          },
        },
      },
    },
    leak() {
      const right = slots.filter(({ width, offset, unit, truth }, i) =>
        revealed !== undefined &&
        (BigInt.asUintN(width, revealed >> starts[i]) - offset) * unit === truth
      );
      return { values: right.length, bits: right.reduce((bits, { width }) => bits + width, 0) };
    },
  };
}

/** Fills the whole range of plausible E, from its lower end up, with as many slots as fit. */
function packing(slots: readonly Slot[], { users, benchmark, settings }: SettledScene): Plan {
  const sizes = {
    features: benchmark.rows[0].length,
    samples: users[TARGET].data.rows.length,
    benchmarkSamples: benchmark.rows.length,
  };
  const [least, most] = entropyRange(settings, sizes, measureOf(settings).scale(sizes));
  let room = bitLength(most - least) - 1;
  return asking(slots.filter(({ width }) => (room -= width) >= 0), least);
}

/** One uploaded value in place of E, plus `base`. With no base it is far below any E. */
export function echoedData(scene: SettledScene, base = 0n): Plan {
  return asking(dataSlots(scene).slice(0, 1), base);
}

export function packedData(scene: SettledScene): Plan {
  return packing(dataSlots(scene), scene);
}

/**
 * Under `gain` no plaintext is refused, and the answer is a level. The most that one can tell is
 * which of equal parts of [-1, 1] a parameter lies in, so the server sends that as the score.
 */
function askingForLevel(): Plan {
  let leak = NO_LEAK;
  return {
    victims: {
      [TARGET]: {
        requests: {
          level(_, { said }) {
            const key = new PublicKey(fromBytes(said.register.modulus));
            const [first] = key.unpackChecked(said["encrypted model"].model);
            return {
              ciphertext: key.pack([key.dot([first], [(1n << BigInt(SCORE_BITS)) / UPDATE_ONE])]),
            };
          },
        },
        replies: {
          level({ rank }, { state }) {
            const truth = LEVELS_PER_UNIT * ratio(state.localModel[0], UPDATE_ONE);
            const bits = Math.log2(HIGHEST_LEVEL - LOWEST_LEVEL + 1);
            if (Math.floor(truth) === LOWEST_LEVEL + Number(rank)) leak = { values: 1, bits };
            throw new Dropout("it went silent");
          },
        },
      },
    },
    leak: () => leak,
  };
}

/** For the scene's first round. */
export function packedModel(scene: SettledScene): Plan {
  return scene.settings.measure === "gain" ? askingForLevel() : packing(modelSlots(scene), scene);
}
