"""Outlier scores and p-values, from detectors that each left one fold of the rows out."""

import numpy as np

from svskde.blockkde.columns import rules
from svskde.blockkde.columns.ties import row_keys
from svskde.blockkde.columns.variable import CATEGORY
from svskde.blockkde.fitting.folds import fold
from svskde.blockkde.model.density import TableDensity
from svskde.blockkde.outliers.detectors import HANDICAPS, Detectors
from svskde.numerics.simulated import simulated_p
from svskde.numerics.threads import serial_blas
from svskde.numerics.types import Array

_FEWEST_ROWS = 10
_MOST_TRAINING_ROWS = 5000
# How much a view's size counts beside its rank, and the other views beside the oddest.
_SIZE, _OTHERS = 0.25, 0.1
# Added to the score of a row that breaks a rule, a bound or a set of levels.
_BROKEN = 20.0


class OutlierScorer:
    """The detectors of one model's rows, and what they said of the rows that they had not seen."""

    def __init__(self, density: TableDensity, rows: Array, groups: Array | None) -> None:
        if len(rows) < _FEWEST_ROWS:
            raise ValueError(
                f"outliers needs a model of at least {_FEWEST_ROWS} rows, not {len(rows)}."
            )
        is_label = np.array([variable.kind == CATEGORY for variable in density.variables])
        is_level = np.array([not variable.is_measured for variable in density.variables])
        # A fixed seed gives a saved model the same scores as the one that was saved.
        generator, mass = np.random.default_rng(0), np.full(len(rows), 1 / len(rows))
        folds = fold(rows, mass, np.flatnonzero(~is_label).tolist(), groups, generator)
        self._density, self._rows = density, rows
        self._views, self._cells = np.empty((len(rows), len(HANDICAPS))), np.empty(rows.shape)

        self._detectors = []
        # In threads, scikit-learn's forests would scramble the caller's warning filters.
        with serial_blas():
            for train, test in zip(folds.trains(_MOST_TRAINING_ROWS), folds.parts, strict=True):
                detectors = Detectors(
                    rows[generator.permutation(train)], is_level, is_label, generator
                )
                self._views[test], self._cells[test] = detectors.views(rows[test])
                self._detectors.append(detectors)
        self._ordered = np.sort(self._views, axis=0)
        self._usual_cells = np.median(self._cells, axis=0)
        self._scores = self._combined(self._views)

    def _combined(self, views: Array) -> Array:
        """About minus the log of the least p-value among the views."""
        count, surprises = len(self._ordered), []
        for own, ordered in zip(views.T, self._ordered.T, strict=True):
            middle, high = np.quantile(ordered, [0.5, 0.9])
            excess = np.maximum(own - high, 0) / ((high - middle) or 1.0)
            as_high = count - np.searchsorted(ordered, own)
            surprises.append(_SIZE * np.log1p(excess) - np.log(simulated_p(as_high, count)))
        return np.max(surprises - HANDICAPS[:, None], axis=0) + _OTHERS * np.mean(surprises, axis=0)

    def scores_of(self, points: Array | None) -> tuple[Array, Array, Array]:
        """Each point's score, p-value and most surprising column. None is the fitted rows."""
        rows, scores, cells = self._rows, self._scores.copy(), self._cells - self._usual_cells
        is_fitted = np.ones(len(rows), bool)
        if points is not None:
            rows, (scores, cells, is_fitted) = points, self._scored(points)
        as_high = len(self._scores) - np.searchsorted(np.sort(self._scores), scores)
        p_values = (as_high + ~is_fitted) / (len(self._scores) + ~is_fitted)
        constants = [v.levels[0] if v.is_constant else np.nan for v in self._density.variables]
        is_blameless = np.isnan(rows) | (rows == constants)
        return scores, p_values, np.where(is_blameless, -np.inf, cells).argmax(axis=1)

    def _scored(self, points: Array) -> tuple[Array, Array, Array]:
        """A point that equals a fitted row is that row, which most detectors have seen."""
        keys, own_keys = row_keys(self._rows), row_keys(points)
        order = np.argsort(keys, kind="stable")
        match = order[np.searchsorted(keys[order], own_keys).clip(max=len(keys) - 1)]
        is_fitted = keys[match] == own_keys
        scores, cells = self._scores[match], self._cells[match]
        if not is_fitted.all():
            with serial_blas():
                found = [detectors.views(points[~is_fitted]) for detectors in self._detectors]
            scores[~is_fitted] = np.mean([self._combined(views) for views, _ in found], axis=0)
            cells[~is_fitted] = np.mean([own for _, own in found], axis=0)
        is_broken = self._broken(points)
        return (
            scores + _BROKEN * is_broken.any(axis=1),
            cells - self._usual_cells + _BROKEN * is_broken,
            is_fitted,
        )

    def _broken(self, points: Array) -> Array:
        is_broken = np.zeros(points.shape, bool)
        for j, (variable, column) in enumerate(zip(self._density.variables, points.T, strict=True)):
            is_broken[:, j] = variable.forbids(column)
            # If no level was seen just once, a new one is rarer than anything in the data.
            if (
                not variable.is_measured
                and np.unique(self._rows[:, j], return_counts=True)[1].min() > 1
            ):
                is_broken[:, j] |= ~variable.allows(column) & ~np.isnan(column)
        for rule in self._density.rules:
            is_broken[:, rule.target] |= rules.misses(rule, points) > 0
        for presence in self._density.presences:
            is_broken[:, presence.column] |= presence.is_broken(points)
        return is_broken
