"""Other people's files, with answers from other solvers, in the folder SPANFLOW_CORPUS names.

Its expected.tsv has a row for each: command, file, output.
"""

import csv
import os
from pathlib import Path

import pytest
from cli.harness import saved, spanflow

CORPUS = os.environ.get("SPANFLOW_CORPUS")


def rows():
    if not CORPUS:
        return [pytest.param({}, marks=pytest.mark.skip(reason="SPANFLOW_CORPUS is not set"))]
    with open(Path(CORPUS, "expected.tsv"), newline="") as file:
        found = [pytest.param(row, id=row["file"]) for row in csv.DictReader(file, delimiter="\t")]
    assert found
    return found


@pytest.mark.parametrize("row", rows())
def test_the_answer_is_right_and_its_proof_passes(row, tmp_path):
    command, file = row["command"], Path(CORPUS, row["file"])
    assert spanflow(command, file) == (0, row["output"] + "\n", "")
    proof = saved(tmp_path / "proof.json", spanflow(command, file, "--json").out)
    verdict = spanflow("check", command, file, proof)
    assert verdict.code == 0
    assert row["output"] in verdict.out
