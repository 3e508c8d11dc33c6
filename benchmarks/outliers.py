"""BlockKDE's outlier score against PyOD's detectors and Mahalanobis distance."""

import warnings
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import pandas as pd
from scipy.stats import binomtest
from sklearn.covariance import EmpiricalCovariance
from sklearn.datasets import load_wine
from sklearn.metrics import roc_auc_score
from threadpoolctl import threadpool_limits

from benchmarks.outlier_cases import cases
from svskde import BlockKDE
from svskde.numerics.types import Array

# The score was tuned with seeds 1 and 2.
_SEED = 0
_OURS, _DENSITY = "`outliers`", "`score_samples`"


def _fitted(rows: Array | pd.DataFrame) -> BlockKDE:
    warnings.simplefilter("ignore")
    return BlockKDE(random_state=_SEED, n_jobs=1).fit(rows)


def _peers(rows: Array) -> dict[str, Array]:
    from pyod.models.ecod import ECOD
    from pyod.models.iforest import IForest
    from pyod.models.knn import KNN

    standard = (rows - rows.mean(axis=0)) / (rows.std(axis=0) + 1e-12)
    detectors = {
        "KNN": KNN(),
        "KNN, a tenth of the rows": KNN(n_neighbors=len(rows) // 10),
        "IForest": IForest(random_state=_SEED),
        "ECOD": ECOD(),
    }
    found = {name: own.fit(standard).decision_scores_ for name, own in detectors.items()}
    return found | {"Mahalanobis": EmpiricalCovariance().fit(standard).mahalanobis(standard)}


def _measured(case: tuple[str, str, Array, Array]) -> dict[str, object]:
    kind, _, rows, is_odd = case
    with threadpool_limits(1):
        if kind == "clean":
            # The fitted rows' p-values are ranks, so only new rows can show a fault.
            half = len(rows) // 2
            p_values = _fitted(rows[:half]).outliers(rows[half:])["p_value"]
            return {"kind": kind, "low": (p_values < 0.05).sum(), "rows": len(p_values)}
        model = _fitted(rows)
        scores = {_OURS: model.outliers()["score"], _DENSITY: -model.score_samples(rows)} | _peers(
            rows
        )
    return {"kind": kind} | {name: roc_auc_score(is_odd, own) for name, own in scores.items()}


def _wild_cell_is_found(column: int) -> bool:
    wine, row = load_wine(as_frame=True).data, 13 * column
    wine.iloc[row, column] = wine.iloc[:, column].mean() + 10 * wine.iloc[:, column].std()
    found = _fitted(wine).outliers()
    return bool(found["score"].idxmax() == row and found["column"][row] == wine.columns[column])


def tables() -> Iterator[list[list[str]]]:
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        found = pd.DataFrame(pool.map(_measured, cases(_SEED)))
        wild = sum(pool.map(_wild_cell_is_found, range(13)))
    kinds = {
        k: found[found["kind"] == k].drop(columns=["kind", "low", "rows"])
        for k in ("rare class", "swapped cells")
    }
    lines = [
        ["Mean AUROC", *(f"{kind.capitalize()}, {len(own)} sets" for kind, own in kinds.items())]
    ]
    lines += [
        [name, *(f"{own[name].mean():.3f}" for own in kinds.values())]
        for name in kinds["rare class"]
    ]
    leads = []
    for own in kinds.values():
        lead = own[_OURS] - own[own.drop(columns=[_OURS, _DENSITY]).mean().idxmax()]
        leads.append(f"{lead.mean():+.3f} ± {2 * lead.sem():.3f}")
    yield [*lines, ["Lead over the best peer, ± 2 S.E.", *leads]]

    test = binomtest(int(found["low"].sum()), int(found["rows"].sum()))
    low, high = test.proportion_ci()
    yield [
        ["Check", "Result"],
        [
            "Wine, one cell 10 S.D.s out: its row is first, and its column is blamed",
            f"{wild} of 13",
        ],
        [
            "New, clean rows with p < 0.05",
            f"{test.statistic:.1%} ({low:.1%} to {high:.1%})",
        ],
    ]
