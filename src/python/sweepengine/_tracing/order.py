"""Whether a function takes the time first, as for ``solve_ivp``, or the states, as for ``odeint``.

With one state most functions work either way, and agree with their translation either way, so no comparison would tell.
"""

import inspect
from collections.abc import Callable

from .._errors import TranslationError, warn
from .arguments import Arguments
from .comparison import rates_at_start
from .paths import trace
from .terms import inputs_of

TIME_NAMES = {"t", "time"}

# Weaker signs, since a state may be called T, and an independent variable x. They are compared in lower case.
LIKELY_TIMES = {"", "t", "tt", "ts", "times", "tau", "day", "year", "age"}
LIKELY_STATES = {"y", "ys", "state", "states"}


def settle_order(function: Callable[..., object], arguments: Arguments, given: bool | None) -> None:
    """Sets `arguments.tfirst` from the names of the first two arguments, or else from what the function does with them."""
    accepted = inspect.signature(getattr(function, "py_func", function)).parameters.values()
    names = [item.name.strip("_") for item in accepted if item.kind in (item.POSITIONAL_ONLY, item.POSITIONAL_OR_KEYWORD)][:2]
    time_is_first = _only_first(names, lambda name: name in TIME_NAMES)
    if given is not None and time_is_first not in (None, given):
        raise TranslationError(
            f"The function's arguments begin ({', '.join(names)}), so tfirst={given} would exchange the time and the "
            f"states. Give tfirst={not given}, or leave it out.")
    known = time_is_first if given is None else given
    arguments.tfirst = _inferred(function, arguments, names) if known is None else known


def _only_first(names: list[str], fits: Callable[[str], bool]) -> bool | None:
    """None unless just one of two names fits."""
    return fits(names[0]) if len(names) == 2 and fits(names[0]) != fits(names[1]) else None


def _inferred(function: Callable[..., object], arguments: Arguments, names: list[str]) -> bool:
    if not _works(function, arguments, tfirst=False):
        return True
    if not _works(function, arguments, tfirst=True):
        return False
    signs = (
        _only_first(names[::-1], lambda name: name in arguments.states or name.lower() in LIKELY_STATES),
        _only_first(names, lambda name: name.lower() in LIKELY_TIMES),
    )
    for sign in signs:
        if sign is not None:
            return sign
    if "t" in inputs_of(trace(function, arguments).rates):
        warn(
            "The function's first argument is taken for the time, as in solve_ivp, though the names do not tell and it works "
            "either way. Give tfirst=True if that is right, or tfirst=False for f(y, t, ...), as in odeint.")
    return True


def _works(function: Callable[..., object], arguments: Arguments, tfirst: bool) -> bool:
    arguments.tfirst = tfirst
    try:
        rates_at_start(function, arguments)
    except TranslationError:
        return False
    return True
