"""Damaged files end in an answer or one clear refusal, and are never misread.

For a longer run, SPANFLOW_FUZZ=FIRST:END chooses the seeds.
"""

import os
import random
import re
from fractions import Fraction

import pytest
from cli.harness import EXAMPLES, spanflow
from formats import samples

from spanflow.formats.contest import parse_chessboard
from spanflow.formats.dimacs.reading import parse_dimacs
from spanflow.formats.exact_json import compact, parse_json
from spanflow.formats.source import Source

SEEDS = range(*map(int, os.environ.get("SPANFLOW_FUZZ", "0:200").split(":")))

NUMBERS = [
    *b"0 1 2 3 -1 -0 +2 07 0.5 -0.25 1.0 1e2 1e-30 1e30 1e399 1e-399 1e401 inf -inf nan".split(),
    *(
        b"%d" % (sign * 2**bits + k)
        for bits in (31, 62, 63, 127)
        for sign in (1, -1)
        for k in (-1, 0)
    ),
]
JUNK = [
    b"\n",
    b"\r",
    b" ",
    b"\t",
    b"\0",
    b"\xff",
    b"\xc2\xa0",
    b"\xef\xbb\xbf",
    b"\x1f\x8b",
    b"\x1b",
]
JUNK += [bytes([letter]) for letter in b'acnpstfx-.,"[]{}:\\']
VALUES = [
    None,
    True,
    False,
    "",
    "1",
    "NaT",
    "2026-03-17",
    "9999999999999999999-01-01",
    [],
    [[]],
    {},
]
VALUES += [0, 1, -1, 2, 2**63, -(2**63), 10**399, Fraction(1, 2), [0], [[0], 1], {"a": 1}]

CONTEST = [
    ("seating", (EXAMPLES / "seating.in").read_bytes()),
    ("seating", b"2 2\n0 0\n0 1\n0 1\n1 1\n"),
    ("seating", b"1 3\n0 0\n0 0\n0 0\n"),
    ("chessboard", (EXAMPLES / "chessboard.in").read_bytes()),
]
DIMACS = [
    (EXAMPLES / "network.min").read_bytes(),
    *(path.read_bytes() for path in sorted(samples.FOLDER.glob("solve-*.in"))),
    b"p asn 5 4\nn 1\nn 2\na 1 3 1\na 1 4 5\na 2 3 2\na 2 5 9\n",
]


def damaged(data, rng):
    for _ in range(rng.choice([1, 1, 1, 2, 4])):
        pattern = rng.choice([rb"-?[0-9.]+"] * 5 + [rb".*\n", rb"(?s).", rb""])
        if found := list(re.finditer(pattern, data)):
            part = rng.choice(found)
            others = rng.choices(NUMBERS, k=6) if b"0-9" in pattern else rng.choices(JUNK, k=2)
            new = rng.choice([*others, b"", part[0] * 2])
            data = data[: part.start()] + new + data[part.end() :]
    return data


def ends_well(*arguments, stdin):
    run = spanflow(*arguments, stdin=stdin)
    messages = [line for line in run.err.splitlines() if line.startswith("spanflow: ")]
    assert run.code in (0, 1, 2), (stdin, run)
    assert len(messages) == (run.code == 2) == (run.out == ""), (stdin, run)
    assert not re.search("\x1b|encountered in", run.out + run.err), (stdin, run)
    return run


def solves_and_checks(command, data, rng, tmp_path):
    """Whether `data` is accepted; if so, what is written for it must pass `check`."""
    extra = rng.choice([["--json"], ["--json", "--explain"], ["--plan", "-"]])
    run = ends_well(command, *extra, stdin=data)
    if run.code == 2 or run.out in ("no solution\n", "unbounded\n"):
        return run.code != 2
    (tmp_path / "in").write_bytes(data)
    verdict = ends_well("check", command, tmp_path / "in", "-", stdin=run.out)
    assert verdict.code == 0 or "limit of 400" in verdict.err, (data, verdict)
    return True


def plain_fields(data):
    return data.decode("utf-8-sig", "replace").split()


def test_contest_text(tmp_path):
    accepted = 0
    for seed in SEEDS:
        rng = random.Random(seed)
        command, data = rng.choice(CONTEST)
        if solves_and_checks(command, data := damaged(data, rng), rng, tmp_path):
            accepted += 1
            n, m, *body = map(Fraction, plain_fields(data))
            if command == "chessboard":
                board = parse_chessboard(Source("in", data))
                assert [*board.black.flat, *board.white.flat] == body[: int(2 * n * m)], data
            else:
                assert len(body) == 2 * n * m, data
    assert 0 < accepted < len(SEEDS)


@pytest.mark.filterwarnings("ignore::spanflow.errors.Note")
def test_dimacs(tmp_path):
    accepted = 0
    for seed in SEEDS:
        rng = random.Random(seed)
        if solves_and_checks("solve", data := damaged(rng.choice(DIMACS), rng), rng, tmp_path):
            accepted += 1
            problem = parse_dimacs(Source("in", data))
            arcs = [row for row in map(plain_fields, data.split(b"\n")) if row[:1] == ["a"]]
            assert list(problem.tail + 1) == [Fraction(arc[1]) for arc in arcs], data
            assert list(problem.head + 1) == [Fraction(arc[2]) for arc in arcs], data
            if arcs and len(arcs[0]) == 6:
                assert problem.cost.tolist() == [Fraction(arc[5]) for arc in arcs], data
    assert 0 < accepted < len(SEEDS)


def test_dimacs_solutions(tmp_path):
    problem = EXAMPLES / "network.min"
    spanflow("solve", problem, "--plan", tmp_path / "plan.sol")
    for seed in SEEDS:
        data = damaged((tmp_path / "plan.sol").read_bytes(), random.Random(seed))
        run = ends_well("check", "solve", problem, "-", stdin=data)
        assert (run.code == 0) == (run.out == "optimal: 240\n"), data


def test_json_text():
    for seed in SEEDS:
        rng = random.Random(seed)
        name = rng.choice(samples.NAMES)
        data = damaged((samples.FOLDER / f"{name}.json").read_bytes(), rng)
        if ends_well("check", *samples.arguments(name), "-", stdin=data).code == 0:
            assert compact(parse_json(Source("in", data))) == compact(samples.document(name)), data


def test_json_forged_with_a_right_checksum():
    for seed in SEEDS:
        rng = random.Random(seed)
        forged = samples.document(name := rng.choice(samples.NAMES))
        path = rng.choice(list(samples.places(forged)))
        samples.holder(forged, path)[path[-1]] = rng.choice(VALUES)
        run = ends_well("check", *samples.arguments(name), "-", stdin=samples.signed(forged))
        if run.code == 0 and path[0] not in ("proof", "reason", "checksum"):
            assert forged == samples.document(name), (name, path)
