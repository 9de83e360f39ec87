"""Where each tensor of a model lies in the flat vector that the parties exchange.

The vector carries no names, so a layout file is saved beside the first model, and every party
checks its own model against a copy of that. PyTorch is imported only to fill one of its tensors.
"""

import json
import math
import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Literal, Protocol, TypeAlias, get_args

import numpy as np
from numpy.typing import NDArray

VERSION = 1
STATISTICS_SCALE = 1 / 16

FilePath: TypeAlias = str | os.PathLike[str]
Vector: TypeAlias = NDArray[np.floating]
# Counters and indices have no meaningful mean, so they stay at "home", out of the vector.
Kind: TypeAlias = Literal["weight", "mean", "variance", "home"]


class TrainerError(ValueError):
    """A model, file or argument that cannot be used. The message says why."""


class TorchTensor(Protocol):
    @property
    def shape(self) -> tuple[int, ...]: ...
    @property
    def dtype(self) -> object: ...
    def detach(self) -> "TorchTensor": ...
    def cpu(self) -> "TorchTensor": ...
    def float(self) -> "TorchTensor": ...
    def numpy(self) -> Vector: ...
    def copy_(self, other: "TorchTensor", /) -> "TorchTensor": ...


Tensor: TypeAlias = TorchTensor | NDArray[np.generic]


class Module(Protocol):
    def state_dict(self) -> Mapping[str, Tensor]: ...


# A network, some or all of its `state_dict`, or a list of arrays as Flower has them.
Model: TypeAlias = Module | Mapping[str, Tensor] | Sequence[Tensor]


def tensors_of(model: Model) -> dict[str, Tensor]:
    """The model's own tensors, not copies. Those of a list are named by their positions."""
    if isinstance(model, Sequence):
        return {str(position): tensor for position, tensor in enumerate(model)}
    state = model if isinstance(model, Mapping) else model.state_dict()
    # A module's extra state may be any object.
    return {name: tensor for name, tensor in state.items() if hasattr(tensor, "dtype")}


def _type_of(tensor: Tensor) -> str:
    return str(tensor.dtype).removeprefix("torch.")


def _values_of(tensor: Tensor) -> Vector:
    """Flat, on the CPU, and in 32 bits or more, which holds every narrower float exactly."""
    is_double = _type_of(tensor) == "float64"
    if isinstance(tensor, np.ndarray | np.generic):
        flat: Vector = np.asarray(tensor, "float64" if is_double else "float32").reshape(-1)
        return flat
    values = tensor.detach().cpu()
    return (values if is_double else values.float()).numpy().reshape(-1)


def _fill(tensor: Tensor, values: Vector) -> None:
    """Copies in place, so the tensor keeps its device and type, and an optimiser its hold on it."""
    if isinstance(tensor, np.ndarray):
        tensor[...] = values
    else:
        import torch

        tensor.detach().copy_(torch.from_numpy(values))


@dataclass(frozen=True)
class Entry:
    name: str
    shape: tuple[int, ...]
    dtype: str
    kind: Kind

    @property
    def size(self) -> int:
        return 0 if self.kind == "home" else math.prod(self.shape)

    def __str__(self) -> str:
        return f"{'integers' if self.kind == 'home' else 'floats'} of shape {self.shape}"


def _entry_of(name: str, tensor: Tensor) -> Entry:
    dtype = _type_of(tensor)
    if "complex" in dtype:
        raise TrainerError(f"{name} is complex: keep its real and imaginary parts as floats")
    statistics: dict[str, Kind] = {"running_mean": "mean", "running_var": "variance"}
    kind = statistics.get(name.rpartition(".")[2], "weight") if "float" in dtype else "home"
    return Entry(name, tuple(tensor.shape), dtype, kind)


def _with_unnamed_statistics(entries: list[Entry]) -> list[Entry]:
    """Without names, PyTorch's batch norm shows as two vectors of one length and then a counter."""
    for at in range(len(entries) - 2):
        mean, variance, counter = entries[at : at + 3]
        are_vectors = mean.kind == variance.kind == "weight" and len(mean.shape) == 1
        is_counter = counter.kind == "home" and counter.shape == ()
        if are_vectors and mean.shape == variance.shape and is_counter:
            entries[at] = Entry(mean.name, mean.shape, mean.dtype, "mean")
            entries[at + 1] = Entry(variance.name, variance.shape, variance.dtype, "variance")
    return entries


