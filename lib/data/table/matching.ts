// Finds a schema's columns in a file.

import { codingOf, columnsOf, type LabelCoding, type Schema } from "../schema.ts";
import { announceIds, matchRoles } from "./columns.ts";
import type { Grid } from "./grid.ts";
import { codingWith, describeLabels } from "./labels.ts";
import { columnTitle, firstFew, flagWithList, notice, quote, remedies } from "./messages.ts";
import type { Column, TableOptions } from "./types.ts";

export function rolesBySchema(
  grid: Grid,
  schema: Schema,
  options: TableOptions,
): ReturnType<typeof matchRoles> {
  return matchRoles(
    grid,
    { ...schema, features: columnsOf(schema).map(({ name }) => name) },
    options,
  );
}

/** Where a file has the schema's columns, and how it writes its labels. What is amiss is noted. */
export function matchSchema(
  grid: Grid,
  schema: Schema,
  options: TableOptions,
): { features: readonly (Column | undefined)[]; label?: Column; coding: LabelCoding } {
  const roles = rolesBySchema(grid, schema, options);
  const [extras, labelName] = [[...roles.extras], options.label ?? schema.label];
  const column = labelName === undefined ? extras.pop() : roles.label;
  const others = firstFew(extras.map(columnTitle));
  if (column === undefined) {
    grid.problems.add(
      `${grid.source}: missing the label column${labelName ? ` ${quote(labelName)}` : ""}` +
        (others && grid.hasHeader ? `; it has ${others} instead` : ""),
    );
  } else if (others && !roles.features.includes(undefined)) {
    const names = extras.map(({ name }) => name);
    const flags = names.includes("") ? [] : [flagWithList("--ignore", names)];
    grid.problems.add(
      `${grid.source}: the benchmark lacks ${others}; ${remedies(options, "remove it", ...flags)}`,
    );
  }
  announceIds(grid, roles.ids, options);
  const benchmarks = codingOf(schema);
  const coding = codingWith(benchmarks, options);
  const { target } = schema;
  if (target && (options.positive ?? options.negative) !== undefined) {
    grid.problems.add(
      `${grid.source}: the task is ${target.task}; leave out --positive and --negative`,
    );
  } else if (coding !== benchmarks) {
    notice(
      grid.source,
      options,
      `here ${describeLabels(coding)}; in the benchmark ${describeLabels(benchmarks)}`,
    );
  }
  return { features: roles.features, label: column, coding };
}
