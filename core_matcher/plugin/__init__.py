"""Solver classes for openreview-matcher, and `register()`, which lets its configurations name them."""

from .registration import register
from .solver_classes import PR4ASolver, PRCorePlusSolver, PRCoreSolver, TPMSSolver

__all__ = ["PR4ASolver", "PRCorePlusSolver", "PRCoreSolver", "TPMSSolver", "register"]
