"""Pictures of results and witnesses. Needs Matplotlib, which the `plot` extra installs.

The public way in is each outcome's `plot()`.
"""

from spanflow.plot.pictures import draw, render

__all__ = ["draw", "render"]
