"""Packages that are loaded only when they are needed."""

from importlib import import_module
from typing import Any

from spanflow.errors import Error


class MissingPackage(Error, ImportError):
    """An optional package is not installed; the message gives the command that installs it."""


def require(module: str, purpose: str, package: str | None = None) -> Any:
    """Import `module`, which `purpose` needs; `package` is its name for pip, if that differs."""
    root = module.partition(".")[0]
    try:
        return import_module(module)
    except ModuleNotFoundError as error:
        if (error.name or root).partition(".")[0] != root:
            raise
        name = package or root
        raise MissingPackage(f"{purpose} needs {name}: pip install {name}") from None


class Drawable:
    """Gives a result or a witness its `plot()`: the one place where an import points upward."""

    def plot(self, ax: Any = None) -> Any:
        """Draw on Matplotlib axes (new ones by default) and return them."""
        require("matplotlib", "drawing")
        return import_module("spanflow.plot").draw(self, ax)
