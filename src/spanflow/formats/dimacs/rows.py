"""DIMACS lines, gathered by their first letter into columns of exact numbers."""

import math
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from spanflow.errors import InputError
from spanflow.formats.lines import Block, exact_array, scan
from spanflow.formats.numbers import parse_number
from spanflow.formats.printable import quoted
from spanflow.formats.source import Source
from spanflow.integers import Array, first_true

Forms = Mapping[str, tuple[str, ...]]  # for each letter, the names of the fields after it

_MOST_FIELDS = 8  # more than any line has, so that a runaway line is not split to its end
_WORDS: dict[str, dict[str, Any]] = {
    "capacity": {"inf": math.inf, "+inf": math.inf, "infinity": math.inf},
    "lower": {"-inf": -math.inf, "-infinity": -math.inf},
}
_TEXT_FIELD = "s|t"


class Rows(NamedTuple):
    """All the lines that begin with one letter."""

    source: Source
    lines: Array
    columns: dict[str, Array]

    def refuse(self, faulty: Array, cause: str) -> None:
        """Raise at the first faulty line, if any. `cause` may name its fields in braces."""
        if (row := first_true(faulty)) is not None:
            fields = {name: column[row] for name, column in self.columns.items()}
            raise self.source.error(cause.format_map(fields), self.lines[row])

    def nodes(self, name: str, node_count: int) -> Array:
        """A column of node numbers, checked and counted from 0."""
        ids = self.columns[name]
        unknown = (ids < 1) | (ids > node_count)
        if ids.dtype == object:
            unknown |= np.array([not isinstance(node, int) for node in ids])
        self.refuse(unknown, f"there is no node {{{name}}}; they are numbered 1 to {node_count}")
        return ids.astype(np.int32) - 1


def first_statement(source: Source) -> tuple[int, list[str]]:
    """The number and the fields of the first line that is no comment; no fields if none is."""
    for block in scan(source, whole_lines=True):
        for index, fields in _statements(block, _may_be_statement(block)):
            return block.first_line + index, fields
    return 1, []


def read_rows(source: Source, forms: Forms, after_line: int = 0) -> dict[str, Rows]:
    """The rows of each of `forms`. Any other line but a comment is an error."""
    parts: dict[str, list[list[Array]]] = {letter: [] for letter in forms}
    for block in scan(source, whole_lines=True):
        odd = _may_be_statement(block)
        odd[: max(after_line + 1 - block.first_line, 0)] = False
        for letter, names in forms.items():
            plain = (block.tag == ord(letter)) & (block.width == len(names))
            if _TEXT_FIELD not in names and plain.any():
                parts[letter].append(_plain_columns(block, plain, len(names)))
                odd &= ~plain
        for letter, rows in _parse_lines(block, odd, forms, source).items():
            parts[letter].append([exact_array(column) for column in zip(*rows, strict=True)])
    return {letter: _joined(source, parts[letter], forms[letter]) for letter in forms}


def _may_be_statement(block: Block) -> Array:
    blank = (block.tag == 0) & (block.width == 0)
    return np.asarray(~blank & (block.tag != ord("c")))


def _statements(block: Block, chosen: Array) -> Iterator[tuple[int, list[str]]]:
    for index in np.flatnonzero(chosen).tolist():
        fields = block.fields(index, _MOST_FIELDS)
        if fields and fields[0][0] not in "cC":
            yield index, fields


def _plain_columns(block: Block, plain: Array, width: int) -> list[Array]:
    """The line numbers of the `plain` lines, and then each of their fields."""
    numbers = block.numbers
    if not plain.all():
        numbers = numbers[np.repeat(plain, np.maximum(block.width, 0))]
    return [block.first_line + np.flatnonzero(plain), *numbers.reshape(-1, width).T.copy()]


def _parse_lines(block: Block, chosen: Array, forms: Forms, source: Source) -> dict[str, list[Any]]:
    rows: dict[str, list[Any]] = {}
    for index, (letter, *fields) in _statements(block, chosen):
        line = block.first_line + index
        try:
            values = _parse_fields(letter, fields, forms)
        except InputError as error:
            raise source.error(error, line) from None
        rows.setdefault(letter.lower(), []).append((line, *values))
    return rows


def _parse_fields(letter: str, fields: list[str], forms: Forms) -> list[Any]:
    names = forms.get(letter.lower())
    if names is None:
        raise InputError(f"expected a line of kind {', '.join(forms)} or c, not {quoted(letter)}")
    if len(fields) != len(names):
        found = quoted(" ".join([letter, *fields]))
        raise InputError(f"expected '{letter} {' '.join(names)}', not {found}")
    return list(map(_parse_field, names, fields))


def _parse_field(name: str, text: str) -> Any:
    if name == _TEXT_FIELD:
        return text.lower()
    try:
        return parse_number(text)
    except InputError as error:
        if text.lower() in _WORDS.get(name, ()):
            return _WORDS[name][text.lower()]
        raise InputError(f"{name} {error}") from None


def _joined(source: Source, parts: list[list[Array]], names: tuple[str, ...]) -> Rows:
    nothing = [np.zeros(0, np.int64)] * (1 + len(names))
    lines, *columns = map(np.concatenate, zip(nothing, *parts, strict=True))
    if (lines[1:] < lines[:-1]).any():  # a block's odd lines came after its plain ones
        order = np.argsort(lines, kind="stable")
        lines, columns = lines[order], [column[order] for column in columns]
    return Rows(source, lines, dict(zip(names, columns, strict=True)))
