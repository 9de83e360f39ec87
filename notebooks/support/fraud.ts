import type { Observation, Scene } from "../../experiments/mod.ts";
import { formatNumber } from "../../lib/report/statistics.ts";

/** What the server's checks made of the attack, or what the server itself gained. */
function consequence({ report, abort, leak, cheats }: Observation): string {
  if (leak) return `the server read ${leak.values} private values, ${leak.bits} bits in all`;
  const fates = report?.users.filter(({ name }) => cheats.includes(name));
  return abort ?? fates!.map(({ name, status }) => `${name} ${status}`).join("; ");
}

/** Runs an attack against each protocol, and gives a row for each. */
export function againstBoth(
  scene: Scene,
  attack: (scene: Scene) => Promise<Observation>,
): Promise<Record<string, string>[]> {
  return Array.fromAsync(["paper", "hardened"] as const, async (protocol) => {
    const seen = await attack({ ...scene, settings: { ...scene.settings, protocol } });
    return {
      "protocol": protocol,
      "outcome": seen.outcome,
      "error in the model": seen.modelError === null ? "–" : formatNumber(seen.modelError, 2),
      "what happened": consequence(seen),
    };
  });
}
