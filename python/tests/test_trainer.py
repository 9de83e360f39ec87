"""Run from python/ with: python -m unittest discover tests. Those that need PyTorch skip without it."""

import contextlib
import importlib.util
import io
import json
import os
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path
from unittest import mock

import numpy as np

from swa_trainer import TrainerError, Turn, load, save_first


def state(**changes):
    return {
        "fc.weight": np.arange(6, dtype=np.float32).reshape(2, 3),
        "bn.running_mean": np.array([16, -32], np.float32),
        "bn.running_var": np.array([1, 4], np.float32),
        "bn.num_batches_tracked": np.array(7),
    } | changes


class InFolder(unittest.TestCase):
    def setUp(self):
        self.enterContext(contextlib.chdir(self.enterContext(tempfile.TemporaryDirectory())))
        self.layout = save_first(state(), "init.npy")

    def turn(self, model, **env):
        with mock.patch.dict(os.environ, env):
            return Turn(model, self.layout, ["--own-flag", "init.npy", "ward", "out"])

    def finish(self, turn, *args, **metrics):
        with contextlib.redirect_stdout(io.StringIO()) as out:
            turn.finish(*args, **metrics)
        return json.loads(out.getvalue())


class Layouts(InFolder):
    def test_vector_has_scaled_statistics_and_no_counter(self):
        self.assertEqual(np.load("init.npy").tolist(), [0, 1, 2, 3, 4, 5, 1, -2, 1 / 16, 1 / 4])

    def test_a_stored_layout_of_version_1_opens(self):
        Path("old.json").write_text(
            '{"version": 1, "statistics_scale": 0.5, "entries": ['
            '{"name": "v", "shape": [10], "dtype": "float32", "kind": "variance"}]}'
        )
        model = {"v": np.ones(10)}
        load(model, "init.npy", "old.json")
        self.assertEqual(model["v"].tolist(), [0, 2, 4, 6, 8, 10, 2, 0, 1 / 8, 1 / 2])

    def test_random_models_return_exactly_in_any_order(self):
        random = np.random.default_rng(1)
        for _ in range(50):
            model = {
                f"{i}.{random.choice(['weight', 'running_mean', 'running_var'])}": np.array(
                    random.uniform(0, 9, random.integers(1, 4, random.integers(4))),
                    random.choice(["f2", "f4", "f8", "i8", "?"] if i else ["f4"]),
                )
                for i in range(5)
            }
            blank = {name: np.zeros_like(model[name]) for name in random.permutation(list(model))}
            load(blank, "m.npy", save_first(model, "m.npy"))
            for name, array in model.items():
                np.testing.assert_array_equal(blank[name], array * (array.dtype.kind == "f"))

    def test_another_layout_of_the_same_length_is_refused_by_name(self):
        renamed = {name.replace("fc", "head"): array for name, array in state().items()}
        for model, message in [
            (
                state(**{"fc.weight": np.zeros((3, 2))}),
                r"fc.weight .*\(3, 2\) here.*\(2, 3\) there",
            ),
            (state(**{"fc.weight": np.zeros((2, 3), int)}), "fc.weight is integers"),
            (renamed, "fc.weight is absent here.*head.weight .* absent there"),
            (list(state().values())[:2], "bn.running_var is absent here"),
            ([*state().values(), np.zeros(1)], "4 is floats"),
        ]:
            self.assertRaisesRegex(TrainerError, message, self.turn, model)

    def test_bad_files_and_models_are_refused(self):
        np.save("short.npy", np.zeros(9))
        Path("later.json").write_text('{"version": 2}')
        for message, act, *args in [
            (r"\(9,\), and the layout 10", load, state(), "short.npy", self.layout),
            ("cannot read the model", load, state(), "later.json", self.layout),
            ("needs a copy of the layout", load, state(), "init.npy", "none.json"),
            ("not a layout file", load, state(), "init.npy", "init.npy"),
            ("version 2", load, state(), "init.npy", "later.json"),
            ("power of two", save_first, state(), "m.npy", 0.1),
            ("z is complex", save_first, {"z": np.zeros(1, complex)}, "m.npy"),
            ("w holds NaN", save_first, {"w": np.array([np.nan])}, "m.npy"),
            ("no floating-point", save_first, {"n": np.array(1)}, "m.npy"),
        ]:
            self.assertRaisesRegex(TrainerError, message, act, *args)
        self.assertFalse(list(Path().glob("m.*")))

    def test_batch_norm_is_found_in_a_list_without_names(self):
        save_first(list(state().values()), "list.npy")
        np.testing.assert_array_equal(np.load("list.npy"), np.load("init.npy"))


