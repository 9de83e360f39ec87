"""A trainer for --trainer: python3 trainer.py LAYOUT.json MODEL.npy DATA.npz OUT.npy"""

import sys

import numpy as np
import torch
from swa_trainer import Turn
from torch.nn.functional import cross_entropy
from torch.utils.data import DataLoader, TensorDataset


def network() -> torch.nn.Module:
    return torch.nn.Sequential(torch.nn.Linear(2, 16), torch.nn.Tanh(), torch.nn.Linear(16, 3))


if __name__ == "__main__":
    torch.set_num_threads(1)  # `train` runs several trainers at once.
    net = network()
    turn = Turn(net, layout=sys.argv[1])
    torch.manual_seed(turn.round)  # A repeated round gives the same. Never do this under a budget.
    data = np.load(turn.data)
    x, y = torch.from_numpy(data["x"]).float(), torch.from_numpy(data["y"]).long()
    accuracy = (net(x).argmax(1) == y).float().mean()  # Of the global model.

    loader = DataLoader(TensorDataset(x, y), batch_size=32, shuffle=True)
    optimiser = torch.optim.SGD(net.parameters(), lr=0.3)
    for inputs, labels in turn.batches(loader, len(y), epochs=20):
        optimiser.zero_grad()
        cross_entropy(net(inputs), labels).backward()
        optimiser.step()
    turn.finish(len(y), accuracy=accuracy)
