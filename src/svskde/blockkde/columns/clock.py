"""Dates, times and durations as whole numbers, counted in the steps of their own resolution."""

import re
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from svskde.numerics.types import Array

MOMENT, DAY, PERIOD, DURATION, TIME = SORTS = ("moment", "day", "period", "duration", "time")
# By what pandas infers of a column.
_SORT_OF = {"datetime64": MOMENT, "datetime": MOMENT, "date": DAY, "period": PERIOD, "time": TIME}
_SORT_OF |= dict.fromkeys(("timedelta64", "timedelta"), DURATION)
MONTHS, *_ = _UNITS = ("M", "s", "ms", "us", "ns")
_ONE_DAY, _LONGEST_MONTH = np.timedelta64(1, "D"), np.timedelta64(31, "D")
OFFSET = re.compile(r":\d\d(?:\.\d+)? ?(Z|[+-]\d\d:?\d*)$")
# Python's dates end here, and so do nanoseconds that fit in 64 bits.
_ENDS = {"ns": ("1677-09-22", "2262-04-11T23:47:16"), "any": ("0001", "9999-12-31T23:59:59.999999")}


@dataclass(frozen=True)
class Clock:
    """The number n stands for `origin` + n · `step` ticks of NumPy's `unit` since 1970.

    A moment in a `zone` counts in UTC, or if `is_local` by the wall clock, so that days stay whole
    across a change to summer time. If `is_month_end`, a date counts as the day after it.
    """

    sort: str
    unit: str = "us"
    origin: int = 0
    step: int = 1
    zone: str | None = None
    is_local: bool = False
    is_month_end: bool = False

    def __post_init__(self) -> None:
        if not (self.sort in SORTS and self.unit in _UNITS and self.step > 0):
            raise ValueError("A clock needs a known sort and unit, and a positive step.")

    def numbers(self, column: pd.Series) -> Array:
        """NaN for gaps. A value between two steps gets a fraction."""
        plain = self._plain(column)
        whole, rest = np.divmod(self._ticks(plain) - self.origin, self.step)
        if self.unit == MONTHS:
            rest = rest + (plain - plain.astype("M8[M]")) / _LONGEST_MONTH
        return np.where(np.isnat(plain), np.nan, whole + rest / self.step)

    @property
    def line(self) -> tuple[str, float, float]:
        """A scale that other clocks may share, and this one's origin and step on it."""
        if self.unit == MONTHS or self.sort == PERIOD:
            return f"{self.sort} {self.unit}", self.origin, self.step
        ticks = 1000 ** (_UNITS.index(self.unit) - 1)
        return MOMENT if self.sort == DAY else self.sort, self.origin / ticks, self.step / ticks

    def _ticks(self, plain: Array) -> Array:
        return plain.astype(f"{plain.dtype.kind}8[{self.unit}]").view(np.int64)

    def _plain(self, column: pd.Series) -> Array:
        """As NumPy's times, which have no zone."""
        values = _parsed(column, self.sort, self.zone)
        if values.dtype.kind == "m":
            return values.to_numpy()
        values = _in_zone(values, self.zone)
        if self.zone:
            values = values.dt.tz_localize(None) if self.is_local else values.dt.tz_convert(None)
        return values.to_numpy() + self.is_month_end * _ONE_DAY

    @property
    def _reach(self) -> tuple[int, int]:
        """The first and the last step that a date can stand for."""
        ends = np.array(_ENDS.get(self.unit, _ENDS["any"]), "M8[us]")
        # An offset can carry a moment past the end.
        ends += np.array([1, -1]) * _ONE_DAY * (self.zone not in (None, "UTC"))
        low, high = self._ticks(ends + self.is_month_end * _ONE_DAY).tolist()
        return -((self.origin - low) // self.step), (high - self.origin) // self.step

    def values(self, numbers: Array, dtype: str) -> pd.Series:
        """The nearest steps, as pandas' `dtype` if that can hold them."""
        kind = "m" if self.sort in (DURATION, TIME) else "M"
        steps = np.round(numbers).clip(*self._reach).astype(np.int64)
        plain = (self.origin + steps * self.step).view(f"{kind}8[{self.unit}]")
        if self.unit == MONTHS:
            plain = plain.astype("M8[s]") - self.is_month_end * _ONE_DAY
        found = pd.Series(plain)
        if self.zone:
            found = _in_zone(found if self.is_local else found.dt.tz_localize("UTC"), self.zone)
        if self.sort == DAY:
            found = found.dt.date
        elif self.sort == TIME:
            found = (pd.Timestamp("1970") + found).dt.time
        with suppress(TypeError, ValueError):
            return found.astype(dtype)
        return found


def _in_zone(moments: pd.Series, zone: str | None) -> pd.Series:
    """Where the moments or the clock have no zone, the wall clock counts."""
    if not zone:
        return moments.dt.tz_localize(None)
    if moments.dt.tz:
        return moments.dt.tz_convert(zone)
    is_summer = np.ones(len(moments), bool)
    return moments.dt.tz_localize(zone, ambiguous=is_summer, nonexistent="shift_forward")


def _parsed(column: pd.Series, sort: str, zone: str | None) -> pd.Series:
    """Moments at several offsets are each brought into `zone`."""
    if isinstance(column.dtype, pd.CategoricalDtype | pd.ArrowDtype):
        column = column.astype(object).where(column.notna(), None)
    content = pd.api.types.infer_dtype(column.dropna().astype(object)[:1000])
    try:
        if content in ("integer", "floating", "mixed-integer-float", "boolean"):
            raise TypeError
        if sort == TIME:
            texts = column.map(str, na_action="ignore").astype("string")
            return pd.to_timedelta(texts.str.replace(r"^(\d+:\d+)$", r"\1:00", regex=True))
        if sort == DURATION:
            column = column.map(str, na_action="ignore") if content == "time" else column
            return pd.to_timedelta(column.astype(object) if content == "empty" else column)
        if content == "period":
            return pd.Series(pd.PeriodIndex(column).to_timestamp())
        return _moments(column, zone)
    except (TypeError, ValueError, OverflowError):
        example = {DURATION: "3 days 02:00:00", TIME: "14:30"}.get(sort, "2024-03-31")
        raise ValueError(
            f"Column {column.name!r} holds dates or times, so it needs those, or text such as "
            f"{example!r}. Its values start with {column.dropna()[:1].tolist()[0]!r}."
        ) from None


def _moments(column: pd.Series, zone: str | None) -> pd.Series:
    if column.dtype.kind != "O" or len(set(map(_offset_of, column.dropna().unique()))) < 2:
        return pd.to_datetime(column, format="ISO8601")
    cells = column.reset_index(drop=True).dropna()
    groups = (own for _, own in cells.groupby(cells.map(_offset_of)))
    parts = [_in_zone(pd.to_datetime(own, format="ISO8601"), zone) for own in groups]
    return pd.concat(parts).reindex(range(len(column))).set_axis(column.index)


def _offset_of(value: Any) -> str:
    if isinstance(value, str):
        return found[1] if (found := OFFSET.search(value)) else ""
    return str(getattr(value, "tzinfo", None) or "")


def sort_of(column: pd.Series) -> str | None:
    """None if the column holds no dates or times."""
    if isinstance(column.dtype, pd.ArrowDtype):
        column = column.dropna()[:1].astype(object)
    return _SORT_OF.get(pd.api.types.infer_dtype(column))


def fit_clock(column: pd.Series, sort: str) -> Clock:
    """The coarsest clock on whose steps all the values lie."""
    values = _parsed(column, sort, "UTC").dropna()
    if values.empty:
        return Clock(sort)
    zone = getattr(pa.array(values[:1]).type, "tz", None)
    plain = Clock(sort, values.dt.unit, zone=zone)
    ways = [plain, *[replace(plain, is_local=True)] * bool(zone)]
    if values.dtype.kind == "M":
        for is_month_end in (False, True):
            monthly = replace(ways[-1], unit=MONTHS, is_month_end=is_month_end)
            if not (monthly.numbers(values) % 1).any():
                ways = [monthly]
                break
    return max((_stepped(clock, values) for clock in ways), key=lambda clock: clock.step)


def _stepped(clock: Clock, values: pd.Series) -> Clock:
    ticks = clock._ticks(clock._plain(values))
    step = int(np.gcd.reduce(ticks - ticks[0])) or 1
    # Counted from 1970, the finest ticks would have more digits than a float holds.
    is_fine = np.abs(ticks).max() // step > 1e14
    return replace(clock, origin=int(ticks.min() if is_fine else ticks[0] % step), step=step)
