"""SVSKDE: its arguments, warnings and results. The estimator itself is in `svskde.svs`."""

from typing import Any, cast

import numpy as np
import pandas as pd

from svskde.blockkde.columns import inputs
from svskde.blockkde.columns.copies import merge_copies
from svskde.blockkde.columns.training import Training
from svskde.blockkde.model.checks import require
from svskde.estimators import describing, svs_summary, svs_warnings
from svskde.estimators.base import Estimator, Fitted
from svskde.estimators.diagnosing import diagnose
from svskde.estimators.diagnosis import Diagnosis
from svskde.estimators.short_names import short_names
from svskde.estimators.study import Study, joint_block, kinship_of
from svskde.estimators.svs_settings import is_automatic, may_warp, settings_from
from svskde.numerics.jitter import jittered
from svskde.numerics.smooth_test import Link
from svskde.numerics.threads import serial_blas, thread_count
from svskde.numerics.types import Array, Progress
from svskde.svs.density import SvsDensity, kernel_widths
from svskde.svs.frames import history_frame, ranking_frames
from svskde.svs.interval import log_interval
from svskde.svs.warped import WarpedSvs

#: The test's time grows with the square of the number of columns.
MOST_COLUMNS = 10_000
_MOST_LISTED = 500
# Ties are always spread alike, so that a search with no randomness of its own is repeatable.
_TIES_SEED = 7_190_263


