import { formatPercent } from "../../lib/report/statistics.ts";
import type { Table } from "../../lib/report/table.ts";
import type { Experiment, Headline } from "../harness/experiment.ts";
import { claims } from "./claims.ts";
import {
  EVERY_OBSERVER,
  type FederationName,
  FEDERATIONS,
  LOOSE_EPSILON,
  OBSERVERS,
  SCALES,
} from "./design.ts";
import { figures } from "./figures.ts";
import { TOLERANCE } from "./rebuild.ts";
import { type LeakageRow, measurement } from "./run.ts";
import { budgetsIn, describeBudget, lossOf, meanValue, type Rows, where } from "./select.ts";

const TESTS: readonly [name: string, wanted: Partial<LeakageRow>, digits: number][] = [
  ["Membership: AUC", { part: "membership" }, 3],
  ["Canary: ε is at least", { part: "audit", quantity: "direct" }, 2],
  ["The same, by the Gaussian curve", { part: "audit", quantity: "gaussian" }, 2],
  ["Rows rebuilt", { part: "rebuilding" }, 0],
  ["Rows rebuilt under encryption", { part: "encrypted" }, 0],
];

function attacks(rows: Rows): Table {
  const budgets = budgetsIn(where(rows, { part: "membership" }));
  return {
    id: "leakage",
    title: "What each observer finds",
    caption: "In brackets is the null control: the same attack where there is nothing to find. " +
      "Bounds on ε have 95% confidence; without privacy they are the most that so many trainings " +
      `can show. A row is rebuilt if every feature is right to ${TOLERANCE} of its deviation.`,
    header: ["Test", "Observer", ...budgets.map(describeBudget)],
    rows: TESTS.flatMap(([name, wanted, digits]) =>
      EVERY_OBSERVER.flatMap((subject) => {
        const own = where(rows, { ...wanted, subject });
        const cells = budgets.map((epsilon) => {
          const [row] = where(own, { epsilon });
          if (!row) return "–";
          const whole = row.quantity === "rows" ? ` of ${row.rows}` : "";
          return `${row.value.toFixed(digits)}${whole} (${row.control!.toFixed(digits)})`;
        });
        return own.length > 0 ? [[name, OBSERVERS[subject], ...cells]] : [];
      })
    ),
  };
}

function learning(rows: Rows): Table {
  const budgets = budgetsIn(where(rows, { part: "learning" }));
  const shares = budgets.map((epsilon) =>
    formatPercent(meanValue(where(rows, { quantity: "flipped_weight", epsilon })))
  );
  return {
    id: "leakage-learning",
    title: "What is learnt under a budget",
    caption: "Test loss of logistic regression after 5 rounds of gain with the default schedule, " +
      "as means over the draws. Every user has the budget. Computed in plaintext.",
    header: ["Users", ...budgets.map(describeBudget), "Benchmark alone"],
    rows: [
      ...(Object.keys(FEDERATIONS) as FederationName[]).map((subject) => {
        const { users, benchmark, flipped } = FEDERATIONS[subject];
        const each = Math.round(where(rows, { subject })[0].rows! / users).toLocaleString("en-US");
        return [
          `${users} of ${each} rows${
            flipped ? `, ${flipped} flipped` : ""
          }; benchmark of ${benchmark}`,
          ...budgets.map((epsilon) => lossOf(rows, subject, epsilon).loss.toFixed(4)),
          lossOf(rows, subject, null).alone.toFixed(4),
        ];
      }),
      ["The flipped users' weight, over all rounds", ...shares, "–"],
    ],
  };
}

function example(rows: Rows): Table {
  const [open, guarded] = [null, LOOSE_EPSILON].map((epsilon) =>
    where(rows, { part: "example", epsilon })
  );
  return {
    id: "leakage-row",
    title: "One row, rebuilt from the sum of five users",
    caption: "This client is invented, whatever data the rest is measured on. Each column after " +
      "the truth is the nearest of the server's guesses, after one round from a crafted first model.",
    header: ["Feature", "The true row", "No privacy", describeBudget(LOOSE_EPSILON)],
    rows: open.map(({ subject, control, value }, j) => [
      subject,
      ...[control!, value, guarded[j].value].map((cell) => cell.toLocaleString("en-US")),
    ]),
  };
}

function headline(rows: Rows): Headline {
  const [open] = where(rows, { part: "rebuilding", subject: "sums", epsilon: null });
  const [epsilon] = budgetsIn(where(rows, { part: "rebuilding" }));
  const [guarded] = where(rows, { part: "rebuilding", subject: "sums", epsilon });
  const [large, small] = (["large", "small"] as const).map((users) =>
    (lossOf(rows, users, epsilon).loss - lossOf(rows, users, null).loss).toFixed(3)
  );
  const rebuilding = `server that rigs the first model rebuilds ${open.value} of the users' ` +
    `${open.rows} rows.`;
  return {
    rank: 2.5,
    sentence: open.value > 0
      ? `Hiding models in a sum does not hide the data: a ${rebuilding}`
      : `A ${rebuilding}`,
    sequel: [
      `If users add noise, under a privacy budget of ε = ${epsilon}, it rebuilds ${
        guarded.value || "none"
      }.`,
      `That noise adds ${large} to the loss where users have many rows, and ${small} where they have few.`,
    ],
  };
}

export const leakage: Experiment<LeakageRow> = {
  id: "leakage",
  title: "What gets out about one row, with a privacy budget and without?",
  origin: "ours",
  summary:
    "Three observers try to tell whether a row was used (membership), to spot a planted row " +
    "(the canary), and to rebuild whole rows. One has only the final model, one is a server that " +
    "reads each round's sum, and one a server that has isolated a user. Each attack also runs " +
    "where there is nothing to find, as a null control. Users train as they do in the train " +
    "command, without a budget and at several ε. The attacks run in plaintext, and the rebuilding " +
    "also under encryption.",
  measurement,
  scale(profile) {
    const { repeats, trainings, canaries, units, encryptedUnits } = SCALES[profile];
    const count = (value: number): string => value.toLocaleString("en-US");
    return `${count(trainings)} trainings for membership, ${count(2 * canaries)} for the audit, ` +
      `${repeats} ${repeats === 1 ? "draw" : "draws"} for learning; ${count(units)} crafted ` +
      `units, ${encryptedUnits} under encryption`;
  },
  figures,
  tables: (rows) => [attacks(rows), learning(rows), example(rows)],
  claims,
  headline,
};
