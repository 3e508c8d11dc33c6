"""The three checks of `SVSKDE.diagnose`: shuffled columns, refits, and held-out rows."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from svskde.estimators.diagnosis import FULL, GAUSSIAN, MARGINALS, SVS, Diagnosis
from svskde.estimators.study import Study, joint_block
from svskde.numerics.smooth_test import product_count
from svskde.numerics.types import Array, Columns, Progress
from svskde.numerics.weights import mean_and_error
from svskde.svs.fit import SvsFit
from svskde.svs.rivals import full_kde_logs, gaussian_logs
from svskde.svs.significance import significance
from svskde.svs.whitening import fit_map

_REFITS, _FOLDS, _FEWEST_ROWS = 30, 5, 20
# A table gets the most shuffles that take at most about this many multiplications.
_SHUFFLES, _WORK = (999, 199, 99), 2e11
# A lower log density is as good as none, and its square would overflow.
_LEAST_LOG = -1e100
# A few rows decide a lead if this share of them hold most of its variance, and it is this large.
_FEW_ROWS, _LARGE_LEAD = 0.02, 0.2


def _shuffle_count(count: int, size: int) -> int:
    return next(
        (own for own in _SHUFFLES if own * count * product_count(size) <= _WORK), _SHUFFLES[-1]
    )


def _refit(study: Study) -> SvsFit:
    if (is_constant := np.ptp(study.rows, axis=0) == 0).any():
        name = study.labels[is_constant.argmax()]
        raise ValueError(
            f"The diagnosis refits the model to parts of the rows, but column {name!r} is "
            "constant in one of them. Leave that column out."
        )
    return study.fit()


def _refitted_block(study: Study) -> Columns:
    """Halves vary as bootstrap samples do, but hold no copies, which would mislead LSCV."""
    (count, size), units = study.rows.shape, study.kinship.units
    half = max(count // 2, (size + 2) * study.is_whitened)
    places = study.generator.permutation(count)
    if units is not None:
        # Related rows are taken together, or each half would know all of them.
        places = places[np.unique(units, return_inverse=True)[1]]
    order = np.argsort(places, kind="stable")
    return joint_block(_refit(study.part(np.sort(order[:half]))).density.block_columns)


def _held_out_logs(train: Study, test: Array) -> dict[str, Array]:
    """Each method's log densities of the `test` rows, with a row for each of its settings."""
    fit = _refit(train)
    apart = tuple((j,) for j in range(test.shape[1]))
    marginals = replace(fit.density, widths=fit.marginal_bandwidths, block_columns=apart)
    linear = fit_map(train.rows, "standardize", train.mass)
    scaled = linear.forward(train.rows), train.mass, linear.forward(test).clip(-1e100, 1e100)
    found = {
        SVS: fit.density.log_density(test, train.threads)[None],
        MARGINALS: marginals.log_density(test, train.threads)[None],
        GAUSSIAN: gaussian_logs(*scaled) + linear.log_jacobian,
        FULL: full_kde_logs(*scaled, train.threads) + linear.log_jacobian,
    }
    return {name: np.fmax(logs, _LEAST_LOG) for name, logs in found.items()}


def _best_logs(by_fold: list[dict[str, Array]], mass: Array) -> dict[str, Array]:
    """Each rival gets its best setting on these very rows."""
    settings = {name: np.hstack([fold[name] for fold in by_fold]) for name in by_fold[0]}
    return {name: logs[np.argmax(logs @ mass)] for name, logs in settings.items()}


def _compared(best: dict[str, Array], mass: Array, units: Array) -> pd.DataFrame:
    table = [
        (mass @ logs, *mean_and_error(best[SVS] - logs, mass, units)) for logs in best.values()
    ]
    return pd.DataFrame(table, pd.Index(best, name="method"), ["log_density", "svs_lead", "se"])


def _rests_on_few_rows(leads: Array, mass: Array) -> bool:
    """Its standard error is then as large as the lead itself, however large that is."""
    squares = np.sort(mass * (leads - np.median(leads)) ** 2)
    few = max(2, round(_FEW_ROWS * len(leads)))
    return bool(abs(mass @ leads) > _LARGE_LEAD and squares[-few:].sum() > squares.sum() / 2)


def _check_size(study: Study) -> None:
    count, size = study.rows.shape
    if size < 2:
        raise ValueError("A model of one variable has no block to diagnose.")
    fewest = max(_FEWEST_ROWS, -(-(size + 2) * _FOLDS // (_FOLDS - 1)) * study.is_whitened)
    if count < fewest:
        raise ValueError(f"The diagnosis needs at least {fewest} rows, but there are {count}.")


def diagnose(study: Study, block: Columns, progress: Progress | None) -> Diagnosis:
    _check_size(study)
    (count, size), generator = study.rows.shape, study.generator

    def report(start: int, end: int, done: int, total: int) -> None:
        """Each check moves the progress from `start` to `end` per cent."""
        if progress:
            progress(start + (end - start) * done // total, 100)

    how = _shuffle_count(count, size), generator, partial(report, 0, 20)
    chance = significance(
        study.rows, study.mass, study.settings.scaling, block, *how, study.kinship
    )

    blocks = []
    for done in range(1, _REFITS + 1):
        blocks.append(_refitted_block(study))
        report(20, 80, done, _REFITS)
    shares = [np.mean([j in each for each in blocks]) for j in range(size)]

    related = study.kinship.units
    units = (
        generator.permutation(count)
        if related is None
        else np.unique(related, return_inverse=True)[1]
    )
    folds = units % _FOLDS
    by_fold = []
    for fold in range(folds.max() + 1):
        by_fold.append(_held_out_logs(study.part(folds != fold), study.rows[folds == fold]))
        report(80, 100, fold + 1, folds.max() + 1)
    order = np.argsort(folds, kind="stable")
    best = _best_logs(by_fold, mass := study.mass[order])

    return Diagnosis(
        block=tuple(study.labels[j] for j in block),
        p_value=chance.p_value(chance.own.log_p),
        strongest=tuple(study.labels[j] for j in chance.strongest.columns),
        strongest_p_value=chance.p_value(chance.strongest.log_p),
        stability=blocks.count(block) / _REFITS,
        variable_stability=pd.Series(shares, list(study.labels), name="share"),
        held_out=_compared(best, mass, units[order]),
        _strength=-chance.own.log_p,
        _shuffled=-chance.shuffled,
        _refits=_REFITS,
        _rows=count,
        _is_whitened=study.is_whitened,
        _are_related=related is not None,
        _in_the_tails=tuple(
            name for name in best if _rests_on_few_rows(best[SVS] - best[name], mass)
        ),
    )