class SVSKDE(Estimator):
    """One joint KDE over a few variables, times marginal KDEs of the rest.

    With no arguments, a test of dependence proposes the block, and cross-validation sets τ and h.
    A call that names `budget`, `tau`, `bandwidth`, `search`, `bandwidth_grid` or a setting of the
    genetic algorithm gets the paper's search instead.

    Parameters
    ----------
    budget : int or "auto", optional
        The total sharpness b, which caps the size of the joint block. In the paper's search, None
        means d. "auto" is the default search, and ignores the settings of the paper's.
    tau : d integers, optional
        Fixes the sharpness τ of each variable and skips the search. Zero means marginal.
    bandwidth : float, optional
        The joint bandwidth h, in scaled units. None picks it from `bandwidth_grid` by LSCV.
    marginal_bandwidth : {"nrd", "nrd0", "lscv"} or d floats
        A rule, or the bandwidths in scaled units.
    scaling : {"auto", "standardize", None, "zca-cor", "zca", "pca", "pca-cor", "cholesky"}
        The map applied first. Densities are always in the units of X. "auto" standardises, and in
        the default search it also warps a skewed or heavy-tailed column where that clearly pays.
    search : {"genetic", "exhaustive"}, optional
        "exhaustive" scores every τ, and refuses more than 1,000,000 of them.
    random_state : int or numpy Generator, optional
    n_jobs : int, optional
        Threads. None means every available core. Results do not depend on it.
    bandwidth_grid : floats or "scott", optional
        The candidates for h. None means ``geomspace(0.05, 2, 25)``. "scott" means
        ``N**(-1/(d+4)) * geomspace(0.5, 2, 10)``, which fits the paper's printed bandwidths best.
    n_runs : int, optional
        Independent runs of the genetic algorithm, by default one. The best result is kept.
    population_size, generations, crossover_rate, mutation_rate, elite_fraction : optional
        The paper's B, G, p_u, p_m and p_e. By default they are 50, 100, 0.5, 0.05 and 0.1.
    mutation : {"uniform", "elite"}, optional
        A new gene comes from all variables or, as the paper prints it, the best chromosome.
    max_search_rows : int or None
        With more rows, the search uses a seeded sample of this many, and the winner is
        fitted to all rows. None uses all rows, at a cost that grows as N².
    jitter : bool
        Merge copied rows, and spread tied values over one rounding step. False fits the rows as
        they are, as the paper does.

    Attributes
    ----------
    tau_, bandwidth_, marginal_bandwidths_ :
        In scaled units. `bandwidth_` is NaN if τ is all zero.
    lscv_ : float
        The criterion on the search rows, in scaled units. Lower is better.
    gain_ : float
        How much lower LSCV is than with no joint block, as a share of that value's size. Like
        `lscv_`, it says little with many variables or far-out rows. `summary` has a held-out gain.
    blocks_ : tuple of tuples
        Column positions, singletons included. After whitening they name whitened variables.
    history_ : DataFrame
        The best estimator of each run in each generation. One row if no GA ran.
    ranking_, best_by_size_ : DataFrame or None
        After an exhaustive search: every τ, best first, and the best of each subset size.
    search_rows_ : int
        How many rows the search used.

    Notes
    -----
    With S the variables whose τ_j > 0, and φ(·; v) a centred normal density of variance v::

        g(x) = mean_i Π_{j in S} φ(x_j − X_ij; h²/τ_j) · Π_{j not in S} mean_i φ(x_j − X_ij; h_j²)

    Examples
    --------
    >>> X = np.random.default_rng(0).normal(size=(300, 4))
    >>> X[:, 2] = X[:, 0] ** 2 + 0.3 * X[:, 2]
    >>> SVSKDE(random_state=0).fit(X).blocks_
    ((0, 2), (1,), (3,))
    """

    _kind = "SVSKDE"
    _allows_gaps = False
    tau_: Array
    bandwidth_: float
    marginal_bandwidths_: Array
    lscv_: float
    gain_: float
    history_: pd.DataFrame
    ranking_: pd.DataFrame | None
    best_by_size_: pd.DataFrame | None
    search_rows_: int
    # A model of format 4 or earlier has none of these.
    # The positions of the rows that are no copies, and the groups of all the rows.
    _kept: Array | None = None
    _groups: Array | None = None
    # The links that the default search saw: their columns, with -1 after a pair's, and their log p.
    _link_arrays: tuple[Array, Array] | None = None

    def __init__(
        self,
        budget: int | str | None = None,
        tau: Any = None,
        bandwidth: float | None = None,
        marginal_bandwidth: Any = "nrd",
        scaling: str | None = "auto",
        search: str | None = None,
        random_state: Any = None,
        n_jobs: int | None = None,
        *,
        bandwidth_grid: Any = None,
        n_runs: int | None = None,
        population_size: int | None = None,
        generations: int | None = None,
        crossover_rate: float | None = None,
        mutation_rate: float | None = None,
        elite_fraction: float | None = None,
        mutation: str | None = None,
        max_search_rows: int | None = 4000,
        jitter: bool = True,
    ) -> None:
        self.budget = budget
        self.tau = tau
        self.bandwidth = bandwidth
        self.marginal_bandwidth = marginal_bandwidth
        self.scaling = scaling
        self.search = search
        self.random_state = random_state
        self.n_jobs = n_jobs
        self.bandwidth_grid = bandwidth_grid
        self.n_runs = n_runs
        self.population_size = population_size
        self.generations = generations
        self.crossover_rate = crossover_rate
        self.mutation_rate = mutation_rate
        self.elite_fraction = elite_fraction
        self.mutation = mutation
        self.max_search_rows = max_search_rows
        self.jitter = jitter

    def _fit(self, training: Training) -> Fitted:
        rows, mass, given = training.rows, training.mass, self.get_params()
        if rows.shape[1] > MOST_COLUMNS:
            raise ValueError(
                f"SVS takes at most {MOST_COLUMNS:,} columns, but there are {rows.shape[1]:,}."
            )
        inputs.refuse_constants(rows, training.labels)
        kept = None
        if self.jitter:
            kept, mass = merge_copies(rows, mass, np.random.default_rng(_TIES_SEED))
        else:
            svs_warnings.warn_of_ties(training)
        study = self._study_of(
            rows, kept, mass, training.groups, training.labels, training.generator
        )
        if study.is_whitened or not is_automatic(given):
            svs_warnings.warn_of_wild_cells(training)
        fit = study.fit(training.progress)
        svs_warnings.warn_of_edge(fit)
        if self.tau is None and not is_automatic(given):
            svs_warnings.warn_of_few_deciding_rows(fit)

        ranking, by_size = ranking_frames(fit)
        return fit.density, {
            "history_": history_frame(fit),
            "ranking_": ranking,
            "best_by_size_": by_size,
            "tau_": fit.tau,
            "bandwidth_": fit.bandwidth,
            "marginal_bandwidths_": fit.marginal_bandwidths,
            "lscv_": float(fit.value * np.exp(fit.criterion.log_scale)),
            "gain_": float(fit.criterion.gain(np.array(fit.value))),
            "search_rows_": fit.search_rows,
            "_kept": kept if len(mass) < len(rows) else None,
            "_groups": training.groups,
            "_link_arrays": None if fit.links is None else _as_arrays(fit.links),
        }

    def _study_of(
        self,
        rows: Array,
        kept: Array | None,
        mass: Array,
        groups: Array | None,
        labels: list[Any],
        generator: np.random.Generator,
    ) -> Study:
        given = self.get_params()
        settings = settings_from(given, rows.shape[1])
        if kept is not None and len(kept) < len(rows):
            rows, groups = rows[kept], None if groups is None else groups[kept]
        kinship = kinship_of(rows, groups)
        rows = jittered(rows, np.random.default_rng(_TIES_SEED)) if self.jitter else rows
        how = settings, may_warp(given), generator, thread_count(self.n_jobs)
        return Study(rows, mass, kinship, labels, *how)

    def _study(self, random_state: Any = 0) -> Study:
        """Of the fitted rows."""
        fitted, generator = self._fitted(), inputs.generator_from(random_state)
        rows = fitted.rows, self._kept, self._density().mass, self._groups
        return self._study_of(*rows, list(fitted.schema.headers), generator)

    def _restore(self, stored: dict[str, Any]) -> None:
        super()._restore(stored)
        self._known_links: list[Link] | None = None
        count, size = self._table.rows.shape
        kept = np.arange(count)[slice(None) if self._kept is None else self._kept]
        require(len(kept) == len(self._density().rows), "it lacks some of its rows")
        if self._link_arrays:
            columns, logs = self._link_arrays
            is_whole = columns.shape == (len(logs), 3) and (columns < size).all()
            require(is_whole, "its links are not whole")

    def _restored_names(self) -> set[str]:
        return {*super()._restored_names(), "_known_links"}

    def _density(self) -> SvsDensity:
        return cast(SvsDensity, self._fitted().density)

    def _links(self) -> list[Link]:
        """The paper's search has no use for them, so its rows are tested only on demand."""
        self._fitted()
        if self._known_links is None:
            with serial_blas():
                stored = self._link_arrays
                self._known_links = _as_links(*stored) if stored else self._study().sample().links()
        return self._known_links

    @property
    def links_(self) -> pd.DataFrame:
        """Every pair and triple that passed the test of dependence, strongest first.

        `columns` holds their names, or else their positions. `p_value` allows for all the links
        that were tested, and `in_block` says whether the model keeps the link.
        """
        links, keys = self._links(), self._fitted().schema.headers
        block = set(joint_block(self.blocks_))
        found = {
            "columns": pd.Series(
                [tuple(keys[j] for j in own.columns) for own in links], None, object
            ),
            "p_value": np.exp([own.log_p for own in links]),
            "in_block": np.array([block.issuperset(own.columns) for own in links], bool),
        }
        return pd.DataFrame(found)

    def whiten(self, X: Any) -> Array | pd.DataFrame:
        """The rows of X after the model's `scaling`: the variables that `tau_` refers to.

        The result is a DataFrame if the model has column names, and else an array.
        """
        rows, names = self._density().mapped(self._points(X))[0], self._fitted().schema.names
        index = X.index if isinstance(X, pd.DataFrame | pd.Series) else None
        return pd.DataFrame(rows, index, names) if names else rows

    def density_interval(self, X: Any, level: float = 0.95) -> Array:
        """The low and the high end of the density at each row of X, as an (N, 2) array.

        It covers the smoothed density: the mean of this estimate over samples, given its block and
        its bandwidths. So it allows neither for the kernels' bias nor for links outside the block.
        """
        if not (isinstance(level, float | np.floating) and 0 < level < 1):
            raise ValueError(f"level must lie between 0 and 1, such as 0.95, not {level!r}.")
        points, study = self._points(X), self._study()
        return np.exp(log_interval(self._density(), points, level, study.inflation, study.threads))

    def diagnose(self, random_state: Any = None) -> Diagnosis:
        """Test the block against chance, refit it, and compare SVS with simpler estimates.

        The result has `p_value`, `stability`, `held_out` and `summary()`. It takes as long as
        dozens of fits, and uses at most `search_rows_` rows.
        """
        return diagnose_with_progress(self, random_state, None)

    def _findings(self) -> list[str]:
        study, density, block = self._study(), self._density(), joint_block(self.blocks_)
        names = short_names(self._fitted().schema.labels)
        lines = svs_summary.on_links(self._links(), block, names)
        if block:
            lines += svs_summary.on_gain(study, density, self.marginal_bandwidths_)
        elif self._links() and is_automatic(self.get_params()):
            lines.append("No dependence was strong enough to pay for a block.")
        lines += svs_summary.on_runs(self.history_, block)
        lines += svs_summary.on_rows(study, len(self._fitted().rows))
        lines += svs_summary.on_unseen(len(names))
        if isinstance(density, WarpedSvs):
            lines.append(
                f"Warped, for skew or heavy tails: {svs_summary.names_of(density.warps, names)}."
            )
        if self.tau_.any():
            lines.append(f"The joint bandwidth is {self.bandwidth_:.4g}, in scaled units.")
        if density.linear.mixing is not None:
            lines.append(
                "Blocks and links refer to whitened variables, each a mix of all the columns."
            )
        if self.search_rows_ < len(density.rows):
            lines.append(
                f"The search, the test and the gain used a sample of {self.search_rows_:,} rows, "
                "and the density uses all. Set max_search_rows=None to search on all rows."
            )
        if len(names) > _MOST_LISTED:
            lines.append("The table lists only the joint variables.")
        return list(map(describing.wrapped, lines))

    def _shown_columns(self) -> list[int]:
        is_wide = self.n_features_in_ > _MOST_LISTED
        return list(joint_block(self.blocks_)) if is_wide else super()._shown_columns()

    def _details(self, names: list[str]) -> dict[str, Any]:
        return {
            "sharpness (tau)": self.tau_,
            "kernel S.D. (scaled)": kernel_widths(
                self.tau_, self.bandwidth_, self.marginal_bandwidths_
            ),
            "strongest partners": svs_summary.partners(self._links(), names),
        }


def diagnose_with_progress(
    model: SVSKDE, random_state: Any, progress: Progress | None
) -> Diagnosis:
    with serial_blas():
        return diagnose(model._study(random_state).sample(), joint_block(model.blocks_), progress)


def links_of(model: SVSKDE) -> list[Link]:
    """By position, for the plots and the command."""
    return model._links()


def _as_arrays(links: list[Link]) -> tuple[Array, Array]:
    columns = np.array([(*own.columns, -1)[:3] for own in links], np.int32).reshape(-1, 3)
    return columns, np.array([own.log_p for own in links])


def _as_links(columns: Array, logs: Array) -> list[Link]:
    pairs = zip(logs.tolist(), columns.tolist(), strict=True)
    return [Link(log_p, tuple(j for j in own if j >= 0)) for log_p, own in pairs]
