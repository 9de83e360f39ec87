"""One call of a trainer: COMMAND MODEL.npy DATA OUT.npy."""

import json
import math
import os
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Protocol, TypeVar

import numpy as np

from .layout import FilePath, Layout, Model, TrainerError, Vector, write_vector

Batch_co = TypeVar("Batch_co", covariant=True)


class Loader(Protocol[Batch_co]):
    """A `DataLoader`, or a list of batches."""

    def __iter__(self) -> Iterator[Batch_co]: ...
    def __len__(self) -> int: ...


def _count_in(variable: str) -> int | None:
    text = os.environ.get(variable)
    if text and not (text.isdecimal() and int(text) > 0):
        raise TrainerError(f"{variable} must be a whole number above 0, not {text!r}")
    return int(text) if text else None


def own_folder() -> Path | None:
    folder = os.environ.get("SWA_FOLDER")
    return Path(folder) if folder else None


def _plain(value: object) -> object:
    """What JSON can hold of a metric, such as a tensor of one number."""
    return value.tolist() if hasattr(value, "tolist") else str(value)


class Turn:
    """Loads the round's global model into `model`. Train that, and then call `finish`."""

    def __init__(self, model: Model, layout: FilePath, args: Sequence[str] | None = None) -> None:
        args = sys.argv[1:] if args is None else args
        if len(args) < 3:
            raise TrainerError("a trainer's last three arguments are MODEL.npy DATA OUT.npy")
        given, data, self._out = args[-3:]
        self.data: str = data
        """This party's `--data` or `--benchmark`, as it was typed."""
        self.round: int = _count_in("SWA_ROUND") or 1
        self.median_samples: int | None = _count_in("SWA_MEDIAN_SAMPLES")
        """The median user's count. Only the server is told it, and only once users have said."""
        self.folder: Path | None = own_folder()
        """This party's alone, until the run ends. A trainer that is run by hand has none."""
        self.privacy: dict[str, float] | None = json.loads(os.environ.get("SWA_PRIVACY", "null"))
        """Under a budget, this call's `mu` and the noisy count of `samples`."""

        self.model = model
        self._layout = Layout.read(layout)
        self._start = self._layout.open_vector(given)
        self._layout.fill(model, self._start)

    def batches(
        self, loader: Loader[Batch_co], samples: int, epochs: int = 1
    ) -> Iterator[Batch_co]:
        """So many epochs of `loader`, which holds `samples`.

        The server's step sets the length to which users' updates are cut. So the server goes round
        its benchmark until it has taken as many steps as the median user.
        """
        if len(loader) == 0:
            raise TrainerError(f"{self.data} gives no batch to train on")
        steps = len(loader)
        if self.median_samples:
            size = getattr(loader, "batch_size", None) or samples / len(loader)
            steps = math.ceil(self.median_samples / size)
        left = epochs * steps
        for _ in range(math.ceil(left / len(loader))):
            yield from (batch for _, batch in zip(range(left), loader, strict=False))
            left -= len(loader)

    def finish(self, samples: int, /, **metrics: object) -> None:
        """Hands in the model. `samples` goes to the server, and the metrics are shown only here.

        Under a budget, pass `spent` too: Opacus's `accountant.history`.
        """
        trained = self._layout.flatten(self.model)
        share = self._share_of_statistics(trained)
        if share > 0 and self.privacy and self.privacy["mu"] > 0:
            raise TrainerError(
                "running statistics get no noise, so they would break the privacy budget: "
                "use GroupNorm or LayerNorm, or keep batch norm in eval mode"
            )
        if share > 0.5:
            warning = f"running statistics are {share:.0%} of the step: lower statistics_scale"
            metrics = {"warning": warning, **metrics}
        write_vector(self._out, trained)
        report = {"samples": int(samples), "spent": metrics.pop("spent", None), "metrics": metrics}
        said = {name: value for name, value in report.items() if value is not None}
        # A progress bar may have left its line open.
        print(f"\n{json.dumps(said, default=_plain)}", flush=True)

    def _share_of_statistics(self, trained: Vector) -> float:
        """Their part of the step's squared length. Rounding the start on loading is no step."""
        spans = list(self._layout.spans())
        if all(entry.kind == "weight" for entry, _ in spans):
            return 0
        statistics = total = 0.0
        for entry, span in spans:
            step = trained[span] - self._start[span].astype(trained.dtype)
            squared = float(np.square(step).sum(dtype=np.float64))
            total += squared
            statistics += squared if entry.kind != "weight" else 0
        return statistics / total if total else 0
