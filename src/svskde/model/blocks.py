"""The density of one block of variables: a sum of terms, each kernels in warped coordinates."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from svskde.model.kernels import Kernels
from svskde.model.warp import Warp, warp_rows
from svskde.numerics.types import Array, Columns


@dataclass(frozen=True, eq=False)
class Term:
    """Sets of kernels that share warps: one warp for each variable, or none at all.

    A guard is there to keep the score of a stray point sane, and is not drawn from.
    """

    kernels: tuple[Kernels, ...]
    warps: tuple[Warp, ...] = ()
    is_guard: bool = False

    def log_density(self, points: Array, threads: int = 1) -> Array:
        warped, log_jacobian = warp_rows(points, self.warps)
        logs = (kernels.log_density(warped, threads) for kernels in self.kernels)
        return reduce(np.logaddexp, logs) + log_jacobian

    def warps_of(self, places: Sequence[int]) -> tuple[Warp, ...]:
        return tuple(self.warps[k] for k in places) if self.warps else ()

    def scaled(self, factor: float) -> "Term":
        return replace(self, kernels=tuple(kernels.scaled(factor) for kernels in self.kernels))


@dataclass(frozen=True, eq=False)
class Block:
    """A density over `columns`. The weights of all its kernels sum to one."""

    columns: Columns
    terms: tuple[Term, ...]

    def __post_init__(self) -> None:
        sizes = {kernels.centres.shape[1] for term in self.terms for kernels in term.kernels}
        sizes |= {len(term.warps) for term in self.terms if term.warps}
        if sizes != {len(self.columns)}:
            raise ValueError("A block's kernels and warps must match its columns.")

    @classmethod
    def of(cls, columns: Sequence[int], kernels: Kernels) -> "Block":
        return cls(tuple(int(j) for j in columns), (Term((kernels,)),))

    def log_density(self, points: Array, threads: int = 1) -> Array:
        """`points` holds the block's own columns."""
        return reduce(np.logaddexp, (term.log_density(points, threads) for term in self.terms))

    def sample(self, count: int, generator: np.random.Generator) -> Array:
        terms = [term for term in self.terms if not term.is_guard] or self.terms
        parts = [(kernels, term.warps) for term in terms for kernels in term.kernels]
        shares = np.array([kernels.weights.sum() for kernels, _ in parts])
        chosen = generator.choice(len(parts), count, p=shares / shares.sum())
        rows = np.empty((count, len(self.columns)))
        for k, (kernels, warps) in enumerate(parts):
            drawn = kernels.sample(int((chosen == k).sum()), generator)
            for j, warp in enumerate(warps):
                drawn[:, j] = warp.inverse(drawn[:, j])
            rows[chosen == k] = drawn
        return rows

    def marginal(self, keep: Sequence[int]) -> "Block":
        """Integrate out the columns that are not in `keep`."""
        places = [k for k, j in enumerate(self.columns) if j in keep]
        terms = tuple(
            Term(
                tuple(k.marginal(places) for k in term.kernels),
                term.warps_of(places),
                term.is_guard,
            )
            for term in self.terms
        )
        return Block(tuple(self.columns[k] for k in places), terms)

    def given(self, values: dict[int, float]) -> "Block":
        """Condition on those of its columns that `values` holds. At least one must stay free."""
        fixed = [k for k, j in enumerate(self.columns) if j in values]
        free = [k for k, j in enumerate(self.columns) if j not in values]
        if not fixed:
            return self
        point = np.array([[values[self.columns[k]] for k in fixed]])
        found = []
        for term in self.terms:
            warped, log_jacobian = warp_rows(point, term.warps_of(fixed))
            parts = [kernels.given(fixed, warped[0]) for kernels in term.kernels]
            found.append([(kernels, log + log_jacobian[0]) for kernels, log in parts])
        log_total = np.logaddexp.reduce(
            [log + np.log(kernels.weights.sum()) for parts in found for kernels, log in parts]
        )
        terms = []
        for term, parts in zip(self.terms, found, strict=True):
            shares = [(kernels, np.exp(log - log_total)) for kernels, log in parts]
            if kept := tuple(kernels.scaled(share) for kernels, share in shares if share > 0):
                terms.append(Term(kept, term.warps_of(free), term.is_guard))
        return Block(tuple(self.columns[k] for k in free), tuple(terms))
