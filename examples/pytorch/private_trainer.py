"""A trainer that keeps to a privacy budget, with Opacus.

python3 private_trainer.py LAYOUT.json MODEL.npy DATA.npz OUT.npy

With --epsilon, a user's share of its budget is in `turn.privacy`. The server, and a user
without a budget, take the same steps without noise.
"""

import math
import sys
from random import SystemRandom

import numpy as np
import torch
from opacus import GradSampleModule
from opacus.accountants import RDPAccountant
from opacus.optimizers import DPOptimizer
from swa_trainer import Turn
from torch.nn.functional import cross_entropy
from trainer import network

CLASSES = 3
STEPS = 40
RATE = 1.0
CLIP = 1.0


class SystemNoise(DPOptimizer):
    """Takes its noise from the system.

    PyTorch's generator has a seed of 32 bits, which a server could search, and Opacus's
    secure mode needs a further package. As in that mode, four draws are added up, to fill
    the gaps that floating point leaves in one.
    """

    def add_noise(self) -> None:
        draw, deviation = SystemRandom().gauss, self.noise_multiplier * self.max_grad_norm
        for p in self.params:
            noise = [sum(draw(0, deviation) for _ in range(4)) / 2 for _ in range(p.numel())]
            clipped = p.summed_grad  # type: ignore[attr-defined]  # Opacus has put it there.
            p.grad = clipped.view_as(p) + torch.tensor(noise, dtype=p.dtype).view_as(p)


def read(path: str) -> tuple[torch.Tensor, torch.Tensor]:
    """Leaves a bad row out. To fail on it would tell the server that it is there."""
    data = np.load(path)
    usable = (np.abs(data["x"]) < 1e6).all(axis=1) & np.isin(data["y"], range(CLASSES))
    return torch.from_numpy(data["x"][usable]).double(), torch.from_numpy(data["y"][usable]).long()


def train(
    net: torch.nn.Module, x: torch.Tensor, y: torch.Tensor, multiplier: float, samples: int
) -> list[tuple[float, float, int]]:
    """Gives Opacus's history. Every step takes all rows, as sampling earns no credit."""
    per_row = GradSampleModule(net, loss_reduction="sum")
    optimiser = SystemNoise(
        torch.optim.SGD(net.parameters(), lr=RATE),
        noise_multiplier=multiplier,
        max_grad_norm=CLIP,
        expected_batch_size=samples,  # The divisor. Under a budget, len(y) would show the count.
    )
    accountant = RDPAccountant()
    optimiser.attach_step_hook(accountant.get_optimizer_hook_fn(sample_rate=1))
    for _ in range(STEPS):
        optimiser.zero_grad()
        cross_entropy(per_row(x), y, reduction="sum").backward()
        optimiser.step()
    return list(accountant.history)


def main(layout: str) -> None:
    torch.set_num_threads(1)  # `train` runs several trainers at once.
    turn = Turn(net := network().double(), layout)
    (x, y), share = read(turn.data), turn.privacy
    accuracy = (net(x).argmax(1) == y).double().mean().item()  # Of the global model.
    spent = None
    if share is None:
        train(net, x, y, 0, len(y))
    elif share["mu"] > 0:  # The first call has no share, and only asks for the count.
        # Then STEPS / multiplier² is just below mu², rounding included.
        multiplier = math.sqrt(STEPS) / share["mu"] * (1 + 1e-9)
        spent = train(net, x, y, multiplier, int(share["samples"]))
    turn.finish(len(y), accuracy=accuracy, spent=spent)  # The true count and score stay here.


if __name__ == "__main__":
    main(sys.argv[1])
