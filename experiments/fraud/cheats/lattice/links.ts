/**
 * A server that asks for a false link, and reads the amount by which it is false. A `credulous` victim
 * opens without checking τ, and shows what that check is for.
 *
 * @module
 */
import { type Link, LINKS } from "../../../../lib/carrier/lattice/link.ts";
import { NOISE_BITS } from "../../../../lib/carrier/lattice/noise.ts";
import { fromSlots, fullBits, slotsFor } from "../../../../lib/carrier/lattice/packed_key.ts";
import { DEGREE, RESIDUE_BITS } from "../../../../lib/carrier/lattice/ring.ts";
import { digest } from "../../../../lib/crypto/hash.ts";
import { KAPPA } from "../../../../lib/crypto/security.ts";
import type { Task } from "../../../../lib/federation/host.ts";
import { unpackIntegers } from "../../../../lib/math/bytes.ts";
import { addScaled, chunks, range, sum } from "../../../../lib/math/integers.ts";
import { centred } from "../../../../lib/math/modular.ts";
import { unpackSigned } from "../../../../lib/wire/packing.ts";
import { type Body, combined } from "../../misbehaviour.ts";
import { type Leak, type Plan, type SettledScene, TARGET, withInput } from "../../plan.ts";
import { NO_LEAK } from "../watch.ts";
import { delivering, type Delivery, ownTargets, Q, sketchOf, weighed } from "./delivery.ts";

/** Each h·k + ρ·c, from the openings alone. */
function totalsIn({ ofKey, ofSketch }: Body, slots: number): bigint[] {
  const products = unpackSigned(ofKey, KAPPA + LINKS * slots, fullBits(slots)).slice(KAPPA);
  const onKey = chunks(products, slots)
    .map((bySlot) => sum(bySlot.map((product, slot) => fromSlots(product, slots)[slot])));
  const width = ofSketch.length / LINKS;
  const onSketch = unpackIntegers(ofSketch, width).map((x) => BigInt.asIntN(8 * width, x));
  return addScaled(onKey, 1n, onSketch);
}

/** `judge` is given how far the victim's openings lie from the true link's τ, if it opens. */
function misleading(
  { settings }: SettledScene,
  credulous: boolean,
  lie: (task: Task) => Task,
  judge: (gaps: bigint[], link: Link, delivery: Delivery) => Leak,
): Plan {
  const [delivers, delivery] = delivering();
  let link: Link;
  let opened: Body | undefined;
  const victim = combined(delivers, {
    requests: {
      link: (body, { state }) => credulous ? ownTargets(body, delivery.key, state.sketch) : {},
    },
    replies: { link: (body) => (opened = body, {}) },
  });
  return {
    victims: { [TARGET]: victim },
    server(task) {
      if (task.user !== TARGET) return task;
      if (task.dialogue === "link") ({ link } = task.input as { link: Link });
      return lie(task);
    },
    leak() {
      if (!opened) return NO_LEAK;
      const gaps = addScaled(totalsIn(opened, slotsFor(settings.keyBits)), -1n, link.targets);
      return judge(gaps.map((gap) => centred(gap, Q)), link, delivery);
    },
  };
}

/** So many of a key's coefficients fit side by side in one residue. */
const DIGITS = Math.floor(RESIDUE_BITS / NOISE_BITS);

/** Adds powers of two to each h, so that the gaps spell out the key's first coefficients. */
export function falseLink(scene: SettledScene, credulous = false): Plan {
  const digitAt = (place: number): bigint => {
    const digit = place % DEGREE - DIGITS * Math.floor(place / DEGREE);
    return digit >= 0 && digit < DIGITS ? 1n << BigInt(NOISE_BITS * digit) : 0n;
  };
  function lie(task: Task): Task {
    if (task.dialogue !== "link") return task;
    const { link } = task.input as { link: Link };
    const onKey = link.onKey.map((h, place) => centred(h + digitAt(place), Q));
    return withInput(task, { link: { ...link, onKey } });
  }
  return misleading(scene, credulous, lie, (gaps, _, { key }) => {
    const read = gaps.flatMap((gap) =>
      range(0, DIGITS).map(() => {
        const digit = BigInt.asIntN(NOISE_BITS, gap);
        gap = gap - digit >> BigInt(NOISE_BITS);
        return Number(digit);
      })
    );
    const values = read.filter((coefficient, j) => coefficient === key[j]).length;
    return { values, bits: values * NOISE_BITS };
  });
}

/** Has the victim sketch under another P than the link is for. The gaps are then ρ·(P′ − P)·v. */
export function twoProjections(scene: SettledScene, credulous = false): Plan {
  const own = digest("another projection");
  let common: Uint8Array;
  function lie(task: Task): Task {
    if (task.dialogue !== "sketch") return task;
    common = (task.input as { seed: Uint8Array }).seed;
    return withInput(task, { seed: own });
  }
  return misleading(scene, credulous, lie, (gaps, { seed }, { bound }) => {
    const truth = weighed(seed, addScaled(sketchOf(own, bound), -1n, sketchOf(common, bound)));
    const values = gaps.filter((gap, i) => gap === truth[i]).length;
    return { values, bits: values * RESIDUE_BITS };
  });
}
