import assert from "node:assert/strict";
import { SIGNATURE_BYTES } from "../../lib/crypto/signature.ts";
import { PARCEL_BYTES } from "../../lib/secagg/parcels.ts";
import { packByUser, packFloats, packUsers, unpackByUser } from "../../lib/wire/packing.ts";
import { flipBit } from "./cheats/edits.ts";
import { record } from "./replay.ts";
import { toyScene } from "./testing.ts";

const run = await record(toyScene("hardened"));
const refusalOf = (edits: Parameters<typeof run.edited>[0]) => run.play(run.edited(edits));
const ADVERT_BYTES = 3 * 32 + SIGNATURE_BYTES;

function keeping(users: number[], packed: Uint8Array, width: number) {
  return packByUser([...unpackByUser(packed, width)].filter(([user]) => users.includes(user)));
}

Deno.test("an unedited run is accepted", async () => {
  assert.equal(await run.play(run.requests), "no refusal");
});

Deno.test("adverts and certificates of an earlier round are refused", async () => {
  const twice = await record(toyScene("hardened"), [{}, {}]);
  const replaying = (exchange: string) =>
    twice.play(twice.edited({ [exchange]: () => twice.first(exchange) }));
  assert.match(await replaying("deal"), /^deal: .*not signed for this round/);
  assert.match(await replaying("confirm"), /^confirm: the consistency check fails/);
  assert.match(await replaying("unmask"), /^unmask: the consistency check fails/);
});

Deno.test("adverts and certificates of another run are refused, even with the same nonces", async () => {
  const other = await record(toyScene("hardened", 4, { steps: 9 }));
  assert.deepEqual(other.first("advertise"), run.first("advertise"));
  assert.match(await refusalOf({ deal: () => other.first("deal") }), /^deal: .*not signed/);
  for (const exchange of ["confirm", "unmask"]) {
    const { certificate } = other.first(exchange);
    assert.match(
      await refusalOf({ [exchange]: () => ({ certificate }) }),
      /consistency check fails/,
    );
  }
});

Deno.test("adverts of an earlier attempt at the same round are refused", async () => {
  const scene = toyScene("hardened", 5);
  const restarted = await record(scene, [{ dropouts: { u4: { step: "Init", after: 1 } } }]);
  const finished = await record(scene);
  const adverts = keeping([0, 1, 2, 3], finished.first("deal").adverts, ADVERT_BYTES);
  assert.equal(restarted.requests.filter(({ exchange }) => exchange === "enrol").length, 2);
  assert.match(
    await restarted.play(restarted.edited({ deal: () => ({ adverts }) })),
    /^deal: .*signed/,
  );
});

Deno.test("a user shown another global model, round or selection goes no further", async () => {
  for (
    const view of [{ topic: packFloats([0, 1]) }, { round: 2 }, { selected: packUsers([0, 1, 2]) }]
  ) {
    const refusal = await refusalOf({
      enrol: () => view,
      deal: ({ adverts }) => ({ adverts: keeping([0, 1, 2], adverts, ADVERT_BYTES) }),
    });
    assert.match(refusal, /^deal: .*not signed for this round/);
  }
});

Deno.test("a user shown another U1 or challenge gives no tags", async () => {
  const hidingOne = await refusalOf({
    receive: ({ parcels }) => ({
      dealers: packUsers([0, 1, 2]),
      parcels: keeping([0, 1, 2], parcels, PARCEL_BYTES),
    }),
  });
  assert.match(hidingOne, /^confirm: the consistency check fails/);
  const rechallenged = await refusalOf({
    endorse: ({ challenge }) => ({ challenge: flipBit(challenge) }),
  });
  assert.match(rechallenged, /^confirm: the consistency check fails/);
});

Deno.test("a user whose neighbours are hidden from it builds no mask", async () => {
  const few = [0, 1];
  assert.match(
    await refusalOf({ deal: ({ adverts }) => ({ adverts: keeping(few, adverts, ADVERT_BYTES) }) }),
    /^deal: too few/,
  );
  assert.match(
    await refusalOf({
      deal: ({ adverts }) => ({ adverts: keeping([0, 2, 3], adverts, ADVERT_BYTES) }),
    }),
    /^deal: the adverts are not/,
  );
  const parcelsOfFew = { parcels: keeping(few, run.first("receive").parcels, PARCEL_BYTES) };
  assert.match(await refusalOf({ receive: () => parcelsOfFew }), /^receive: the parcels are not/);
  assert.match(
    await refusalOf({ receive: () => ({ ...parcelsOfFew, dealers: packUsers(few) }) }),
    /^receive: too few/,
  );
});

