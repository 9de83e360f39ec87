"""python -m swa_trainer: a first model, and Flower clients, without a line of glue."""

import argparse
import inspect
import json
import os
import pkgutil
import sys

from .flower import Node
from .layout import STATISTICS_SCALE, TrainerError, save_first


def _setting(text: str) -> tuple[str, object]:
    key, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"{text!r} is not KEY=VALUE")
    try:
        return key, json.loads(value)
    except ValueError:
        return key, value


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m swa_trainer")
    commands = parser.add_subparsers(dest="command", required=True)
    first = commands.add_parser("first", help="save a first model, and its layout beside it")
    first.add_argument("name", metavar="MODULE:NAME", help="gives a network or a list of arrays")
    first.add_argument("out", metavar="INIT.npy")
    first.add_argument("--data", help="NAME is a Flower client: ask it, on this data")
    first.add_argument("--statistics-scale", type=float, default=STATISTICS_SCALE)
    flower = commands.add_parser("flower", help="run a Flower NumPyClient as a trainer")
    flower.add_argument("name", metavar="MODULE:NAME", help="a client_fn, a class or a client")
    flower.add_argument("--layout", required=True, help="as saved beside the first model")
    for name in ("MODEL.npy", "DATA", "OUT.npy"):
        flower.add_argument("args", metavar=name, action="append")
    for command, flag, place in [
        (flower, "--config", "fit's config"),
        *[(one, "--run-config", "context.run_config") for one in (first, flower)],
        *[(one, "--node-config", "context.node_config") for one in (first, flower)],
    ]:
        command.add_argument(
            flag,
            type=_setting,
            action="append",
            default=[],
            metavar="KEY=VALUE",
            help=f"for {place}",
        )
    return parser


def main() -> None:
    flags = _parser().parse_args()
    # Flower reads this on import. No run of Flower's is under way, so it has nothing to report.
    os.environ.setdefault("FLWR_TELEMETRY_ENABLED", "0")
    try:
        named = pkgutil.resolve_name(flags.name)
    except (ImportError, AttributeError, ValueError) as error:
        raise TrainerError(f"cannot load {flags.name}: {error}") from None
    configs = dict(flags.node_config), dict(flags.run_config)
    if flags.command == "flower":
        Node(named, flags.args[1], *configs).train(flags.layout, flags.args, dict(flags.config))
        return
    if flags.data is None:
        is_maker = inspect.isclass(named) or inspect.isfunction(named)
        if is_maker and {"context", "cid"} & set(inspect.signature(named).parameters):
            raise TrainerError(f"{flags.name} makes a Flower client, which needs --data")
        model = named() if is_maker else named
    elif not (model := Node(named, flags.data, *configs).parameters()):
        raise TrainerError("the client has no get_parameters: name its network, without --data")
    print(f"Saved {flags.out} and {save_first(model, flags.out, flags.statistics_scale)}.")


if __name__ == "__main__":
    try:
        main()
    except TrainerError as error:
        sys.exit(f"error: {error}")
