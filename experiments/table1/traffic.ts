import { formatNumber } from "../../lib/report/statistics.ts";
import type { Table } from "../../lib/report/table.ts";
import { PAPER_SIZE } from "../shared/cohort.ts";
import { NO_DROPOUTS } from "../shared/dropouts.ts";
import { costOf, type Run } from "../shared/runs.ts";
import { published } from "./published.ts";

const CONTENTS = {
  Init: "signed keys and shares for each neighbour, all nonces, a quorum's signatures, Enc(R)",
  CompE: "3 ciphertexts for each benchmark sample and 6 for each local one, Enc(M)",
  PoKE: "Enc(E), E and one proof of zero",
  PoKM: "a masked value and a proof of zero (2.5 ciphertexts) for each parameter",
  WAgg: "a quorum's signatures, and one share for each neighbour",
} as const;

/** Where the bytes go, which is as much of an explanation as the paper's totals allow. */
export function trafficTable(run: Run): Table {
  return {
    id: "table1-traffic",
    title: "What the bytes of Table 1 are",
    caption: `kB for each user, with no dropouts. Ours is for ${run.users} users with ` +
      `${run.degree} neighbours each; the paper's is its server row over 500. A ciphertext is twice ` +
      "the key's length: 256 bytes at the paper's 1024 bits. " +
      "The paper does not itemise its messages, so the causes of the gaps are inferred. Its " +
      "CompE fits 5 ciphertexts for each local sample, and our sixth is the Enc(r) against which " +
      "the product step is proved. Its PoKM fits 2 ciphertexts for each parameter. Init and WAgg " +
      "depend on the number of neighbours and the sizes of keys, shares and signatures, none of " +
      "which it gives.",
    header: ["Step", "Ours", "Paper", "Our messages"],
    rows: (Object.keys(CONTENTS) as (keyof typeof CONTENTS)[]).map((step) => [
      step,
      formatNumber(1e3 * costOf(run, "user", [step]).megabytes),
      formatNumber(1e3 * published("server", NO_DROPOUTS, step).megabytes / PAPER_SIZE.users),
      CONTENTS[step],
    ]),
  };
}
