"""How good BlockKDE's likelihood, imputations and intervals are on held-out rows."""

import numpy as np
import pandas as pd
from sklearn.experimental import enable_iterative_imputer  # noqa: F401
from sklearn.impute import IterativeImputer

from benchmarks.tables.measures import as_numbers
from svskde import BlockKDE
from svskde.blockkde.columns.coding import UNSEEN
from svskde.blockkde.model.conditions import refusals
from svskde.estimators.fitted import fitted_table
from svskde.numerics.types import Array

_FEW_VALUES = 10
_BANDWIDTH_ROWS = 400
_HIDDEN = 0.15


def _many_valued(rows: pd.DataFrame) -> list[str]:
    return [name for name, c in rows.items() if c.dtype.kind in "if" and c.nunique() > _FEW_VALUES]


def likelihood_lead(model: BlockKDE, fitted: pd.DataFrame, other: pd.DataFrame) -> float:
    """The median over rows, so that the peer's scores of minus infinity do not decide it."""
    from statsmodels.nonparametric.kernel_density import KDEMultivariate

    varied = list(fitted.columns[fitted.nunique() > 1])
    (train, test), _ = as_numbers(fitted[varied], other[varied])
    is_measured = np.isin(varied, _many_valued(fitted))
    kinds = "".join(np.where(is_measured, "c", "u"))
    # Its own search takes hours and ends in spikes on ties, so one factor scales its rule of thumb.
    rule = KDEMultivariate(train, kinds, "normal_reference").bw
    tuned, held = train[_BANDWIDTH_ROWS // 4 :], train[: _BANDWIDTH_ROWS // 4]
    if len(tuned) < len(held):
        tuned, held = train[len(train) // 4 :], train[: len(train) // 4]

    def logs(rows: Array, points: Array, factor: float, spill: float) -> Array:
        found = KDEMultivariate(rows, kinds, np.where(is_measured, factor * rule, spill)).pdf(
            points
        )
        return np.log(np.maximum(found, 1e-300))

    settings = [
        (factor, spill)
        for factor in (0.15, 0.3, 0.5, 0.75, 1, 1.4)
        for spill in (0.01, 0.05, 0.15, 0.3)
    ]
    best = max(settings, key=lambda own: np.median(logs(tuned, held, *own)))
    # An integer's probability is a density times its step, so the peer is given the same.
    whole = [
        fitted[name].to_numpy() for name in _many_valued(fitted) if model.kinds_[name] == "integer"
    ]
    steps = sum(np.log(np.gcd.reduce(column.astype(np.int64))) for column in whole)
    return float(np.median(model.score_samples(other) - logs(train, test, *best) - steps))


def answerable(model: BlockKDE, rows: pd.DataFrame) -> pd.DataFrame:
    """Without those that hold a level that the model never saw, or that break one of its rules."""
    fitted, is_kept = fitted_table(model), np.ones(len(rows), bool)
    points = fitted.schema.points(rows, True, "")
    for j, coding in enumerate(fitted.schema.codings):
        is_kept &= (points[:, j] != UNSEEN) | (not coding.labels)
        with_gap = np.where(np.arange(points.shape[1]) == j, np.nan, points)
        for is_refused, _ in refusals(fitted.table, fitted.schema, with_gap):
            is_kept &= ~is_refused
    return rows[is_kept].reset_index(drop=True)


def imputation_ratios(
    model: BlockKDE, fitted: pd.DataFrame, other: pd.DataFrame, seed: int
) -> tuple[float, float]:
    """Our RMSE and MAE over the peer's, in S.D.s, for hidden cells of the many-valued columns."""
    names = _many_valued(fitted)
    is_hidden = np.random.default_rng(seed).random((len(other), len(names))) < _HIDDEN
    gappy = other.astype(dict.fromkeys(names, float))
    gappy[names] = gappy[names].mask(is_hidden)
    dummies = pd.get_dummies(pd.concat([fitted, gappy]), dtype=float)
    peer = IterativeImputer(random_state=seed).set_output(transform="pandas")
    theirs = peer.fit(dummies[: len(fitted)]).transform(dummies[len(fitted) :])
    ours, theirs = (
        ((own[names] - other[names]) / fitted[names].std()).to_numpy()[is_hidden]
        for own in (model.impute(gappy), theirs)
    )
    return float(np.sqrt((ours**2).mean() / (theirs**2).mean())), float(
        np.abs(ours).mean() / np.abs(theirs).mean()
    )


def coverage(model: BlockKDE, fitted: pd.DataFrame, other: pd.DataFrame) -> tuple[float, float]:
    """How often 90% intervals hold a many-valued cell, given the rest of its row.

    An interval that ends on a count or a spike holds more than 90% by design. So the first figure
    takes the columns where rows tie under 5% of the time, and the second takes all. A column that
    the others settle has no interval to speak of, and is left out.
    """
    fine, every = [], []
    for name in _many_valued(fitted):
        low, high = model.quantile(name, [0.05, 0.95], given=other).T
        if np.mean(low == high) < 0.5:
            every.append(other[name].between(low, high).mean())
            if (fitted[name].value_counts(normalize=True) ** 2).sum() < 0.05:
                fine.append(every[-1])
    return float(np.mean(fine)) if fine else np.nan, float(np.mean(every))
