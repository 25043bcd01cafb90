"""PRCorePlus: in the core at almost no cost in affinity."""

from .search import Goal, Search
from .solver import prcore_plus

__all__ = ["Goal", "Search", "prcore_plus"]
