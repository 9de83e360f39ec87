"""A CNN with batch norm and a million parameters, on Fashion-MNIST. It downloads nothing.

python3 fashion_cnn.py prepare FOLDER IMAGES   deals out your copy of the data set's .gz files
python3 fashion_cnn.py train FOLDER            is the trainer, for --trainer
python3 fashion_cnn.py compare FOLDER ROUNDS   scores FOLDER/model.npy, and FedAvg in the clear
python3 fashion_cnn.py statistics FOLDER       shows how far the running statistics move
"""

import gzip
import sys
import zlib
from collections.abc import Callable, Iterable
from pathlib import Path

import numpy as np
import torch
from swa_trainer import Turn, load, save_first
from torch import nn
from torch.utils.data import DataLoader, TensorDataset

USERS, MISLABELLED, SAMPLES, BENCHMARK_SAMPLES = 10, 3, 2000, 200


def network() -> nn.Module:
    return nn.Sequential(
        *(nn.Conv2d(1, 8, 3, stride=2, padding=1), nn.BatchNorm2d(8), nn.ReLU()),
        *(nn.Conv2d(8, 16, 3, stride=2, padding=1), nn.BatchNorm2d(16), nn.ReLU()),
        *(nn.Flatten(), nn.Linear(784, 1280), nn.BatchNorm1d(1280), nn.ReLU()),
        nn.Linear(1280, 10),
    )


def read(path: Path) -> TensorDataset:
    data = np.load(path)
    return TensorDataset(torch.tensor(data["x"]) / 255 - 0.5, torch.tensor(data["y"]).long())


def fit(net: nn.Module, path: Path, round_: int, batches: Callable[..., Iterable]) -> int:
    """One epoch of Adam, in an order that the party and the round fix."""
    torch.manual_seed(zlib.crc32(f"{path.stem} {round_}".encode()))
    data = read(path)
    optimiser = torch.optim.Adam(net.parameters(), lr=1e-3)
    for x, y in batches(DataLoader(data, batch_size=50, shuffle=True), len(data)):
        optimiser.zero_grad()
        nn.functional.cross_entropy(net(x), y).backward()
        optimiser.step()
    return len(data)


def prepare(folder: Path, images: Path) -> None:
    def part(name: str) -> tuple[np.ndarray, np.ndarray]:
        x = gzip.decompress((images / f"{name}-images-idx3-ubyte.gz").read_bytes())[16:]
        y = gzip.decompress((images / f"{name}-labels-idx1-ubyte.gz").read_bytes())[8:]
        return np.frombuffer(x, np.uint8).reshape(-1, 1, 28, 28), np.frombuffer(y, np.uint8)

    (x, y), (test_x, test_y) = part("train"), part("t10k")
    folder.mkdir(parents=True, exist_ok=True)
    np.savez(folder / "test.npz", x=test_x, y=test_y)
    np.savez(folder / "server.npz", x=x[-BENCHMARK_SAMPLES:], y=y[-BENCHMARK_SAMPLES:])
    for user in range(USERS):
        own = slice(user * SAMPLES, (user + 1) * SAMPLES)
        # The mislabelled all make the same mistake, which pulls harder than noise would.
        np.savez(folder / f"u{user}.npz", x=x[own], y=9 - y[own] if user < MISLABELLED else y[own])
    torch.manual_seed(0)
    save_first(network(), folder / "init.npy")


def compare(folder: Path, rounds: int) -> None:
    def loaded(name: str) -> nn.Module:
        load(net := network(), folder / name, folder / "init.layout.json")
        return net

    def score(method: str, net: nn.Module) -> None:
        net.eval()
        test = read(folder / "test.npz")
        with torch.no_grad():
            right = sum(int((net(x).argmax(1) == y).sum()) for x, y in DataLoader(test, 500))
        print(f"{method}: test accuracy {right / len(test):.4f}")

    def fed_avg(users: range) -> nn.Module:
        """The users are of one size, so this is the plain mean of their `state_dict`s."""
        shared = loaded("init.npy")
        for round_ in range(1, rounds + 1):
            states = []
            for user in users:
                (net := network()).load_state_dict(shared.state_dict())
                fit(net, folder / f"u{user}.npz", round_, lambda loader, _: loader)
                states.append(net.state_dict())
            shared.load_state_dict(
                {name: sum(state[name] for state in states) / len(users) for name in states[0]}
            )
        return shared

    score("This run", loaded("model.npy"))
    score("FedAvg over the good users", fed_avg(range(MISLABELLED, USERS)))
    score("FedAvg over all users", fed_avg(range(USERS)))


def statistics(folder: Path) -> None:
    """One network is trained by the good users in turn."""
    load(net := network(), folder / "init.npy", folder / "init.layout.json")
    for round_, user in enumerate(range(MISLABELLED, USERS), 1):
        before = {name: tensor.clone() for name, tensor in net.state_dict().items()}
        fit(net, folder / f"u{user}.npz", round_, lambda loader, _: loader)
        squares = dict.fromkeys(["weights", "statistics", "counters"], 0.0)
        for name, tensor in net.state_dict().items():
            kind = "statistics" if "running" in name else "counters" if "num" in name else "weights"
            squares[kind] += float((tensor - before[name]).square().sum())
        print(f"Step {round_}:", ", ".join(f"{k} {square**0.5:.1f}" for k, square in squares.items()))


if __name__ == "__main__":
    torch.set_num_threads(1)
    match sys.argv[1:]:
        case ["prepare", folder, images]:
            prepare(Path(folder), Path(images))
        case ["train", folder, _, _, _]:
            turn = Turn(net := network(), Path(folder) / "init.layout.json")
            turn.finish(fit(net, Path(turn.data), turn.round, turn.batches))
        case ["compare", folder, rounds]:
            compare(Path(folder), int(rounds))
        case ["statistics", folder]:
            statistics(Path(folder))
        case _:
            sys.exit(__doc__)
