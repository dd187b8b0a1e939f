"""Which picture an outcome gets, and on how large a figure."""

import io
import warnings
from collections.abc import Callable
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure

from spanflow.errors import InputError
from spanflow.flow.result import FlowResult
from spanflow.flow.witness import Bottleneck, EndlessRoute
from spanflow.models.chessboard import ChessboardResult, ConflictingLines
from spanflow.models.rounding import RoundingResult
from spanflow.models.seating import OverfullTables, SeatingResult
from spanflow.models.slots import OverfullSlots, SlotsResult
from spanflow.plot import chessboard, network, overfull, rounding, seating, slots
from spanflow.plot.style import Picture

_CHOOSERS: dict[type, Callable[[Any], Picture]] = {
    SeatingResult: seating.picture,
    OverfullTables: overfull.tables_picture,
    ChessboardResult: chessboard.picture,
    ConflictingLines: chessboard.conflict_picture,
    SlotsResult: slots.picture,
    OverfullSlots: overfull.slots_picture,
    RoundingResult: rounding.picture,
    FlowResult: network.picture,
    Bottleneck: network.bottleneck_picture,
    EndlessRoute: network.route_picture,
}
# Inches around the axes: left, bottom, right and top.
_MARGINS = (1.3, 0.9, 0.9, 1.2)


def draw(outcome: Any, ax: Axes | None = None) -> Axes:
    """Draw a result or a witness on `ax`, or on a new pyplot figure. Large ones are summarised."""
    outcome, picture = _chosen(outcome)
    if ax is None:
        from matplotlib import pyplot

        ax = _sized_axes(pyplot.figure(), picture)
    picture.draw(outcome, ax)
    return ax


def render(outcome: Any, kind: str) -> bytes:
    """The picture as the contents of a "png" or an "svg" file; the same on every run."""
    if kind not in ("png", "svg"):
        raise InputError(f'kind must be "png" or "svg", not {kind!r}')
    outcome, picture = _chosen(outcome)
    file = io.BytesIO()
    settings: Any = {"svg.fonttype": "none", "svg.hashsalt": "spanflow"}
    with matplotlib.rc_context(settings), warnings.catch_warnings():
        figure = Figure()
        if kind == "svg":  # its text stays text, for the viewer's own fonts to show
            FigureCanvasSVG(figure)
            warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not")
        picture.draw(outcome, _sized_axes(figure, picture))
        figure.savefig(
            file,
            format=kind,
            dpi=150,
            bbox_inches="tight",
            pad_inches=0.2,
            metadata={"Date": None} if kind == "svg" else None,
        )
    return file.getvalue()


def _chosen(outcome: Any) -> tuple[Any, Picture]:
    outcome = getattr(outcome, "witness", outcome)
    for kind, choose in _CHOOSERS.items():
        if isinstance(outcome, kind):
            return outcome, choose(outcome)
    raise InputError(f"only a result or a witness can be drawn, not a {type(outcome).__name__}")


def _sized_axes(figure: Figure, picture: Picture) -> Axes:
    left, bottom, right, top = _MARGINS
    width, height = left + picture.width + right, bottom + picture.height + top
    figure.set_size_inches(width, height)
    return figure.add_axes(
        (left / width, bottom / height, picture.width / width, picture.height / height)
    )
