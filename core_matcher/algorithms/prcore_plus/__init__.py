"""PRCorePlus: in the core at almost no cost in affinity."""

from .goals import prcore_plus
from .search import Goal, Search

__all__ = ["Goal", "Search", "prcore_plus"]
