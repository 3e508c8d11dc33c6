"""Other generators of mixed tables. Each takes complete rows and a seed, and draws as many."""

import contextlib
import io
from collections.abc import Callable

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri
from scipy.stats import rankdata
from sklearn.tree import DecisionTreeClassifier, DecisionTreeRegressor

from benchmarks.tables import data
from benchmarks.tables.data import is_label
from benchmarks.tables.measures import as_numbers

Generator = Callable[[pd.DataFrame, int], pd.DataFrame]
_FEW_VALUES = 10
# The best of ten settings on another split of four of the tables. Larger models copy rows.
_NRGBOOST = {"num_trees": 25, "max_leaves": 32, "shrinkage": 0.15, "num_model_samples": 40_000}


def block_kde(rows: pd.DataFrame, seed: int) -> pd.DataFrame:
    return pd.DataFrame(data.block_kde(rows, seed).sample(len(rows), seed))


def sequential_cart(rows: pd.DataFrame, seed: int) -> pd.DataFrame:
    """synthpop's method and leaf size: a column's value is copied from a row of the same leaf."""
    generator, count = np.random.default_rng(seed), len(rows)
    (numbers,), labels = as_numbers(rows)
    features = [
        pd.get_dummies(c).to_numpy(float) if own else c[:, None]
        for c, own in zip(numbers.T, labels, strict=True)
    ]
    donors = [generator.integers(count, size=count)]
    for j in range(1, len(features)):
        kind = DecisionTreeClassifier if labels[j] else DecisionTreeRegressor
        tree = kind(min_samples_leaf=5, random_state=seed).fit(
            np.hstack(features[:j]), numbers[:, j]
        )
        leaves = tree.apply(np.hstack(features[:j]))
        reached = tree.apply(
            np.hstack([own[rows] for own, rows in zip(features, donors, strict=False)])
        )
        donors.append(
            np.array([generator.choice(np.flatnonzero(leaves == leaf)) for leaf in reached])
        )
    return pd.DataFrame(
        {name: rows[name].to_numpy()[own] for name, own in zip(rows, donors, strict=True)}
    )


def gaussian_copula(rows: pd.DataFrame, seed: int) -> pd.DataFrame:
    """With empirical margins, so that it draws only values that were seen."""
    generator, (numbers,) = np.random.default_rng(seed), as_numbers(rows)[0]
    scores = ndtri(rankdata(numbers, axis=0) / (len(rows) + 1))
    scores += 1e-9 * generator.normal(size=scores.shape)
    levels = ndtr(
        generator.multivariate_normal(np.zeros(rows.shape[1]), np.corrcoef(scores.T), len(rows))
    )
    donors = np.take_along_axis(numbers.argsort(axis=0), (levels * len(rows)).astype(int), axis=0)
    return pd.DataFrame(
        {name: rows[name].to_numpy()[own] for name, own in zip(rows, donors.T, strict=True)}
    )


def _with_few_values_as_labels(
    draw: Callable[[pd.DataFrame, int], pd.DataFrame], rows: pd.DataFrame, seed: int
) -> pd.DataFrame:
    """The peer gets codes for discrete columns, and its measurements snap to the values seen."""
    varied = rows.loc[:, rows.nunique() > 1]
    discrete = {
        n: pd.Categorical(c) for n, c in varied.items() if is_label(c) or c.nunique() <= _FEW_VALUES
    }
    given = pd.DataFrame(
        {
            n: pd.Categorical([f"c{k}" for k in discrete[n].codes])
            if n in discrete
            else c.astype(float)
            for n, c in varied.items()
        }
    )
    with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
        drawn = draw(given, seed)
    found = rows.copy()
    for name in varied:
        if name in discrete:
            found[name] = discrete[name].categories[[int(code[1:]) for code in drawn[name]]]
        else:
            seen = np.unique(rows[name])
            found[name] = seen[
                np.searchsorted((seen[1:] + seen[:-1]) / 2, drawn[name].to_numpy(float))
            ]
    return found


def arf(rows: pd.DataFrame, seed: int) -> pd.DataFrame:
    """arfpy's adversarial random forest."""
    from arfpy import arf as forests

    def draw(given: pd.DataFrame, seed: int) -> pd.DataFrame:
        np.random.seed(seed)  # noqa: NPY002 - arfpy has no other seed
        forest = forests.arf(given, verbose=False, random_state=seed)
        forest.forde()
        return forest.forge(len(given))

    return _with_few_values_as_labels(draw, rows, seed)


def lace(rows: pd.DataFrame, seed: int) -> pd.DataFrame:
    """Lace's cross-categorisation: eight chains of 500 steps."""
    import lace as crosscat
    import polars

    def draw(given: pd.DataFrame, seed: int) -> pd.DataFrame:
        columns = {
            "ID": list(map(str, range(len(given)))),
            **{n: c.tolist() for n, c in given.items()},
        }
        engine = crosscat.Engine.from_df(polars.DataFrame(columns), n_states=8, rng_seed=seed)
        engine.update(500, quiet=True)
        return pd.DataFrame(engine.simulate(list(given), n=len(given)).to_dict(as_series=False))

    return _with_few_values_as_labels(draw, rows, seed)


def nrgboost(rows: pd.DataFrame, seed: int) -> pd.DataFrame:
    """Boosted trees for the log density, drawn from by Gibbs sampling."""
    from nrgboost import Dataset, NRGBooster

    def draw(given: pd.DataFrame, seed: int) -> pd.DataFrame:
        model = NRGBooster.fit(Dataset(given), _NRGBOOST | {"num_threads": 1}, seed=seed)
        return model.sample(len(given), num_threads=1, seed=seed)

    return _with_few_values_as_labels(draw, rows, seed)


GENERATORS: dict[str, Generator] = {
    "BlockKDE": block_kde,
    "Sequential CART": sequential_cart,
    "arfpy": arf,
    "Gaussian copula": gaussian_copula,
    "Lace": lace,
    "NRGBoost": nrgboost,
}
