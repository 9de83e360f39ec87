/**
 * The way in for whatever listens to a party or corrupts it. The library has no hook for that: the
 * parties are wrapped from outside, and everything runs on the calling thread.
 *
 * @module
 */
import type { Conversation } from "../../lib/federation/converse.ts";
import type { Federation } from "../../lib/federation/federation.ts";
import { LocalHost, type Task } from "../../lib/federation/host.ts";
import { type AnySimulationOptions, simulateFederation } from "../../lib/federation/simulation.ts";
import type { UserOptions } from "../../lib/protocol/user.ts";
import type { Party } from "../../lib/wire/party.ts";

export class RiggedHost extends LocalHost {
  /** `create` may wrap a user or its messages. `mislead` alters what the server's half is given. */
  constructor(
    private readonly create: (options: UserOptions) => Party,
    private readonly mislead: (task: Task) => Task = (task) => task,
  ) {
    super();
  }

  override run(task: Task): Promise<Conversation> {
    return super.run(this.mislead(task));
  }

  protected override createUser(options: UserOptions): Party {
    return this.create(options);
  }
}

/** A simulation on a {@link RiggedHost}. */
export function simulateRigged(
  options: AnySimulationOptions,
  ...rigging: ConstructorParameters<typeof RiggedHost>
): Promise<Federation> {
  return simulateFederation(options, new RiggedHost(...rigging));
}
