"""Registers the solvers on import: `celery ... worker --include core_matcher.plugin.worker`."""

from .registration import register

register()
