"""Runs a Flower `NumPyClient` as a trainer. Nothing of Flower's transport or mods is used."""

import inspect
import pickle
import tomllib
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Protocol, TypeAlias, cast

import numpy as np
from numpy.typing import NDArray

from .layout import FilePath, Layout, TrainerError
from .turn import Turn, own_folder

Arrays: TypeAlias = list[NDArray[np.generic]]
Config: TypeAlias = dict[str, object]

# Flower has no fixed name for the round in `config`. These are the ones that its examples use.
ROUND_KEYS = ("server_round", "server-round", "current_round")


class Client(Protocol):
    def get_parameters(self, config: Config) -> Arrays: ...
    def fit(self, parameters: Arrays, config: Config) -> tuple[Arrays, int, Config]: ...


def _flattened(table: Mapping[str, object], prefix: str = "") -> Iterator[tuple[str, object]]:
    for key, value in table.items():
        if isinstance(value, Mapping):
            yield from _flattened(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value


def _app_config() -> Config:
    """The defaults that `flwr run` would take from the app in this folder."""
    path = Path("pyproject.toml")
    project = tomllib.loads(path.read_text("utf-8")) if path.is_file() else {}
    return dict(
        _flattened(project.get("tool", {}).get("flwr", {}).get("app", {}).get("config", {}))
    )


class Node:
    """One party's client, made from what was named: a `client_fn`, a class, or a client itself."""

    def __init__(self, named: object, data: str, node_config: Config, run_config: Config) -> None:
        folder = own_folder()
        self._state_file = folder and folder / "flower-state.pickle"
        self._context: object = None
        if type(named).__name__ == "ClientApp":
            raise TrainerError("name the app's client_fn, not the ClientApp")
        made = named
        if callable(named):
            partition = {"partition-id": int(data)} if data.isdecimal() else {}
            node_config = {"data": data, **partition, **node_config}
            made = self._call(named, data, node_config, run_config)
        # `to_client()` wraps a NumPyClient.
        self.client = cast(Client, getattr(made, "numpy_client", made))
        fit = getattr(self.client, "fit", None)
        if not fit or len(inspect.signature(fit).parameters) < 2:
            raise TrainerError(f"{type(made).__name__} is no NumPyClient: it lacks that fit method")

    def _call(self, make: Callable[..., object], data: str, node: Config, run: Config) -> object:
        parameters = inspect.signature(make).parameters.values()
        needed = [one for one in parameters if one.default is one.empty]
        needed = [one for one in needed if one.kind not in (one.VAR_POSITIONAL, one.VAR_KEYWORD)]
        if len(needed) > 1:
            names = ", ".join(one.name for one in needed)
            raise TrainerError(f"it needs {names}: name a client_fn that supplies them")
        if not needed:
            return make()
        if needed[0].name == "cid" or needed[0].annotation in (str, "str"):
            return make(data)
        from flwr.common import Context, RecordDict

        kept = self._state_file
        # Only this party's own client has written to its private folder.
        state = pickle.loads(kept.read_bytes()) if kept and kept.exists() else RecordDict()
        self._context = Context(
            run_id=0, node_id=0, node_config=node, state=state, run_config=_app_config() | run
        )
        return make(self._context)

    def parameters(self) -> Arrays:
        """Empty for a client that leaves the first model to its server."""
        get = getattr(self.client, "get_parameters", None)
        return [np.array(array) for array in get({})] if get else []

    def _blank(self, layout: Layout) -> Arrays:
        """Arrays to load the model into. Integers are the client's own, or else a counter at 0."""
        if own := self.parameters():
            return own
        for entry in layout.entries:
            if entry.kind == "home" and entry.shape != ():
                raise TrainerError(
                    f"{entry.name} holds integers, which do not travel: "
                    "the client needs a get_parameters that gives its own"
                )
        return [np.zeros(entry.shape, entry.dtype) for entry in layout.entries]

    def train(self, layout: FilePath, args: Sequence[str], config: Config) -> None:
        arrays = self._blank(Layout.read(layout))
        turn = Turn(arrays, layout, args)
        if turn.privacy:
            raise TrainerError("a Flower client cannot keep to a privacy budget: use Turn.privacy")
        config = dict.fromkeys(ROUND_KEYS, turn.round) | config
        arrays, samples, metrics = self.client.fit(arrays, dict(config))
        if samples < 1:
            raise TrainerError(f"the client's fit used {samples} examples")
        # The server fits again and again, to go about as far as the median user.
        for _ in range(1, round((turn.median_samples or samples) / samples)):
            arrays, _, metrics = self.client.fit(arrays, dict(config))
        turn.model = [np.asarray(array) for array in arrays]
        state = getattr(self._context, "state", None)
        if self._state_file and state is not None:
            draft = self._state_file.with_suffix(".draft")
            draft.write_bytes(pickle.dumps(state))
            draft.replace(self._state_file)
        turn.finish(samples, **metrics)
