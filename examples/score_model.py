"""Scores the rows of a CSV file with a saved model, using Python's standard library alone.

    python3 examples/score_model.py model.json rows.csv

It prints one JSON object a row: each class's probability, or a regression's value. It reads plain
CSV, with the model's column names and decimal points; `swa predict` reads far more.
docs/reference.md describes the model file.
"""

from __future__ import annotations

import base64
import csv
import json
import math
import re
import struct
import sys
from typing import Any

CLIP = 10.0
MISSING = re.compile(
    r"|[-–—?.]|--|n/?a|<na>|[-+]?nan|null|none|nil|missing|\\n|#n/a", re.IGNORECASE
)

Saved = dict[str, Any]


def key_of(cell: str) -> str | float:
    """Categories match whatever their case and spare blanks, and 1 matches 1.0."""
    if re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)", cell):
        return float(cell)
    return " ".join(cell.casefold().split())


def one_hot(cell: str, categories: list[str]) -> list[float]:
    """A feature for each category, then for "other", then for "missing"."""
    keys = [key_of(category) for category in categories]
    if cell in categories:
        place = categories.index(cell)
    elif keys.count(key_of(cell)) == 1:
        place = keys.index(key_of(cell))
    elif re.sub(r"\.0*$", "", cell) in categories and key_of(cell) in keys:
        place = categories.index(cell.partition(".")[0])  # 1.0 is 1, and not 01.
    else:
        # Among words, "none" is a value like any other.
        is_missing = MISSING.fullmatch(cell) and cell.lower() not in ("none", "nil")
        place = len(keys) + (1 if is_missing else 0)
    return [float(j == place) for j in range(len(keys) + 2)]


def is_marker(saved: Saved, name: str, cell: str) -> bool:
    """Whether the model names this cell as a missing value, in any column or as NAME=VALUE."""
    markers = saved.get("missingValues", [])
    return any(key_of(marker.removeprefix(f"{name}=")) == key_of(cell) for marker in markers)


def features_of(saved: Saved, row: dict[str, str]) -> list[float]:
    """One row's features, standardised and clipped."""
    means, deviations = saved["scaling"]["means"], saved["scaling"]["deviations"]
    raw: list[float] = []
    for column in saved.get("columns") or [{"name": name} for name in saved["features"]]:
        if row.get(column["name"]) is None:
            raise ValueError(f"there is no cell for {column['name']!r}")
        cell = row[column["name"]].strip()
        if is_marker(saved, column["name"], cell):
            cell = ""
        if "categories" in column:
            raw += one_hot(cell, column["categories"])
        elif not MISSING.fullmatch(cell):
            raw.append(float(cell.replace(column.get("unit", ""), "")))
        elif saved.get("missing") == "mean":
            raw.append(means[len(raw)])
        else:
            raise ValueError(f"{column['name']!r} has a gap, and the model's training filled none")
    return [max(-CLIP, min(CLIP, (x - means[j]) / deviations[j])) for j, x in enumerate(raw)]


def load(text: str) -> Saved:
    """The model file, with a large model's pieces put together."""
    saved: Saved = json.loads(text)
    if "pieces" in saved:
        kind = "f" if saved["model"]["width"] == 4 else "d"
        packed = b"".join(map(base64.b64decode, saved.pop("pieces")))
        saved["model"] = [x for (x,) in struct.iter_unpack(f"<{kind}", packed)]
    return saved


def layer(parameters: list[float], inputs: list[float]) -> list[float]:
    """Each unit is a bias, and then a weight for each input."""
    width = len(inputs) + 1
    return [
        parameters[start] + sum(parameters[start + 1 + j] * x for j, x in enumerate(inputs))
        for start in range(0, len(parameters), width)
    ]


def score(saved: Saved, row: dict[str, str]) -> dict[str, Any]:
    """Each class's probability, in the model's order; or the value, in the label's units."""
    learner, target = saved.get("learner", {"name": "logistic"}), saved.get("target", {})
    parameters, inputs = saved["model"], features_of(saved, row)
    if learner["name"] == "network":
        cut = learner["hidden"] * (len(inputs) + 1)
        inputs = [math.tanh(unit) for unit in layer(parameters[:cut], inputs)]
        parameters = parameters[cut:]
    outputs = layer(parameters, inputs)
    if target.get("task") == "regression":
        return {"prediction": target["mean"] + target["deviation"] * outputs[0]}
    if learner["name"] == "logistic":
        outputs = [0.0, outputs[0]]
    odds = [math.exp(output - max(outputs)) for output in outputs]
    return {"probabilities": [one / sum(odds) for one in odds]}


def main(model_path: str, table_path: str) -> None:
    with open(model_path, encoding="utf-8-sig") as file:
        saved = load(file.read())
    if saved.get("version") not in (1, 2, 3):
        raise ValueError(f"{model_path} is not a model file of version 1 to 3")
    with open(table_path, encoding="utf-8-sig", newline="") as file:
        for row in csv.DictReader(file):
            print(json.dumps(score(saved, row)))


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit("usage: score_model.py MODEL.json ROWS.csv")
    try:
        main(sys.argv[1], sys.argv[2])
    except (OSError, ValueError) as error:
        sys.exit(f"error: {error}")
