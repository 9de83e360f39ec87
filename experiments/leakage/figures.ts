import { barFigure, type Figure, lineFigure, type Series } from "../../lib/report/figure.ts";
import { mean } from "../../lib/report/statistics.ts";
import { EVERY_OBSERVER, FEDERATIONS, OBSERVERS } from "./design.ts";
import type { LeakageRow } from "./run.ts";
import { budgetsIn, describeBudget, lossOf, type Rows, where } from "./select.ts";

const PANELS = {
  membership: "Leaked: who was among the rows",
  rebuilding: "Leaked: whole rows",
  learning: "Learnt: the loss that privacy adds",
};

function tradeOff(rows: Rows): Figure {
  const budgets = budgetsIn(where(rows, { part: "membership" }));
  const line = (y: (epsilon: number | null) => number): Series["points"] =>
    budgets.map((epsilon) => ({ x: describeBudget(epsilon), y: y(epsilon) }));
  const leaked = (part: "membership" | "rebuilding", y: (row: LeakageRow) => number): Series[] => [
    ...EVERY_OBSERVER.map((subject) => ({
      name: OBSERVERS[subject],
      panel: PANELS[part],
      points: line((epsilon) => y(where(rows, { part, subject, epsilon })[0])),
    })),
    {
      name: "Null control",
      panel: PANELS[part],
      dash: "dot",
      points: line((epsilon) =>
        mean(where(rows, { part, epsilon }).map((row) => y({ ...row, value: row.control! })))
      ),
    },
  ];
  const learnt = (["small", "large"] as const).flatMap((subject): Series[] => {
    const [{ users }, open] = [FEDERATIONS[subject], lossOf(rows, subject, null)];
    const each = Math.round(where(rows, { subject })[0].rows! / users).toLocaleString("en-US");
    const common = { family: subject, panel: PANELS.learning };
    return [{
      ...common,
      name: `${users} users of ${each} rows`,
      points: line((epsilon) => lossOf(rows, subject, epsilon).loss - open.loss),
    }, {
      ...common,
      name: `Their benchmark alone (${FEDERATIONS[subject].benchmark} rows)`,
      dash: "dash",
      points: line(() => open.alone - open.loss),
    }];
  });
  return lineFigure({
    id: "leakage",
    title: "What is leaked, and what is learnt",
    caption:
      "Lower is better in every panel. The attacks are on the smaller users, whose rows show " +
      "most. An AUC of 0.5 is guessing. To rebuild rows, a server crafts the first model of a " +
      "network. Users are worth having while their line lies below their benchmark's. In plaintext.",
    x: { title: "Each user's budget, at δ = 0.00001" },
    y: { title: "Test loss above no privacy" },
    panelAxes: {
      [PANELS.membership]: { title: "AUC of the attack", zero: false },
      [PANELS.rebuilding]: { title: "Rows rebuilt (%)" },
    },
    series: [
      ...leaked("membership", ({ value }) => value),
      ...leaked("rebuilding", ({ value, rows }) => 100 * value / rows!),
      ...learnt,
    ],
  });
}

function audit(rows: Rows): Figure {
  const audited = where(rows, { quantity: "gaussian" }).filter(({ epsilon }) => epsilon !== null);
  const figure = barFigure({
    id: "leakage-audit",
    title: "The audit of a canary row",
    caption:
      "How well an observer spots a planted row proves that the true ε is at least so large. Each " +
      "bar is that lower bound, at 95% confidence and read against the Gaussian curve, as a share of " +
      "the ε that is stated. A bar above 100% is a broken promise. The last group adds half the noise on purpose, to show that the audit can catch that.",
    x: { title: "The victim's budget" },
    y: { title: "Lower bound (% of the stated ε)" },
    series: EVERY_OBSERVER.map((subject) => ({
      name: OBSERVERS[subject],
      points: where(audited, { subject }).map(({ part, epsilon, value }) => ({
        x: describeBudget(epsilon) + (part === "fault" ? ", half the noise" : ""),
        y: 100 * value / epsilon!,
      })),
    })),
  });
  const across = { type: "line", xref: "paper", x0: 0, x1: 1, y0: 100, y1: 100 };
  const shapes = [{ ...across, line: { color: "#222", dash: "dash", width: 1.5 } }];
  return { ...figure, layout: { ...figure.layout, shapes } };
}

export function figures(rows: Rows): Figure[] {
  return [tradeOff(rows), audit(rows)];
}
