"""Pictures of results and witnesses. Needs Matplotlib, which the `plot` extra installs."""

from spanflow.plot.pictures import draw, render

__all__ = ["draw", "render"]
