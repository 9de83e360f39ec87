import { digest } from "../../lib/crypto/hash.ts";
import { generateKey, proveZeros, type SecretKey, verifyPlaintexts } from "../../crypto.ts";
import { type Random, seededRandom } from "../../data.ts";
import { verifyClaims } from "../../lib/crypto/plaintext_proof.ts";
import { VALUE_BITS } from "../../lib/math/fixed_point.ts";
import { range } from "../../lib/math/integers.ts";
import { randomVector } from "../../lib/math/random.ts";
import { type Conversation, converse } from "../../lib/federation/converse.ts";
import type { Dialogue, Nothing } from "../../lib/wire/dialogue.ts";
import { createParty } from "../../lib/wire/party.ts";
import type {
  Cell,
  Columns,
  Context,
  Measurement,
  Profile,
  RowOf,
} from "../harness/measurement.ts";
import { valuesOf } from "../harness/parameters.ts";
import { sum } from "../../lib/report/statistics.ts";
import { KEY_SIZES } from "../shared/cohort.ts";
import * as declare from "../shared/parameters.ts";
import { fastestInTurn } from "../shared/turns.ts";

export const DESIGN: Readonly<Record<Profile, { dimensions: number[]; repeats: number }>> = {
  quick: { dimensions: [1, 8, 16, 24, 32], repeats: 5 },
  paper: { dimensions: [1, 25, 50, 75, 100], repeats: 5 },
};

/**
 * The least that is spent on each proof. One short run shows the compiler and the caches more than
 * the proof, and one long run can fall in a slow spell of the machine.
 */
const ENOUGH: Readonly<Record<Profile, { runs: number; ms: number }>> = {
  quick: { runs: 1, ms: 25 },
  paper: { runs: 2, ms: 50 },
};

const PARAMETERS = {
  dimensions: {
    help: "lengths of the vector",
    min: 1,
    max: 10_000,
    usual: (profile: Profile): number[] => DESIGN[profile].dimensions,
  },
  keyBits: declare.keyBits(() => KEY_SIZES),
  repeats: declare.repeats((profile) => DESIGN[profile].repeats),
};

const FORMS = ["per coordinate", "batched"] as const;
export type Form = typeof FORMS[number];

const COLUMNS = {
  key_bits: "exact",
  form: "text",
  dimension: "exact",
  repeat: "exact",
  /** The start of a hash of the ciphertexts. */
  statement: "text",
  user_ms: "timing",
  server_ms: "timing",
  user_sent_bytes: "exact",
  server_sent_bytes: "exact",
} as const satisfies Columns;
export type ProofRow = RowOf<typeof COLUMNS>;

interface Statement {
  readonly ciphertexts: readonly bigint[];
  readonly plaintexts: readonly bigint[];
}

/** Algorithm 2 between a real server and a real user, over encoded messages. */
export async function prove(
  key: SecretKey,
  form: Form,
  statement: Statement,
  random: Random,
): Promise<Conversation & { userSent: number }> {
  const ppopk: Dialogue<Statement, void, Nothing, Nothing> = {
    name: "PPoPK",
    server({ ciphertexts, plaintexts }, random) {
      if (form === "per coordinate") {
        return verifyPlaintexts(key.publicKey, ciphertexts, plaintexts, "m", random);
      }
      const claims = ciphertexts.map((c, i) => ({
        terms: [[c, 1n] as const],
        value: plaintexts[i],
      }));
      return verifyClaims(key.publicKey, claims, "m", random);
    },
    *user(_, random) {
      yield* proveZeros(key, form === "batched" ? 1 : statement.plaintexts.length, random);
      return {};
    },
  };
  const user = createParty({ state: {}, begun: 0 }, () => [ppopk], random.fork("user"));
  let userSent = 0;
  const conversation = await converse(ppopk.name, ppopk.server(statement, random.fork("server")), {
    ...user,
    async handle(request) {
      const reply = await user.handle(request);
      userSent += reply.length;
      return reply;
    },
  });
  return { ...conversation, userSent };
}

function msOf({ usage }: Conversation): number {
  return usage.userMs + usage.serverMs;
}

async function sweep(
  keyBits: number,
  { profile, set, seed, progress }: Context,
): Promise<ProofRow[]> {
  const { dimensions, repeats } = valuesOf(PARAMETERS, profile, set);
  const keyRandom = seededRandom(seed).fork(`figure1 ${keyBits}`);
  const key = generateKey(keyBits, keyRandom);
  // Repeat 0 warms up the compiler. Repeats go outermost, so that a busy moment hits no one point.
  const points = range(0, repeats + 1).flatMap((repeat) =>
    dimensions.flatMap((dimension) => {
      const random = keyRandom.fork(`${repeat} ${dimension}`);
      const plaintexts = randomVector(random, dimension, VALUE_BITS);
      const ciphertexts = plaintexts.map(key.encryptor(dimension, random));
      return FORMS.map((form) => ({ form, dimension, repeat, ciphertexts, plaintexts, random }));
    })
  );
  const enough = ENOUGH[profile];
  let begun = 0;
  const runs = await fastestInTurn(
    points.map((point) => () => {
      progress(begun++ / (enough.runs * points.length));
      return prove(key, point.form, point, point.random.fork(point.form));
    }),
    msOf,
    (own) => own.length < enough.runs || sum(own.map(msOf)) < enough.ms,
  );
  return points.map(({ form, dimension, repeat, ciphertexts }, i) => {
    const [{ outcome, usage, userSent }] = runs[i];
    if ("exit" in outcome) throw new Error(outcome.exit.reason);
    return {
      key_bits: keyBits,
      form,
      dimension,
      repeat,
      statement: digest("statement", key.publicKey.pack(ciphertexts)).toHex().slice(0, 12),
      user_ms: Math.min(...runs[i].map(({ usage }) => usage.userMs)),
      server_ms: Math.min(...runs[i].map(({ usage }) => usage.serverMs)),
      user_sent_bytes: userSent,
      server_sent_bytes: usage.bytes - userSent,
    };
  }).filter(({ repeat }) => repeat > 0);
}

export const measurement: Measurement<Cell & { readonly keyBits: number }, ProofRow> = {
  source: import.meta.url,
  columns: COLUMNS,
  parameters: PARAMETERS,
  cells: (profile, set) =>
    valuesOf(PARAMETERS, profile, set).keyBits.map((keyBits) => ({
      id: `${keyBits}-bits`,
      cost: Math.ceil(2 + (profile === "quick" ? 0.2 : 1.2) * (keyBits / 1024) ** 2.4),
      keyBits,
    })),
  run: ({ keyBits }, context) => sweep(keyBits, context),
};
