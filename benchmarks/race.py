"""Times spanflow beside the peers on one instance, and checks that all who finish agree."""

import multiprocessing
import re
from pathlib import Path
from statistics import median
from typing import NamedTuple

import peers

_FIRST_CUT_OFF = 60  # seconds
_ROUNDS, _SECONDS_FOR_ROUNDS = 9, 7


class Run(NamedTuple):
    cost: int | None  # None if it was stopped
    seconds: float
    peak_bytes: int
    added_bytes: int


def _memory(process, field):
    status = Path(f"/proc/{process}/status")
    found = status.exists() and re.search(rf"{field}:\s+(\d+)", status.read_text())
    return int(found[1]) * 1024 if found else 0


def in_child(solver, cut_off):
    """One run in a process of its own, so that it can be stopped and its memory read."""
    ours, theirs = multiprocessing.Pipe()

    def work():
        theirs.send(_memory("self", "VmRSS"))
        theirs.send(solver())
        theirs.recv()

    child = multiprocessing.get_context("fork").Process(target=work)
    child.start()
    theirs.close()
    before = ours.recv()
    # The allowance is for a peer's set-up, which is not part of its time.
    outcome = ours.recv() if ours.poll(1.1 * cut_off + 0.5) else (None, cut_off)
    peak = _memory(child.pid, "VmHWM")
    child.kill()
    child.join()
    return Run(*outcome, peak, peak - before)


def race(case):
    """Our seconds, the fastest peer's, and every peer's first run.

    A peer is stopped once it is slower than another. Then we and the fastest take turns, and each
    gets the median.
    """
    ours, others = peers.ours(case), peers.peers(case)
    result = peers.solve(case)
    result.verify()
    runs, cut_off = {}, _FIRST_CUT_OFF
    for name, solver in others.items():
        runs[name] = run = in_child(solver, cut_off)
        if run.cost not in (None, result.cost):
            raise SystemExit(f"{name} found {run.cost}, and spanflow {result.cost}")
        cut_off = min(cut_off, run.seconds)
    best = min(runs, key=lambda name: (runs[name].cost is None, runs[name].seconds))
    if runs[best].cost is None:
        raise SystemExit("no peer finished, so there is nothing to compare with")
    rounds = min(_ROUNDS, int(_SECONDS_FOR_ROUNDS / runs[best].seconds))
    our_seconds, their_seconds = [ours()[1]], [runs[best].seconds]
    for _ in range(rounds):
        their_seconds.append(others[best]()[1])
        our_seconds.append(ours()[1])
    runs[best] = runs[best]._replace(seconds=median(their_seconds))
    return median(our_seconds), runs[best].seconds, runs
