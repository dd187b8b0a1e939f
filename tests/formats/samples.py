"""Solution files as version 1 wrote them. They must pass for ever, so never write them again."""

import hashlib
from pathlib import Path

from cli.harness import spanflow

from spanflow.formats.exact_json import compact, parse_json
from spanflow.formats.source import read_source

FOLDER = Path(__file__).parent / "version-1"
NAMES = sorted(path.stem for path in FOLDER.glob("*.json"))


def arguments(name):
    command = name.partition("-")[0]
    return [command, FOLDER / f"{name}.in", *(["--capacity", 1] if command == "slots" else [])]


def check(name, text):
    return spanflow("check", *arguments(name), "-", stdin=text)


def document(name):
    return parse_json(read_source(FOLDER / f"{name}.json"))


def signed(changed):
    """The text of a document whose forger has also put the checksum right."""
    body = {key: value for key, value in changed.items() if key != "checksum"}
    return compact({**body, "checksum": hashlib.sha256(compact(body).encode()).hexdigest()})


def places(value, path=()):
    """The path to every member and every item."""
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield (*path, key)
            yield from places(value[key], (*path, key))


def holder(value, path):
    """The object or the list that holds the last step of `path`."""
    return holder(value[path[0]], path[1:]) if path[1:] else value
