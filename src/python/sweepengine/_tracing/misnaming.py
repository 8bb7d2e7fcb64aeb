"""Values that reach a function by position and get another's name there, as in ``r, K = p`` for ``{"K": 10, "r": 1}``."""

import sys
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from types import FrameType
from typing import Any

from .arrays import terms_in
from .standins import is_library

# An array is read at each line, since it may be filled in place. A longer one than this is read only once.
MOST_READ_AGAIN = 16


class Variables:
    """Watches a traced call for the inputs that the variables of the user's functions hold."""

    def __init__(self, states: Collection[str], parameters: Collection[str]) -> None:
        self._kinds = {"initial": states, "parameters": parameters}
        self._names = {name for given in (*states, *parameters) for name in _wholes(given)}
        self._by_lower_case = {name.lower(): name for name in sorted(self._names)}
        self._held: dict[str, set[str]] = {}
        self._read: dict[str, Any] = {}
        self._outermost: FrameType | None = None
        self._outer_names: set[str] = set()

    @contextmanager
    def watched(self) -> Iterator[None]:
        debugger = sys.gettrace()
        self._outermost = None
        sys.settrace(self._look)
        try:
            yield
        finally:
            sys.settrace(debugger)

    def complaints(self) -> Iterator[str]:
        for argument, given in self._kinds.items():
            wrong = {name: min(held) for name, held in self._held.items() if _is_misnamed(name, held, given)}
            # A helper such as hill(x, K) may be given any value, and k need not be K, so for those only an exchange counts.
            found = [
                f"its {name} is given the value of {held}" for name, held in sorted(wrong.items())
                if name in self._outer_names or wrong.keys() & _wholes(held)]
            if found:
                yield (
                    f"In the function, {', and '.join(found)}. Values that it takes by position come in the order of "
                    f"`{argument}`, so list them there in the function's order.")

    def _look(self, frame: FrameType, event: str, argument: Any) -> Any:
        if is_library(frame.f_globals.get("__name__")):
            return None
        self._outermost = self._outermost or frame
        for variable, value in frame.f_locals.items():
            name = variable if variable in self._names else self._by_lower_case.get(variable.lower())
            if name is None:
                continue
            if frame is self._outermost and name == variable:
                self._outer_names.add(name)
            # A term of one input still stands for it, as in `R, C = np.maximum(y, 0)`.
            if self._read.get(name) is not value:
                terms = list(terms_in(value))
                self._held.setdefault(name, set()).update(term.source for term in terms if term.source is not None)
                self._read[name] = value if len(terms) > MOST_READ_AGAIN else None
        return self._look


def _wholes(name: str) -> set[str]:
    """The name, and those of the arrays that it may be an element of: A_1_2, A_1 and A."""
    whole, _, place = name.rpartition("_")
    return {name} | (_wholes(whole) if place.isdecimal() else set())


def _is_misnamed(name: str, held: set[str], given: Collection[str]) -> bool:
    own = {one for one in given if one.startswith(name) and name in _wholes(one)}
    return bool(own and held and not own & held and held.issubset(given))
