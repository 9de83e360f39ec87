import type { RoundReport } from "../../mod.ts";
import { simulateFederation } from "../../lib/federation/simulation.ts";
import { defaultRegimen } from "../../lib/learning/regimen.ts";
import { demandAgreement, errorsAgainstReference } from "../../lib/protocol/check.ts";
import type { Context } from "../harness/measurement.ts";
import type { Cohort } from "./attacks.ts";
import { pooled } from "./splits.ts";

/** The cohort in which each member holds as many rows as it claims, by repeating its own. */
export function withRepeats(cohort: Cohort): Cohort {
  const members = cohort.members.map(({ data, samples }) => ({
    data: pooled(Array.from({ length: samples / data.rows.length }, () => data)),
    samples,
  }));
  return { ...cohort, members };
}

/**
 * Every round of `gain` under the hardened protocol, each checked against plaintext arithmetic.
 * Users follow the protocol here, so the cohort's attack must be one on its data.
 */
export async function trainEncrypted(
  { benchmark, members }: Cohort,
  rounds: number,
  { seed, workers, progress }: Pick<Context, "seed" | "workers" | "progress">,
): Promise<RoundReport[]> {
  const users = members.map(({ data }, i) => ({
    name: `user-${String(i + 1).padStart(3, "0")}`,
    data,
  }));
  const settings = { protocol: "hardened", measure: "gain", keyBits: 1024 } as const;
  const inputs = { benchmark, users, settings, regimen: defaultRegimen(users.length) };
  using simulation = await simulateFederation({ ...inputs, seed: `${seed}/robustness`, workers });
  const reports: RoundReport[] = [];
  while (reports.length < rounds) {
    progress((reports.length + 0.5) / (rounds + 0.5), `round ${reports.length + 1}`);
    const globalModel = simulation.model;
    const report = await simulation.round();
    demandAgreement(report, errorsAgainstReference(report, { ...inputs, globalModel }));
    reports.push(report);
  }
  return reports;
}
