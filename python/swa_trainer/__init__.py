"""PyTorch models and Flower clients as trainers. docs/pytorch.md is the manual."""

from .layout import TrainerError, load, save_first
from .turn import Turn

__all__ = ["TrainerError", "Turn", "load", "save_first"]
