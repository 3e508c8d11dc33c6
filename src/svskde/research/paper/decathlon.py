"""Three readings of the paper's decathlon data."""

import numpy as np
import pandas as pd

from svskde.numerics.types import Array

# For each of scar's columns: the event, and the official scoring formula
# points = ⌊A · (factor · mark − B)^C⌋. The factor turns metres to centimetres, or negates a time.
_EVENTS = {
    "X100m": ("100 m", 25.4347, -18.0, 1.81, -1),
    "LJ": ("Long jump", 0.14354, 220.0, 1.4, 100),
    "SP": ("Shot put", 51.39, 1.5, 1.05, 1),
    "HJ": ("High jump", 0.8465, 75.0, 1.42, 100),
    "X400m": ("400 m", 1.53775, -82.0, 1.81, -1),
    "X110H": ("110 m hurdles", 5.74352, -28.5, 1.92, -1),
    "DT": ("Discus", 12.91, 4.0, 1.1, 1),
    "PV": ("Pole vault", 0.2797, 100.0, 1.35, 100),
    "JT": ("Javelin", 10.14, 7.0, 1.08, 1),
    "X1500m": ("1500 m", 0.03768, -480.0, 1.85, -1),
}
EVENT_NAMES = [event[0] for event in _EVENTS.values()]


def points_for(marks: Array) -> Array:
    """The official points for rows of ten marks, in seconds and metres."""
    a, b, c, factor = np.array([event[1:] for event in _EVENTS.values()]).T
    return np.floor(a * np.maximum(np.round(factor * marks - b, 6), 0) ** c)


def reading(name: str, scored: pd.DataFrame, raw: pd.DataFrame) -> pd.DataFrame:
    """`points`, the `marks` behind those points, or `all_marks`."""
    points, marks = scored[list(_EVENTS)].to_numpy(), raw[list(_EVENTS)].to_numpy()
    if name == "marks":
        # Some athletes share a name, so rows are matched by their points.
        matches = (points[:, None] == points_for(marks)).all(axis=2)
        if (matches.sum(axis=1) != 1).any():
            raise ValueError("A row of points does not match exactly one row of marks.")
        marks = marks[matches.argmax(axis=1)]
    return pd.DataFrame(points if name == "points" else marks, columns=EVENT_NAMES)


def totals(name: str, rows: Array) -> Array:
    """Each athlete's total points, under this reading."""
    return (rows if name == "points" else points_for(rows)).sum(axis=1)