class Turns(InFolder):
    def test_reports_samples_and_metrics(self):
        model = state()
        turn = self.turn(model, SWA_ROUND="3", SWA_FOLDER="kept")
        self.assertEqual((turn.data, turn.round, turn.folder), ("ward", 3, Path("kept")))
        model["fc.weight"] += 1
        report = self.finish(turn, np.int64(5), loss=np.float32(0.5), samples="mine")
        self.assertEqual(report, {"samples": 5, "metrics": {"loss": 0.5, "samples": "mine"}})
        self.assertEqual((np.load("out") - np.load("init.npy")).tolist(), [1] * 6 + [0] * 4)

    def test_the_server_takes_the_median_users_steps(self):
        class Loader(list):
            batch_size = 32

        def batches(loader, samples, median):
            turn = self.turn(state(), SWA_MEDIAN_SAMPLES=median)
            return "".join(turn.batches(loader, samples, epochs=2))

        self.assertEqual(batches(list("abc"), 30, ""), "abcabc")
        self.assertEqual(batches(list("abc"), 30, "40"), "abcabcab")
        self.assertEqual(batches(list("abc"), 30, "5"), "ab")
        self.assertEqual(batches(Loader("ab"), 50, "500"), "ab" * 16)
        self.assertRaisesRegex(TrainerError, "no batch", batches, [], 0, "500")
        self.assertRaisesRegex(TrainerError, "whole number", batches, ["a"], 1, "many")

    def test_statistics_that_still_dominate_are_told(self):
        model = state()
        turn = self.turn(model)
        model["bn.running_var"] += 48
        model["fc.weight"] += 1
        self.assertIn("are 75% of the step", self.finish(turn, 5)["metrics"]["warning"])

    def test_a_budget_refuses_statistics_that_moved(self):
        model = state()
        turn = self.turn(model, SWA_PRIVACY='{"mu": 0.5, "samples": 9}')
        model["fc.weight"] += 1
        self.assertEqual(self.finish(turn, 5, spent=[(2, 1, 1)])["spent"], [[2, 1, 1]])
        model["bn.running_mean"] += 0.01
        self.assertRaisesRegex(TrainerError, "privacy budget", self.finish, turn, 5)


CLIENTS = """
import numpy as np

class Plain:
    def fit(self, parameters, config):
        assert parameters[3].dtype == np.int64
        step = config["server_round"] * config.get("rate", 1)
        return [parameters[0] + step, *parameters[1:3], parameters[3] + 99], 10, {"loss": 2}

class Asked(Plain):
    def __init__(self, cid):
        self.cid = cid
    def get_parameters(self, config):
        return [np.full((2, int(self.cid)), 9.0), np.zeros(2), np.ones(2), np.array(0)]

def client_fn(context):
    context.state["calls"] = context.state.get("calls", 0) + 1
    class Told(Plain):
        def fit(self, parameters, config):
            return parameters, 1, {**context.node_config, **context.run_config, **context.state}
    return type("Wrapper", (), {"numpy_client": Told()})()
"""


class Flower(InFolder):
    def module(self, *args, **env):
        Path("clients.py").write_text(CLIENTS)
        # The little of Flower that a client_fn needs.
        Path("flwr").mkdir(exist_ok=True)
        Path("flwr/common.py").write_text(
            "from types import SimpleNamespace as Context\nRecordDict = dict"
        )
        env = os.environ | env | {"PYTHONPATH": str(Path(__file__).parent.parent)}
        command = [sys.executable, "-m", "swa_trainer", *args]
        return subprocess.run(command, env=env, capture_output=True, text=True, check=False)

    def fit(self, name, *flags, data="3", **env):
        files = ["--layout", self.layout, "init.npy", data, "out"]
        return self.module("flower", f"clients:{name}", *flags, *files, **env)

    def test_the_server_fits_as_often_as_the_median_user_is_larger(self):
        ran = self.fit("Plain", "--config", "rate=0.5", SWA_ROUND="3", SWA_MEDIAN_SAMPLES="42")
        self.assertEqual(json.loads(ran.stdout), {"samples": 10, "metrics": {"loss": 2}})
        self.assertEqual((np.load("out") - np.load("init.npy")).tolist(), [6] * 6 + [0] * 4)

    def test_a_context_has_its_configs_and_keeps_its_state(self):
        Path("pyproject.toml").write_text("[tool.flwr.app.config]\na = 1\nb = 2\nc.d = 3")
        for _ in range(2):
            ran = self.fit("client_fn", "--run-config", "b=x", SWA_FOLDER=".")
        self.assertEqual(
            json.loads(ran.stdout)["metrics"],
            {"data": "3", "partition-id": 3, "a": 1, "b": "x", "c.d": 3, "calls": 2},
        )

    def test_a_client_gives_the_first_model_and_another_is_refused(self):
        self.module("first", "clients:Asked", "init.npy", "--data", "1")
        self.assertEqual(np.load("init.npy").tolist(), [9, 9, 0, 0, 1 / 16, 1 / 16])
        self.assertRegex(self.fit("Asked", data="2").stderr, r"^error: .*\(2, 2\) here")
        self.assertRegex(self.fit("absent").stderr, "^error: cannot load clients:absent")


@unittest.skipUnless(importlib.util.find_spec("torch"), "needs PyTorch")
class Torch(InFolder):
    def test_a_network_returns_in_its_own_tensors_and_types(self):
        import torch

        def network():
            layers = torch.nn.Conv2d(2, 3, 2), torch.nn.BatchNorm2d(3)
            return torch.nn.Sequential(*layers)

        torch.manual_seed(0)
        first = network()
        first(torch.randn(4, 2, 5, 5))
        layout = save_first(first, "net.npy")
        for dtype in (torch.float64, torch.float32, torch.float16, torch.bfloat16):
            net = network().to(dtype, memory_format=torch.channels_last)
            places = [tensor.data_ptr() for tensor in net.state_dict().values()]
            turn = Turn(net, layout, ["net.npy", "ward", "out"])
            self.assertEqual(places, [tensor.data_ptr() for tensor in net.state_dict().values()])
            expected = {name: tensor.to(dtype) for name, tensor in first.state_dict().items()}
            expected["1.num_batches_tracked"] = torch.tensor(0)
            torch.testing.assert_close(dict(net.state_dict()), expected, rtol=0, atol=0)
            self.finish(turn, 4, loss=net[0].weight.sum())
            np.testing.assert_allclose(np.load("out"), np.load("net.npy"), rtol=2**-8)

        # A device that needs no hardware.
        elsewhere = network().to("meta")
        load(elsewhere, "net.npy", layout)
        self.assertTrue(all(tensor.is_meta for tensor in elsewhere.state_dict().values()))