Deno.test("ring nonces that are swapped, changed or left out are refused", async () => {
  const nonces = unpackByUser(run.first("advertise").nonces, 16);
  const forgeries = [
    new Map(nonces).set(2, nonces.get(3)!).set(3, nonces.get(2)!),
    new Map(nonces).set(2, flipBit(nonces.get(2)!)),
    [...nonces].slice(0, 3),
  ];
  for (const forged of forgeries) {
    assert.match(
      await refusalOf({ advertise: () => ({ nonces: packByUser(forged) }) }),
      /^advertise: /,
    );
  }
});

Deno.test("a ring that is sound but lacks the user's own nonce is refused", async () => {
  const other = await record({ ...toyScene("hardened"), seed: 2 });
  assert.match(
    await refusalOf({
      reveal: () => other.first("reveal"),
      advertise: () => other.first("advertise"),
    }),
    /^advertise: the ring's nonces/,
  );
});

Deno.test("a certificate needs a quorum of distinct users, and is for one purpose", async () => {
  const signatures = unpackByUser(run.first("unmask").certificate, SIGNATURE_BYTES);
  const certificates = [
    packByUser([...signatures].slice(1)),
    packByUser([...signatures.keys()].map((user) => [user, signatures.get(0)!])),
    packByUser([...signatures].with(2, [9, signatures.get(2)!])),
    run.first("confirm").certificate,
  ];
  for (const certificate of certificates) {
    assert.match(
      await refusalOf({ unmask: () => ({ certificate }) }),
      /^unmask: the consistency check/,
    );
  }
});

Deno.test("a user shown another survivor list reveals no share", async () => {
  const showing = (...users: number[]) =>
    refusalOf({ survivors: () => ({ survivors: packUsers(users) }) });
  assert.match(await showing(0, 1, 2), /^unmask: the consistency check fails/);
  assert.match(await showing(0, 1), /^survivors: .*fewer than 3/);
  assert.match(await showing(0, 2, 3), /^survivors: .*not among/);
  assert.match(await showing(0, 1, 9), /^survivors: .*not in U1/);
});

Deno.test("the self seed of a dropout is not given", async () => {
  const dropped = await record(toyScene("paper"), [{ dropouts: { u3: "PoKM" } }]);
  const asking = () => ({ selfSeedsOf: packUsers([3]), maskKeysOf: packUsers([]) });
  assert.match(await dropped.play(dropped.edited({ unmask: asking })), /^unmask: .*does not allow/);
});

const OPEN_KEYS = { dialogue: "open keys", exchange: "open keys", body: {} };
const endsOfDialogues = [...run.requests.keys()]
  .filter((place) => run.requests[place].dialogue !== run.requests[place + 1]?.dialogue);

Deno.test("keys are opened only before the model is used, and that ends the user's round", async () => {
  const opensAt = [];
  for (const place of endsOfDialogues) {
    const refusal = await run.play([...run.requests.slice(0, place + 1), OPEN_KEYS]);
    if (refusal === "no refusal") opensAt.push(place);
  }
  assert.deepEqual(opensAt, [run.last("encrypted model") - 1]);
  assert.match(
    await run.play(run.requests.toSpliced(opensAt[0] + 1, 0, OPEN_KEYS)),
    /^encrypted model: .*out of turn/,
  );
});

Deno.test("no dialogue can be skipped, repeated, or broken off and begun again", async () => {
  const dialogues = [...Map.groupBy(run.requests, ({ dialogue }) => dialogue).values()];
  // Setup and the first dialogue of a round are always open.
  for (let i = 2; i < dialogues.length; i++) {
    const [before, own] = [dialogues.slice(0, i), dialogues[i]];
    const orders = [[...before.slice(0, -1), own], [...before, own, own]];
    if (own.length > 1) orders.push([...before, own.slice(0, 1), own]);
    for (const order of orders) {
      assert.match(await run.play(order.flat()), new RegExp(`"${own[0].dialogue}" is out of turn`));
    }
  }
});

Deno.test("a user refuses terms with another roster or an empty benchmark", async () => {
  assert.match(
    await refusalOf({ register: ({ roster }) => ({ roster: flipBit(roster) }) }),
    /roster differs/,
  );
  assert.match(await refusalOf({ register: () => ({ benchmarkSamples: 0 }) }), /benchmark's size/);
});

Deno.test("a user refuses an invitation that omits it, invents a user, or is for two", async () => {
  const inviting = (...users: number[]) =>
    refusalOf({ enrol: () => ({ selected: packUsers(users) }) });
  assert.match(await inviting(0, 2, 3), /^enrol: .*not among the selected/);
  assert.match(await inviting(0, 1, 2, 4), /^enrol: .*not on the roster/);
  assert.match(await inviting(0, 1), /^enrol: the number of users is 2/);
});
