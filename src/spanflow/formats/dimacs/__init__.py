"""The DIMACS formats for networks and their solutions."""

from spanflow.formats.dimacs.reading import read_dimacs
from spanflow.formats.dimacs.writing import write_dimacs, write_dimacs_solution

__all__ = ["read_dimacs", "write_dimacs", "write_dimacs_solution"]
