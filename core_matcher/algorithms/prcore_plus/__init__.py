"""PRCorePlus: in the core at almost no cost in welfare."""

from .stages import prcore_plus

__all__ = ["prcore_plus"]
