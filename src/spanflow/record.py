"""The frozen base of problems, results and witnesses.

Not a dataclass: making one costs about a millisecond, which the contest commands cannot spare.
"""

from typing import TYPE_CHECKING, Any, ClassVar, TypeVar

import numpy as np

if TYPE_CHECKING:
    from typing_extensions import dataclass_transform
else:

    def dataclass_transform(**_):
        return lambda cls: cls


_R = TypeVar("_R", bound="Record")


@dataclass_transform(frozen_default=True, eq_default=False)
class Record:
    """Annotated names are the fields. Arrays are held read-only, and equality is by value.

    Derived data belongs in a `functools.cached_property`, which is neither compared nor pickled.
    """

    _fields: ClassVar[tuple[str, ...]] = ()
    _defaults: ClassVar[dict[str, Any]] = {}
    _shown: ClassVar[tuple[str, ...]] = ()  # what repr shows, if not the fields

    def __init_subclass__(cls) -> None:
        own = (name for name in cls.__annotations__ if not name.startswith("_"))
        cls._fields = tuple(dict.fromkeys((*cls._fields, *own)))
        cls._defaults = {name: getattr(cls, name) for name in cls._fields if hasattr(cls, name)}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        state = dict(zip(self._fields, args, strict=False))
        if len(args) != len(self._fields) or kwargs:
            given = len(args) + len(kwargs)
            state.update(kwargs)
            is_repeated, state = len(state) != given, self._defaults | state
            if is_repeated or state.keys() != set(self._fields):
                raise TypeError(f"{type(self).__name__} takes {', '.join(self._fields)}")
        self.__setstate__(state)

    def __getstate__(self) -> dict[str, Any]:
        return {name: self.__dict__[name] for name in self._fields}

    def __setstate__(self, state: dict[str, Any]) -> None:
        own = self.__dict__
        for name, value in state.items():
            own[name] = read_only(value) if isinstance(value, np.ndarray) else value

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"a {type(self).__name__} is frozen: {name} cannot be changed")

    def __delattr__(self, name: str) -> None:
        self.__setattr__(name, None)

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and all(
            _same(getattr(self, name), getattr(other, name)) for name in self._fields
        )

    def __hash__(self) -> int:
        return hash((type(self), *(getattr(v, "shape", 0) for v in self.__getstate__().values())))

    def __repr__(self) -> str:
        shown = (f"{name}={_brief(getattr(self, name))}" for name in self._shown or self._fields)
        return f"{type(self).__name__}({', '.join(shown)})"


def replace(record: _R, **changes: Any) -> _R:
    """A copy with some fields changed. It bypasses any checks in the record's own `__init__`."""
    copy = object.__new__(type(record))
    Record.__init__(copy, **{**record.__getstate__(), **changes})
    return copy


def read_only(array: Any) -> Any:
    """A view that cannot be written through."""
    view = array.view()
    view.setflags(write=False)
    return view


def _same(a: Any, b: Any) -> bool:
    if isinstance(a, np.ndarray) or isinstance(b, np.ndarray):
        return np.array_equal(a, b)
    return bool(a == b)


def _brief(value: object) -> str:
    if isinstance(value, np.ndarray):
        if value.size > 8:
            return f"<{'x'.join(map(str, value.shape))} array>"
        value = value.tolist()
    text = repr(value)
    return text if len(text) <= 80 else text[:77] + "..."
