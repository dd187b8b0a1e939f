"""How a reader says what it had to assume."""

import warnings


class Note(UserWarning):
    """A file left something open; the message says what was assumed and how to choose otherwise."""


def note(message: str) -> None:
    warnings.warn(message, Note, stacklevel=2)
