import { type Claim, judge } from "../harness/claims.ts";
import { formatNumber, formatPercent, mean, sum } from "../../lib/report/statistics.ts";
import { HEADLINE, type Noise } from "./design.ts";
import type { Method } from "./methods.ts";
import type { LearningRow } from "./run.ts";
import { finalValues, variesNoisyShare } from "./select.ts";

/** Test losses this close count as the same. */
const SAME_LOSS = 0.01;
const FITTED_RANGE = 4;

export function claims(rows: readonly LearningRow[]): Claim[] {
  const losses = (method: Method, noise?: Noise): number[] =>
    finalValues(rows, method, "test_loss", noise);
  const weight = (method: Method): number => mean(finalValues(rows, method, "noisy_weight"));
  const sameLoss = (id: string, claim: string, other: Method, noise?: Noise): Claim => {
    const [ours, theirs] = [mean(losses("default", noise)), mean(losses(other, noise))];
    return judge({
      id,
      claim,
      basis: "exact",
      measured: `test loss ${ours.toFixed(4)} against ${theirs.toFixed(4)}`,
      criterion: `the mean test loss is at most ${SAME_LOSS} higher`,
      holds: ours <= theirs + SAME_LOSS,
    });
  };
  const noHarm = (): Claim =>
    sameLoss(
      "learning-no-harm",
      "With no noisy users, our cross-entropy is as good as FedAvg.",
      "fedavg",
      { ...HEADLINE, noisyShare: 0 },
    );
  const rivals = (["fedavg", "printed", "focus"] as const).map((method) => losses(method));
  const bins = rows.filter(({ part }) => part === "logits");
  const overLogits = (value: (bin: LearningRow) => number): number =>
    sum(bins.map((bin) => bin.logit_share! * value(bin))) /
    sum(bins.map((bin) => bin.logit_share!));
  const inRange = overLogits((bin) => Number(Math.abs(bin.logit!) < FITTED_RANGE));
  const encrypted = rows.filter(({ part }) => part === "encrypted");
  const drift = Math.max(...encrypted.map((row) => row.model_error!));
  const noisy = `${formatPercent(HEADLINE.noisyShare, 0)} of users`;

  return [
    judge({
      id: "learning-noisy-weight",
      claim:
        `When ${noisy} have every label flipped, our cross-entropy takes most of their weight away.`,
      basis: "exact",
      measured: `${formatPercent(weight("default"))} against FedAvg's ${
        formatPercent(weight("fedavg"))
      }`,
      criterion: "in the last round they hold at most a quarter of their weight under FedAvg",
      holds: weight("default") <= weight("fedavg") / 4,
    }),
    judge({
      id: "learning-better-model",
      claim:
        "With those noisy users, our cross-entropy gives a better model than FedAvg, Eq. 5 as " +
        "printed (α = 1) and FOCUS.",
      basis: "exact",
      measured: `test loss ${mean(losses("default")).toFixed(3)} against ` +
        rivals.map((values) => mean(values).toFixed(3)).join(", "),
      criterion: "its test loss is the lowest for every seed",
      holds: rivals.every((values) => losses("default").every((loss, i) => loss < values[i])),
    }),
    sameLoss(
      "learning-near-central",
      "With those noisy users, our cross-entropy is as good as central training on clean labels.",
      "central",
    ),
    ...variesNoisyShare(rows) ? [noHarm()] : [],
    judge({
      id: "learning-printed-is-fedavg",
      shows: "weakness",
      claim:
        "Eq. 5 as printed, with summed one-sided losses and α = 1, weighs users as FedAvg does.",
      basis: "exact",
      measured: `${formatPercent(weight("printed"), 2)} against FedAvg's ${
        formatPercent(weight("fedavg"), 2)
      }`,
      criterion: "the noisy users' weight is within one percentage point of FedAvg's",
      holds: Math.abs(weight("printed") - weight("fedavg")) <= 0.01,
    }),
    judge({
      id: "learning-logit-range",
      claim: "Nearly all logits fall in [-4, 4], where the polynomial is fitted.",
      basis: "exact",
      measured: `${formatPercent(inRange, 2)}; mean error ` +
        `${formatNumber(overLogits((bin) => bin.polynomial_error!), 2)} nats`,
      criterion: "at least 95% of them do",
      holds: inRange >= 0.95,
    }),
    sameLoss(
      "learning-polynomial-suffices",
      "Weights from the polynomial give as good a model as weights from the true loss.",
      "default-exact",
    ),
    judge({
      id: "learning-encrypted-agrees",
      claim: "Training under encryption gives the model that training in plaintext gives.",
      basis: "exact",
      measured: `off by at most ${formatNumber(drift, 2)} over ${encrypted.length} rounds`,
      criterion: "every parameter is within 1e-6 of a separate plaintext run's, in every round",
      holds: drift <= 1e-6,
    }),
  ];
}
