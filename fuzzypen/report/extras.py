"""The packages of the `notebook` extra, which may be absent."""

import importlib
from typing import Any


def required(package: str, purpose: str) -> Any:
    """Import an optional package, or raise an `ImportError` that says how to install it."""
    try:
        return importlib.import_module(package)
    except ImportError as error:
        advice = f"{purpose} needs {package}; install it with: pip install {package}"
        raise ImportError(advice, name=package) from error
