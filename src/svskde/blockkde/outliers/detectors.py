"""Four views of how odd a row is, given other rows. Higher is odder in all.

One flexible density is a poor detector: a rare class of rows becomes a cluster of its own. So
coarse views stand beside it, and two views are fitted without the rows that look oddest at first.
"""

import numpy as np
from scipy.special import logsumexp, ndtri
from scipy.stats import rankdata
from sklearn.ensemble import IsolationForest

from svskde.blockkde.fitting import em, starts
from svskde.blockkde.fitting.gaps import filled, precisions_of
from svskde.blockkde.fitting.maximising import Shrinkage
from svskde.blockkde.model.block import Layer, mean_of
from svskde.numerics.types import Array

_COUNTS, _ROWS_PER_CLUSTER = (1, 2, 4, 8, 16, 32), 15
_NEIGHBOURS, _NEIGHBOUR_ROWS, _TREES = 5, 2000, 150
_TRIMMED = 0.2
# Keeps a copy of a column, or a sum, from making the covariance singular.
_LEAST_SHRINKAGE = 1e-4
# Taken off each view's surprise. The last would otherwise drown out a rare class.
HANDICAPS = np.array([0, 0, 0, 1.5])
_GAUSSIAN_ROWS, _MISFIT_ROWS = 1000, 300
_COMMON_LABELS = 50
_CHUNK_VALUES = 2**21
_GAP, _UNSEEN = -1, -2
# In S.D.s. The trees work in 32 bits.
_FARTHEST = 1e30


class _Column:
    """One column of the rows that the detectors are fitted to."""

    def __init__(self, column: Array) -> None:
        known = column[~np.isnan(column)] if not np.isnan(column).all() else np.zeros(1)
        self.values, self.counts = np.unique(known, return_counts=True)
        self.centre, reach = np.median(known), np.ptp(known)
        # In a constant column, any other value is far away.
        self.scale = 1e-3 * (abs(self.centre) or 1)
        if reach > 1e-12 * abs(self.centre):
            self.scale = reach * np.std((known - self.centre) / reach)

    def standard(self, column: Array) -> Array:
        with np.errstate(over="ignore"):
            return np.clip((column - self.centre) / self.scale, -_FARTHEST, _FARTHEST)

    def scores(self, column: Array, generator: np.random.Generator | None = None) -> Array:
        """Normal scores, which go on rising outside the values seen. A generator breaks ties."""
        total, seen = self.counts.sum(), self.standard(self.values)
        places = self.standard(column)
        levels = np.interp(places, seen, (np.cumsum(self.counts) - self.counts / 2) / total)
        if generator:
            levels += (
                np.interp(places, seen, self.counts - 1)
                / total
                * generator.uniform(-0.5, 0.5, len(column))
            )
        return ndtri(levels) + places - np.clip(places, seen[0], seen[-1])

    def indicators(self, column: Array) -> Array:
        return (
            column[:, None] == self.values[np.argsort(-self.counts, kind="stable")[:_COMMON_LABELS]]
        )

    def states(self, column: Array) -> Array:
        nearest = np.searchsorted(self.values, column).clip(max=len(self.values) - 1)
        return np.select(
            [np.isnan(column), self.values[nearest] != column], [_GAP, _UNSEEN], nearest
        )


