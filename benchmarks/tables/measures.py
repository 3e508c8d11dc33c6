"""How like real rows some draws are, and how like the rows that they were fitted to."""

import numpy as np
import pandas as pd
from scipy.spatial.distance import cdist
from sklearn.ensemble import HistGradientBoostingClassifier
from sklearn.metrics import roc_auc_score
from sklearn.model_selection import StratifiedKFold, cross_val_predict

from benchmarks.tables.data import is_label
from svskde.numerics.types import Array


def as_numbers(*tables: pd.DataFrame) -> tuple[list[Array], Array]:
    """Labels become codes that the tables share. Also says which columns are labels."""
    labels = np.array([is_label(column) for _, column in tables[0].items()])
    joined = pd.concat([table[tables[0].columns] for table in tables])
    columns = [
        pd.factorize(column.astype(str), sort=True)[0] if own else column.astype(float)
        for own, (_, column) in zip(labels, joined.items(), strict=True)
    ]
    return np.split(
        np.column_stack(columns).astype(float), np.cumsum([len(t) for t in tables])[:-1]
    ), labels


def auc(real: pd.DataFrame, drawn: pd.DataFrame) -> float:
    """Of boosted trees that tell the two apart, by five-fold cross-validation."""
    parts, labels = as_numbers(real, drawn)
    is_drawn = np.repeat([0, 1], [len(real), len(drawn)])
    trees = HistGradientBoostingClassifier(categorical_features=labels, random_state=0)
    folds = StratifiedKFold(5, shuffle=True, random_state=0)
    chances = cross_val_predict(trees, np.vstack(parts), is_drawn, cv=folds, method="predict_proba")
    return float(roc_auc_score(is_drawn, chances[:, 1]))


def nearer(fitted: pd.DataFrame, other: pd.DataFrame, drawn: pd.DataFrame) -> float:
    """The share of draws whose nearest row, by Gower's distance, is a fitted one. A tie is half."""
    (*real, draws), labels = as_numbers(fitted, other, drawn)
    ranges = np.ptp(np.vstack(real), axis=0)[~labels]
    ranges[ranges == 0] = 1

    def nearest(rows: Array) -> Array:
        distances = cdist(draws[:, ~labels] / ranges, rows[:, ~labels] / ranges, "cityblock")
        if labels.any():
            distances += labels.sum() * cdist(draws[:, labels], rows[:, labels], "hamming")
        return distances.min(axis=1).round(10)

    return float(np.mean(np.sign(nearest(real[1]) - nearest(real[0])) + 1) / 2)
