"""Stand-ins for SciPy's interpolants of one variable, which are all polynomials between their knots."""

import math
import sys
from collections.abc import Callable
from typing import Any

import numpy as np

from .arrays import each, has_terms, in_pieces, traced
from .tables import Rule, tabled
from .terms import where

# Tells which of some plain numbers lie between a first and a last knot.
Within = Callable[[Any, float, float], Any]

MAKERS = "interp1d CubicSpline PchipInterpolator Akima1DInterpolator make_interp_spline".split()


def stand_in(value: Any, within: Within | None = None) -> Any:
    """For an interpolant, or what makes one, a version that accepts terms. Anything else is left as it is.

    With `within`, it has no value beyond its data.
    """
    # SciPy is optional, and whoever has an interpolant has imported it.
    scipy = sys.modules.get("scipy.interpolate")
    if scipy is None:
        return value
    if any(value is getattr(scipy, name, None) for name in MAKERS):
        return lambda *args, **options: _Curve(value(*map(_numbers, args), **options), scipy, within)
    kinds = (scipy.interp1d, scipy.PPoly, scipy.BSpline, scipy.UnivariateSpline)
    return _Curve(value, scipy, within) if isinstance(value, kinds) else value


class _Curve:
    def __init__(self, curve: Any, scipy: Any, within: Within | None) -> None:
        self._curve, self._scipy, self._within = curve, scipy, within

    def __getattr__(self, name: str) -> Any:
        return getattr(self._curve, name)

    def __call__(self, x: Any, *others: Any, **options: Any) -> Any:
        # Only the value of a single curve has a rule. For the rest, x must be a plain number.
        if not has_terms(x) or others or options or self._has_columns():
            values = self._curve(_numbers(x), *others, **options)
            if self._within is None or getattr(self._curve, "extrapolate", None) == "periodic":
                return values
            return np.where(self._within(_numbers(x), *self._range()), values, math.nan)
        return traced(each(self._rule(), x))

    def _has_columns(self) -> bool:
        return np.ndim(self._curve(self._range()[0])) > 0

    def _range(self) -> Any:
        curve = self._curve
        if isinstance(curve, self._scipy.UnivariateSpline):
            return curve.get_knots()[[0, -1]]
        return curve.t[[curve.k, -curve.k - 1]] if isinstance(curve, self._scipy.BSpline) else curve.x[[0, -1]]

    def _rule(self) -> Rule:
        curve, scipy = self._curve, self._scipy
        if isinstance(curve, scipy.interp1d):
            return self._interp1d()
        first, last = self._range()
        if isinstance(curve, scipy.UnivariateSpline):
            inside = _polynomials(scipy.PPoly.from_spline(curve._eval_args))
            # By `ext`: extrapolate, give 0, raise an error, or hold the ends.
            ends = {1: (0, 0), 2: (math.nan, math.nan), 3: (curve(first), curve(last))}
            return _bounded(inside, first, last, *ends[curve.ext]) if curve.ext else inside
        inside = _polynomials(scipy.PPoly.from_spline(curve) if isinstance(curve, scipy.BSpline) else curve)
        if curve.extrapolate == "periodic":
            return lambda at: inside(first + (at - first) % (last - first))
        return inside if curve.extrapolate else _bounded(inside, first, last, math.nan, math.nan)

    def _interp1d(self) -> Rule:
        curve = self._curve
        x, y, kind = curve.x.astype(float), curve.y.astype(float), curve._kind
        middles = (x[1:] + x[:-1]) / 2
        rules: dict[str, Rule] = {
            "linear": _polynomials(self._scipy.PPoly(np.array([np.diff(y) / _widths(x), y[:-1]]), x)),
            "previous": lambda at: in_pieces(at, x, [math.nan, *y].__getitem__),
            "next": lambda at: in_pieces(at, x, [*y, math.nan].__getitem__, closed_above=True),
            "nearest": lambda at: in_pieces(at, middles, y.__getitem__, closed_above=True),
            "nearest-up": lambda at: in_pieces(at, middles, y.__getitem__),
        }
        inside = rules.get(kind) or self._spline_of_interp1d()
        if isinstance(curve.fill_value, str):
            return self._extended(inside, x, y)
        ends = (math.nan, math.nan) if curve.bounds_error else (float(curve(-math.inf)), float(curve(math.inf)))
        return self._as_table(_bounded(inside, x[0], x[-1], *ends), x, y, *ends)

    def _as_table(self, written_out: Rule, x: Any, y: Any, before: float | None = None, after: float | None = None) -> Rule:
        kind = self._curve._kind
        if kind == "spline":
            kind = {0: "previous", 1: "linear"}.get(self._curve._spline.k, kind)
        if kind.startswith("nearest"):
            x = np.concatenate([x[:1], (x[1:] + x[:-1]) / 2, x[-1:]])
            y = np.concatenate([y[:1], y] if kind == "nearest" else [y, y[-1:]])
        between = "linear" if kind == "linear" else "step"
        backwards = kind in ("next", "nearest")
        return written_out if kind == "spline" else tabled(written_out, x, y, between, before, after, backwards=backwards)

    def _extended(self, written_out: Rule, x: Any, y: Any) -> Rule:
        """With fill_value="extrapolate", lines and steps go on as the straight line through two values beyond an end."""
        inside = self._as_table(written_out, x, y)
        if inside is written_out or len(x) == 2:
            return written_out

        def line(at: Any, end: float, width: float) -> Any:
            near, far = self._curve([end + width, end + 2 * width]).tolist()
            return near if math.isnan(near) else 2 * near - far + (far - near) / width * (at - end)

        span = x[-1] - x[0]
        return lambda at: where(at < x[0], line(at, x[0], -span), where(at > x[-1], line(at, x[-1], span), inside(at)))

    def _spline_of_interp1d(self) -> Rule:
        spline = self._curve._spline
        inside = _polynomials(self._scipy.PPoly.from_spline((spline.t, spline.c.ravel(), spline.k)))
        # Steps end with a piece of no width, which holds the last value.
        return inside if spline.k else lambda at: where(at < spline.t[-1], inside(at), spline.c.ravel()[-1])


def _widths(knots: Any) -> Any:
    """A repeated knot makes a jump, whose piece is never used."""
    return np.where(np.diff(knots) > 0, np.diff(knots), 1)


def _polynomials(pieces: Any) -> Rule:
    """The first and last go on for ever."""
    has_width = np.diff(pieces.x) > 0
    starts, coefficients = pieces.x[:-1][has_width], pieces.c.T[has_width].tolist()

    def horner(at: Any, piece: int) -> Any:
        value = 0.0
        for coefficient in coefficients[piece]:
            value = value * (at - starts[piece]) + coefficient
        return value

    return lambda at: in_pieces(at, starts[1:], lambda piece: horner(at, piece))


def _bounded(inside: Rule, first: float, last: float, before: Any, after: Any) -> Rule:
    return lambda at: where(at < first, float(before), where(at > last, float(after), inside(at)))


def _numbers(value: Any) -> Any:
    """A parameter among the data becomes a plain number, and a state there is refused."""
    is_traced = has_terms(value) or (isinstance(value, np.ndarray) and value.dtype == object)
    return np.vectorize(float, otypes=[float])(np.asarray(value, dtype=object)) if is_traced else value
