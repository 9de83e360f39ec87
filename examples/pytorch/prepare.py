"""Writes a first model, its layout and invented data into a folder: python3 prepare.py FOLDER"""
import sys
from pathlib import Path

import numpy as np
import torch
from swa_trainer import save_first
from trainer import network

folder = Path(sys.argv[1])
folder.mkdir(parents=True, exist_ok=True)
torch.manual_seed(0)
save_first(network(), folder / "init.npy")

# Three rings around the origin, one for each class. West has the inner and outer labels swapped.
random = np.random.default_rng(0)
counts = {"server": 150, "north": 400, "south": 300, "east": 200, "west": 300, "test": 1000}
for name, count in counts.items():
    y, angle = random.integers(3, size=count), random.uniform(0, 2 * np.pi, count)
    radius = 0.4 + 0.8 * y + random.normal(0, 0.15, count)
    x = np.stack([radius * np.cos(angle), radius * np.sin(angle)], axis=1)
    np.savez(folder / f"{name}.npz", x=x, y=2 - y if name == "west" else y)
