"""The tuned searches behind the models. They take checked integers and return plans with prices."""

from spanflow.models.search.board import Conflict, Placed, cheapest_board
from spanflow.models.search.hall import Overfull, Seated, Slotted, cheapest_seating, cheapest_slots

__all__ = [
    "Conflict",
    "Overfull",
    "Placed",
    "Seated",
    "Slotted",
    "cheapest_board",
    "cheapest_seating",
    "cheapest_slots",
]
