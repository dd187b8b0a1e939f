"""Solution files: an outcome and its proof, as JSON. Every published version must stay readable."""

import hashlib
import re
from typing import Any, NamedTuple

from spanflow.claims import claimed_numbers
from spanflow.errors import ProofError
from spanflow.flow.problem import FlowProblem
from spanflow.flow.proof import total_cost
from spanflow.flow.result import FlowResult
from spanflow.flow.witness import Bottleneck, EndlessRoute
from spanflow.formats.exact_json import compact, indented, parse_json
from spanflow.formats.printable import quoted
from spanflow.formats.source import Source
from spanflow.formats.text import ascii_compatible
from spanflow.models.chessboard import ChessboardResult, ConflictingLines
from spanflow.models.rounding import RoundingResult
from spanflow.models.seating import OverfullTables, SeatingResult
from spanflow.models.slots import OverfullSlots, SlotsResult
from spanflow.record import replace
from spanflow.scaled import Kind, to_number

FORMAT = "spanflow-solution"
VERSION = 1


class _Form(NamedTuple):
    """Where the attributes of one class of outcome stand in the file."""

    outcome: Any
    plan: tuple[str, ...]
    proof: tuple[str, ...]


_FORMS = {
    ("seating", "optimal"): _Form(SeatingResult, ("table", "seat"), ("price",)),
    ("seating", "infeasible"): _Form(OverfullTables, (), ("first", "last")),
    ("chessboard", "optimal"): _Form(ChessboardResult, ("board",), ("row_price", "column_price")),
    ("chessboard", "infeasible"): _Form(ConflictingLines, (), ("rows", "columns", "rows_send")),
    ("solve", "optimal"): _Form(FlowResult, ("flow",), ("potential", "cut")),
    ("solve", "infeasible"): _Form(Bottleneck, (), ("node_ids", "sends")),
    ("solve", "unbounded"): _Form(EndlessRoute, (), ("arc_ids", "forward", "flow")),
    ("slots", "optimal"): _Form(SlotsResult, ("slot",), ("slots", "price")),
    ("slots", "infeasible"): _Form(OverfullSlots, (), ("first", "last")),
    ("round", "optimal"): _Form(
        RoundingResult,
        ("values", "row_totals", "column_totals", "total"),
        ("steps", "row_price", "column_price", "total_price"),
    ),
}


def is_json(source: Source) -> bool:
    return re.match(rb'\s*(\{|\[\s*[\[\]{"0-9-])', ascii_compatible(source)) is not None


def solution_bytes(outcome: Any) -> bytes:
    """A result or a witness as a solution file."""
    command, status = next(key for key, form in _FORMS.items() if isinstance(outcome, form.outcome))
    document = _document(written_out(outcome), command, status)
    if status != "optimal":
        document["reason"] = str(outcome)
    document["checksum"] = _checksum(document)
    return (indented(document) + "\n").encode()


def written_out(outcome: Any) -> Any:
    """`outcome`, but with all the digits of a flow that it shows as the nearest floats."""
    if not isinstance(outcome, FlowResult) or not isinstance(outcome.cost, float):
        return outcome
    exact = outcome.exact_flow, outcome.exact_potential
    flow, potential = (replace(part, kind=Kind.DECIMAL).values() for part in exact)
    cost = to_number(*total_cost(outcome.problem, outcome.exact_flow), Kind.DECIMAL)
    return replace(outcome, cost=cost, flow=flow, potential=potential, unrounded=None)


def checked_solution(source: Source, command: str, problem: Any) -> tuple[str, Any]:
    """The status and the outcome in `source`; `ProofError` unless the file proves all it says."""
    stored = _parse_solution(source)
    if stored.get("command") != command:
        raise ProofError(f"this is not a solution from 'spanflow {command}'")
    status = stored.get("status")
    if not isinstance(status, str) or (command, status) not in _FORMS:
        raise ProofError(f"{quoted(str(status))} is not a status that 'spanflow {command}' gives")
    outcome = _rebuilt(_FORMS[command, status], stored, problem)
    outcome.verify()
    checksum = stored.pop("checksum", None)
    expected = _document(outcome, command, status)
    if status != "optimal":  # its wording may change between versions, so only the sum guards it
        expected["reason"] = stored.get("reason")
    _compare(stored, expected)
    if checksum != _checksum(stored):
        raise ProofError("the proof holds, but the checksum shows that the file has been changed")
    return status, outcome


def _document(outcome: Any, command: str, status: str) -> dict[str, Any]:
    form = _FORMS[command, status]
    document = {"format": FORMAT, "version": VERSION, "command": command, "status": status}
    if status == "optimal":
        document["cost"] = outcome.cost
        if isinstance(outcome, FlowResult):
            document["routed"] = outcome.routed
        if not getattr(outcome, "exact", True):
            document["gap"] = outcome.gap
        document["plan"] = {name: getattr(outcome, name) for name in form.plan}
    document |= _names(outcome.problem)
    document["proof"] = {name: getattr(outcome, name) for name in form.proof}
    return document


def _names(problem: Any) -> dict[str, list[str]]:
    """The user's names for the guests, bookings or nodes, in the order that the arrays follow."""
    names = problem.labels if isinstance(problem, FlowProblem) else getattr(problem, "names", None)
    if names is None or isinstance(names, range):
        return {}
    return {"names": [str(name) for name in names]}


def _checksum(document: dict[str, Any]) -> str:
    return hashlib.sha256(compact(document).encode()).hexdigest()


def _parse_solution(source: Source) -> dict[str, Any]:
    stored = parse_json(source)
    if not isinstance(stored, dict) or stored.get("format") != FORMAT:
        raise source.error(f'this JSON is not a solution: its "format" is not "{FORMAT}"')
    if stored.get("version") != VERSION:
        version = quoted(compact(stored.get("version")))
        raise source.error(f"this spanflow reads solutions of version {VERSION}, not {version}")
    return stored


def _rebuilt(form: _Form, stored: dict[str, Any], problem: Any) -> Any:
    given = {"problem": problem, "cost": stored.get("cost")}
    if "gap" in stored:
        given |= {"exact": False, "gap": claimed_numbers(stored["gap"], "gap", ()).item()}
    for section, names in ("plan", form.plan), ("proof", form.proof):
        members = stored.get(section)
        for name in names:
            if not isinstance(members, dict) or name not in members:
                raise ProofError(f"{section}.{name} is missing")
            given[name] = members[name]
    return form.outcome(**{name: given[name] for name in form.outcome._fields if name in given})


def _compare(stored: dict[str, Any], expected: dict[str, Any], prefix: str = "") -> None:
    """Hold the fields that follow from the proved ones, and only those, to their true values."""
    for key in dict.fromkeys([*expected, *stored]):
        if key not in expected:
            raise ProofError(f"{quoted(prefix + key)} is not a field of this solution")
        if key not in stored:
            raise ProofError(f"{prefix}{key} is missing")
        if isinstance(stored[key], dict) and isinstance(expected[key], dict):
            _compare(stored[key], expected[key], f"{key}.")
        elif stored[key] is not expected[key] and compact(stored[key]) != compact(expected[key]):
            raise ProofError(f"{prefix}{key} does not agree with the problem and the proof")
