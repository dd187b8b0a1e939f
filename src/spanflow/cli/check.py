"""`spanflow check`."""

from collections.abc import Callable, Mapping
from functools import partial
from importlib import import_module
from typing import Any, NamedTuple

import click

from spanflow.cli import console
from spanflow.cli.case import NO_OPTIMUM_WORDS, Case, Outcome
from spanflow.cli.codes import Exit
from spanflow.cli.commands import SOLVING_COMMANDS, LazyGroup
from spanflow.cli.options import INPUT, input_paths, time_limit_option
from spanflow.cli.progress import progress_display
from spanflow.errors import ProofError
from spanflow.formats.dimacs.solution import is_dimacs_solution, parse_dimacs_solution
from spanflow.formats.numbers import exactly, number_text
from spanflow.formats.solution import checked_solution, is_json, written_out
from spanflow.formats.source import Source, read_source
from spanflow.formats.tables import OLD_EXCEL_MAGIC, ZIP_MAGIC
from spanflow.formats.tables.options import TableOptions

_HELP = """Check a solution against its problem.

SOLUTION is a --json proof, or anybody's plan in the columns that --plan writes. The exit code is
0 if it is proved right, and 1 if it breaks a rule or is not the best. Give the problem the same
options as when it was solved.
"""


class Verdict(NamedTuple):
    passed: bool
    words: str


class Score(NamedTuple):
    """What a plan achieves, under the names that a result has."""

    cost: Any
    routed: Any


def _checking_command(name: str) -> click.Command:
    reader: click.Command = import_module(f"spanflow.cli.{name}").reader
    options = [parameter for parameter in reader.params if isinstance(parameter, click.Option)]

    @click.command(name, help=_HELP, short_help=f"Check for 'spanflow {name}'.", params=options)
    @click.argument("file", type=INPUT)
    @click.argument("solution", type=INPUT)
    @time_limit_option
    def check(**values: Any) -> int:
        inputs = input_paths(check, values)
        solution, time_limit = values.pop("solution"), values.pop("time_limit")
        with progress_display(inputs) as report:
            case = click.get_current_context().invoke(reader, **values)
            source = read_source(solution)
            report("checking")
            solve = partial(case.solve, time_limit, report)
            try:
                if _is_text(source) and is_json(source):
                    verdict = _judge_proof(
                        case, Outcome(*checked_solution(source, name, case.problem)), solve
                    )
                else:
                    verdict = _judge_score(case, _score_of_plan(case, source, values), solve())
            except ProofError as error:
                verdict = Verdict(False, f"invalid: {error}")
        console.show(verdict.words)
        return Exit.ANSWERED if verdict.passed else Exit.CHECK_FAILED

    return check


def _is_text(source: Source) -> bool:
    return not source.data.startswith((ZIP_MAGIC, OLD_EXCEL_MAGIC))


def _judge_proof(case: Case, proved: Outcome, solve: Callable[[], Outcome]) -> Verdict:
    status, proof = proved
    if status != "optimal":
        return Verdict(True, f"{NO_OPTIMUM_WORDS[status]}, as proved: {proof}")
    if not getattr(proof, "exact", True):  # a file could claim a gap that excuses any plan
        return _judge_score(case, Score(proof.cost, None), solve())
    return Verdict(True, f"optimal: {number_text(case.value(proof))}")


def _judge_score(case: Case, score: Score, solved: Outcome) -> Verdict:
    status, best = solved.status, written_out(solved.proof)
    if status != "optimal":
        return Verdict(False, f"not optimal: the plan keeps the rules, but {best}")
    if score.routed is not None and score.routed < best.routed:
        return _short_of("routes", score.routed, best.routed)
    if exactly(score.cost) - exactly(best.cost) > getattr(best, "gap", 0):
        return _short_of(
            "scores" if case.goal == "gain" else "costs", *map(case.value, (score, best))
        )
    return Verdict(True, f"optimal: {number_text(case.value(score))}")


def _score_of_plan(case: Case, source: Source, values: Mapping[str, Any]) -> Score:
    """Raises `ProofError` if the plan breaks a rule, or states a value that it does not have."""
    if case.format == "dimacs" and _is_text(source) and is_dimacs_solution(source):
        plan, stated = parse_dimacs_solution(source, case.problem)
    else:
        options = {name: values[name] for name in TableOptions._fields if name in values}
        plan, stated = case.sheet().read_plan(source, TableOptions(**options)), None
    cost = case.problem.cost_of(*plan) if isinstance(plan, tuple) else case.problem.cost_of(plan)
    maximizes_flow = getattr(case.problem, "max_flow", False)
    score = Score(cost, case.problem.routed_by(plan) if maximizes_flow else None)
    if stated is not None and stated != (value := case.value(score)):
        said, true = number_text(stated), number_text(value)
        raise ProofError(f"the 's' line says {said}, but the flows come to {true}")
    return score


def _short_of(verb: str, value: Any, best: Any) -> Verdict:
    excess = exactly(value) - exactly(best)
    distance = f"{number_text(abs(excess))} {'more' if excess > 0 else 'less'}"
    return Verdict(
        False,
        f"not optimal: the plan keeps the rules and {verb} {number_text(value)}, "
        f"which is {distance} than the best, {number_text(best)}",
    )


command = LazyGroup("check", SOLVING_COMMANDS, _checking_command, help=_HELP)
