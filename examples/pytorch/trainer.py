"""A trainer for --trainer: python3 trainer.py MODEL.npy DATA.npz OUT.npy"""
import json
import sys
from pathlib import Path

import numpy as np
import torch
from torch.nn.functional import cross_entropy
from torch.nn.utils import parameters_to_vector, vector_to_parameters


def network() -> torch.nn.Module:
    return torch.nn.Sequential(torch.nn.Linear(2, 16), torch.nn.Tanh(), torch.nn.Linear(16, 3))


def load(path: str) -> torch.nn.Module:
    net = network()
    vector_to_parameters(torch.from_numpy(np.load(path)).float(), net.parameters())
    return net


def save(net: torch.nn.Module, path: str | Path) -> None:
    np.save(path, parameters_to_vector(net.parameters()).detach().numpy())


if __name__ == "__main__":
    model_path, data_path, out_path = sys.argv[1:]
    torch.manual_seed(0)  # A repeated round gives the same model. Never do this under a budget.
    torch.set_num_threads(1)  # `train` runs several trainers at once.
    net, data = load(model_path), np.load(data_path)
    x, y = torch.from_numpy(data["x"]).float(), torch.from_numpy(data["y"]).long()
    accuracy = (net(x).argmax(1) == y).float().mean().item()  # Of the global model.

    optimiser = torch.optim.SGD(net.parameters(), lr=0.3)
    for _ in range(20):
        for batch in torch.randperm(len(y)).split(32):
            optimiser.zero_grad()
            cross_entropy(net(x[batch]), y[batch]).backward()
            optimiser.step()
    save(net, out_path)
    print(json.dumps({"samples": len(y), "accuracy": accuracy}))
