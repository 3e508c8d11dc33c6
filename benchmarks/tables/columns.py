"""Each column given the rest of its row: BlockKDE against a random forest for that column alone.

The loss is the Brier score for labels and for columns of two values, and else the pinball loss.
"""

import numpy as np
import pandas as pd
from scipy.special import softmax
from sklearn.ensemble import RandomForestClassifier

from benchmarks.tables.data import is_label
from svskde import BlockKDE
from svskde.numerics.types import Array

_LEVELS = np.array([0.1, 0.3, 0.5, 0.7, 0.9])
_TREES = 200
# The forest gets the best of these least leaf sizes and shares of the columns to try at a split.
_SETTINGS = ((1, 0.33), (5, 0.33), (5, 1.0), (15, 0.5))


def _classes(column: pd.Series) -> Array | None:
    is_discrete = is_label(column) or column.nunique() == 2
    return np.unique(column) if is_discrete else None


def _loss(truth: Array, answers: Array, classes: Array | None) -> float:
    if classes is not None:
        return float((((truth[:, None] == classes) - answers) ** 2).sum(axis=1).mean())
    misses = truth[:, None] - answers
    return float(np.maximum(_LEVELS * misses, (_LEVELS - 1) * misses).mean())


def own_loss(fitted: pd.DataFrame, other: pd.DataFrame, name: str) -> float:
    """Of the column's own distribution, which ignores the rest of the row."""
    values, classes = fitted[name].to_numpy(), _classes(fitted[name])
    if classes is None:
        answers = np.quantile(values, _LEVELS, method="inverted_cdf")
    else:
        answers = (values[:, None] == classes).mean(axis=0)
    return _loss(other[name].to_numpy(), answers, classes)


def our_loss(model: BlockKDE, fitted: pd.DataFrame, other: pd.DataFrame, name: str) -> float:
    classes = _classes(fitted[name])
    if classes is None:
        answers = model.quantile(name, _LEVELS, given=other)
    else:
        logs = [model.score_samples(other.assign(**{name: label})) for label in classes]
        answers = softmax(np.transpose(logs), axis=1)
    return _loss(other[name].to_numpy(), answers, classes)


def forest_loss(fitted: pd.DataFrame, other: pd.DataFrame, name: str, seed: int) -> float:
    """Its settings are chosen by the same loss, on rows that each tree left out."""
    from quantile_forest import RandomForestQuantileRegressor

    features = pd.get_dummies(pd.concat([fitted, other]).drop(columns=name)).to_numpy(float)
    train, test = np.split(features, [len(fitted)])
    values, classes = fitted[name].to_numpy(), _classes(fitted[name])
    found = []
    for leaf, share in _SETTINGS:
        options = {"min_samples_leaf": leaf, "max_features": share, "random_state": seed}
        if classes is None:
            forest = RandomForestQuantileRegressor(
                _TREES, default_quantiles=list(_LEVELS), **options
            )
            left_out = forest.fit(train, values).predict(train, oob_score=True)
            answers = forest.predict(test)
        else:
            forest = RandomForestClassifier(_TREES, oob_score=True, **options).fit(train, values)
            left_out, answers = forest.oob_decision_function_, forest.predict_proba(test)
        found.append((_loss(values, left_out, classes), answers))
    return _loss(other[name].to_numpy(), min(found, key=lambda own: own[0])[1], classes)