@dataclass(frozen=True)
class Layout:
    entries: tuple[Entry, ...]
    # Running statistics move further than all the weights together, and alike whatever the labels.
    # At full size they would set the radius and drown the scores.
    statistics_scale: float

    def __post_init__(self) -> None:
        # Any other factor would hide the values' floating-point grid from the dither that covers it.
        if math.frexp(self.statistics_scale)[0] != 0.5:
            raise TrainerError("statistics_scale must be a power of two, such as 1 / 16")

    @staticmethod
    def of(model: Model, statistics_scale: float = STATISTICS_SCALE) -> "Layout":
        entries = [_entry_of(name, tensor) for name, tensor in tensors_of(model).items()]
        if isinstance(model, Sequence):
            entries = _with_unnamed_statistics(entries)
        return Layout(tuple(entries), statistics_scale)

    @staticmethod
    def read(path: FilePath) -> "Layout":
        try:
            stored = json.loads(Path(path).read_bytes())
            if stored["version"] == VERSION:
                entries = tuple(
                    Entry(**{**entry, "shape": tuple(entry["shape"])})
                    for entry in stored["entries"]
                )
                if any(entry.kind not in get_args(Kind) for entry in entries):
                    raise ValueError("an unknown kind of entry")
                return Layout(entries, stored["statistics_scale"])
        except OSError as error:
            raise TrainerError(
                f"cannot read {path} ({error.strerror}): every party needs a copy of the layout "
                "that was saved beside the first model"
            ) from None
        except (ValueError, LookupError, TypeError) as error:
            raise TrainerError(f"{path} is not a layout file") from error
        raise TrainerError(f"{path} has version {stored['version']}: upgrade swa-trainer")

    def write(self, path: FilePath) -> None:
        entries = ",\n".join(f"  {json.dumps(asdict(entry))}" for entry in self.entries)
        head = f'"version": {VERSION}, "statistics_scale": {self.statistics_scale}'
        Path(path).write_text(f'{{{head}, "entries": [\n{entries}\n]}}\n')

    @property
    def size(self) -> int:
        return sum(entry.size for entry in self.entries)

    def spans(self) -> Iterator[tuple[Entry, slice]]:
        """The entries that travel, each with its place in the vector."""
        start = 0
        for entry in self.entries:
            if entry.kind != "home":
                yield entry, slice(start, start + entry.size)
                start += entry.size

    def match(self, model: Model) -> dict[str, Tensor]:
        """The model's tensors by the layout's names. Their order and precision are its own."""
        tensors = tensors_of(model)
        if isinstance(model, Sequence):
            names = [entry.name for entry in self.entries] + list(tensors)[len(self.entries) :]
            tensors = dict(zip(names, model, strict=False))
        own = {name: _entry_of(name, tensor) for name, tensor in tensors.items()}
        ours = {name: entry for name, entry in own.items() if entry.kind != "home"}
        theirs = {entry.name: entry for entry, _ in self.spans()}
        faults = [
            f"{name} is {own.get(name, 'absent')} here, and {theirs.get(name, 'absent')} there"
            for name in theirs | ours
            if str(ours.get(name)) != str(theirs.get(name))
        ]
        if faults:
            more = f"; and {len(faults) - 3} more" if len(faults) > 3 else ""
            raise TrainerError(f"this model is not the layout's: {'; '.join(faults[:3])}{more}")
        return tensors

    def flatten(self, model: Model) -> Vector:
        tensors = self.match(model)
        is_double = any(_type_of(tensor) == "float64" for tensor in tensors.values())
        vector: Vector = np.empty(self.size, np.float64 if is_double else np.float32)
        for entry, span in self.spans():
            vector[span] = _values_of(tensors[entry.name])
            if entry.kind != "weight":
                vector[span] *= self.statistics_scale
            if not np.isfinite(vector[span]).all():
                raise TrainerError(f"{entry.name} holds NaN or infinity")
        return vector

    def fill(self, model: Model, vector: Vector) -> None:
        tensors = self.match(model)
        for entry, span in self.spans():
            values = np.array(vector[span])
            if entry.kind != "weight":
                values /= self.statistics_scale
            if entry.kind == "variance":
                # A mean of honest variances is never negative. Rounding or a cheat can make it so.
                np.maximum(values, 0, out=values)
            _fill(tensors[entry.name], values.reshape(entry.shape))

    def open_vector(self, path: FilePath) -> Vector:
        """Maps the file, so that a large model is not held twice."""
        try:
            vector: Vector = np.lib.format.open_memmap(path, mode="r")
        except (OSError, ValueError) as error:
            raise TrainerError(f"cannot read the model {path}: {error}") from None
        if vector.shape != (self.size,):
            raise TrainerError(
                f"the model has the shape {vector.shape}, and the layout {self.size} parameters: "
                "use the layout that was saved beside this run's first model"
            )
        return vector


def write_vector(path: FilePath, vector: Vector) -> None:
    with open(path, "wb") as file:  # Given a name, NumPy might add to it.
        np.save(file, vector)


def save_first(model: Model, path: FilePath, statistics_scale: float = STATISTICS_SCALE) -> Path:
    """Saves NAME.npy for `--init`, and NAME.layout.json for every party. Gives the latter's path."""
    layout, beside = Layout.of(model, statistics_scale), Path(path).with_suffix(".layout.json")
    if layout.size == 0:
        raise TrainerError("the model has no floating-point tensors")
    write_vector(path, layout.flatten(model))
    layout.write(beside)
    return beside


def load(model: Model, path: FilePath, layout: FilePath) -> None:
    """Fills `model` with the vector at `path`, such as a run's `--out`."""
    known = Layout.read(layout)
    known.fill(model, known.open_vector(path))