class _Copula:
    """Mixtures of a few sizes, on the rows' normal scores and levels."""

    def __init__(
        self, rows: Array, is_level: Array, scales: list[float], generator: np.random.Generator
    ) -> None:
        self._columns = [_Column(column) for column in rows.T]
        for column, scale in zip(self._columns, scales, strict=True):
            # Trimming can leave a column next to no spread, which would make every value far.
            column.scale = max(column.scale * (len(column.values) > 1), scale / 3)
        self._measured, self._tabled = np.flatnonzero(~is_level), np.flatnonzero(is_level)
        self._sizes = np.array([len(self._columns[j].values) for j in self._tabled], dtype=np.int64)
        self._log_unseen = np.log(0.1 / len(rows))
        latents, places = self._latent(rows, generator)
        self._gaussian = em.fit_gaussian(self._rows(latents[:_GAUSSIAN_ROWS], places), Shrinkage())
        complete = self._rows(filled(latents, self._gaussian, None, generator), places)
        size, points = (
            latents.shape[1],
            starts.coordinates(complete.latents, complete.places, generator),
        )
        counts = [k for k in _COUNTS if k == 1 or k * max(_ROWS_PER_CLUSTER, size) <= len(rows)]
        how = Shrinkage(
            to_diagonal=min(1.0, (size / len(rows)) ** 2 + _LEAST_SHRINKAGE),
            prior_rows=0.5 + 0.2 * size,
        )
        seeds = (starts.seeded_labels(points, complete.mass, generator.random(k)) for k in counts)
        layers = [em.fit_clusters(complete, complete.latents, labels, how) for labels in seeds]
        self.mixture = mean_of(layers)
        self._apart = Layer(
            np.ones(1), np.zeros((1, size)), np.eye(size)[None], complete.frequencies[None]
        )

    def _rows(self, latents: Array, places: Array) -> em.Rows:
        count = len(latents)
        return em.Rows(
            latents, places[:count].clip(_GAP), self._sizes, np.full(count, 1 / count), count
        )

    def _latent(
        self, rows: Array, generator: np.random.Generator | None = None
    ) -> tuple[Array, Array]:
        latents = np.empty((len(rows), len(self._measured)))
        places = np.empty((len(rows), len(self._tabled)), np.int64)
        for k, j in enumerate(self._measured):
            latents[:, k] = self._columns[j].scores(rows[:, j], generator)
        for k, j in enumerate(self._tabled):
            states = self._columns[j].states(rows[:, j])
            places[:, k] = np.where(states < 0, states, states + self._sizes[:k].sum())
        return latents, places

    def surprises(self, rows: Array, apart: bool = False) -> tuple[Array, Array]:
        """Minus the log density of each row, and of each cell given the rest, but for constants."""
        mixture, (latents, places) = self._apart if apart else self.mixture, self._latent(rows)
        precisions = precisions_of(mixture.roots)
        gaps = filled(latents, self._gaussian, None, None) - mixture.means[:, None]
        pulls, diagonals = gaps @ precisions, np.diagonal(precisions, axis1=1, axis2=2)[:, None]
        # In each cluster, each cell's log density given the others.
        cells = np.zeros((len(gaps), *rows.shape))
        cells[:, :, self._measured] = (np.log(diagonals) - pulls**2 / diagonals) / 2
        cells[:, :, self._tabled] = np.select(
            [places == _GAP, places == _UNSEEN],
            [0, self._log_unseen],
            np.log(mixture.tables)[:, places.clip(0)],
        )
        peaks = np.log(mixture.weights) + np.linalg.slogdet(precisions)[1] / 2
        logs = (
            peaks[:, None] - (gaps * pulls).sum(axis=2) / 2 + cells[:, :, self._tabled].sum(axis=2)
        )
        totals = logsumexp(logs, axis=0)
        return -totals, logsumexp(logs[:, :, None] - cells, axis=0) - totals[:, None]


def _forest(places: Array, generator: np.random.Generator) -> IsolationForest:
    return IsolationForest(n_estimators=_TREES, random_state=generator.integers(2**31)).fit(places)


class Detectors:
    """Fitted to coded rows. `is_level` marks the discrete columns, and `is_label` the unordered."""

    def __init__(
        self, rows: Array, is_level: Array, is_label: Array, generator: np.random.Generator
    ) -> None:
        self._columns, self._is_label = [_Column(column) for column in rows.T], is_label
        places = self._places(rows)
        self._near = places[:_NEIGHBOUR_ROWS]
        # A rare class has close neighbours of its own, but not a tenth of all rows.
        remoteness = self._distances(places, len(self._near) // 10 + 1).max(axis=1)
        oddness = rankdata(remoteness) + rankdata(-_forest(places, generator).score_samples(places))
        is_usual = oddness <= np.quantile(oddness, 1 - _TRIMMED)
        self._forest = _forest(places[is_usual], generator)
        scales = [column.scale for column in self._columns]
        self._usual = _Copula(rows[is_usual], is_level, scales, generator)
        self._whole = _Copula(rows, is_level, scales, generator)
        self._usual_misfits = np.median(self._misfits(rows[:_MISFIT_ROWS])[1], axis=0)

    def _misfits(self, rows: Array) -> tuple[Array, Array]:
        """Each cell's surprise given the rest of its row, and how far that exceeds its own."""
        given = self._whole.surprises(rows)[1]
        return given, given - self._whole.surprises(rows, apart=True)[1]

    def _places(self, rows: Array) -> Array:
        """Standard scores, with a gap at the median, and indicators for labels."""
        columns = zip(self._columns, rows.T, self._is_label, strict=True)
        return np.column_stack(
            [
                own.indicators(c) if is_label else np.nan_to_num(own.standard(c))
                for own, c, is_label in columns
            ]
        ).astype(np.float64)

    def _distances(self, places: Array, count: int) -> Array:
        """To that many nearest rows, in no order."""
        count = min(count, len(self._near))
        squares = (
            (places**2).sum(axis=1)[:, None]
            + (self._near**2).sum(axis=1)
            - 2 * places @ self._near.T
        )
        return np.sqrt(np.partition(squares, count - 1, axis=1)[:, :count].clip(0))

    def views(self, rows: Array) -> tuple[Array, Array]:
        """A column for each view, and the surprise of each cell given the rest of its row."""
        views, cells = np.empty((len(rows), len(HANDICAPS))), np.empty(rows.shape)
        step = (
            _CHUNK_VALUES // max(len(self._near), len(self._whole.mixture.weights) * rows.shape[1])
            + 1
        )
        places = self._places(rows)
        views[:, 0] = -self._forest.score_samples(places)
        for part in (slice(start, start + step) for start in range(0, len(rows), step)):
            views[part, 1] = self._distances(places[part], _NEIGHBOURS).mean(axis=1)
            views[part, 2] = self._usual.surprises(rows[part])[0]
            cells[part], misfits = self._misfits(rows[part])
            views[part, 3] = (misfits - self._usual_misfits).max(axis=1)
        return views, cells
