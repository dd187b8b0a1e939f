"""An exact minimum-cost-flow solver, with a proof for every answer.

Each name is loaded on first use, so that a command pays only for the solver that it runs.
Type checkers and editors read the names from `__init__.pyi`.
"""

from importlib import import_module

__version__ = "0.1.0"

_NAMES = {
    "batch": ["solve_many"],
    "errors": ["Error", "Infeasible", "InputError", "Note", "ProofError", "TimeLimit", "Unbounded"],
    "flow.network.builder": ["Network"],
    "flow.network.result": ["NetworkResult"],
    "flow.problem": ["FlowProblem", "min_cost_flow"],
    "flow.result": ["FlowResult"],
    "flow.routes": ["Route"],
    "flow.witness": ["Bottleneck", "EndlessRoute"],
    "formats.contest": ["read_chessboard", "read_seating"],
    "formats.dimacs": ["read_dimacs", "write_dimacs", "write_dimacs_solution"],
    "models.chessboard": [
        "ChessboardProblem",
        "ChessboardResult",
        "ConflictingLines",
        "solve_chessboard",
    ],
    "models.rounding": ["RoundingProblem", "RoundingResult", "round_table"],
    "models.seating": ["OverfullTables", "SeatingProblem", "SeatingResult", "solve_seating"],
    "models.slots": ["OverfullSlots", "SlotsProblem", "SlotsResult", "assign_slots"],
    "watch": ["Progress"],
}
_HOME = {name: module for module, names in _NAMES.items() for name in names}

__all__ = sorted(_HOME)


def __getattr__(name: str) -> object:
    if name not in _HOME:
        raise AttributeError(f"module 'spanflow' has no attribute {name!r}")
    value = globals()[name] = getattr(import_module(f"spanflow.{_HOME[name]}"), name)
    return value


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
