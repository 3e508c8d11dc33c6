"""The paper's density on warped columns: the transformation KDE of Wand, Marron and Ruppert."""

from dataclasses import dataclass

from svskde.numerics.types import Array, Columns
from svskde.numerics.warp import IDENTITY, Warp
from svskde.svs.density import SvsDensity


@dataclass(frozen=True, eq=False)
class WarpedSvs(SvsDensity):
    """After `linear`, which mixes nothing, some columns pass through their `warps`."""

    warps: dict[int, Warp]

    def mapped(self, points: Array) -> tuple[Array, Array]:
        rows, logs = super().mapped(points)
        for j, warp in self.warps.items():
            rows[:, j], log_slopes = warp.forward(rows[:, j])
            logs += log_slopes
        return rows, logs

    def unmapped(self, rows: Array) -> Array:
        rows = rows.copy()
        for j, warp in self.warps.items():
            rows[:, j] = warp.inverse(rows[:, j])
        return super().unmapped(rows)


def warps_of(density: SvsDensity, columns: Columns) -> tuple[Warp, ...]:
    """One for each of these columns, or none if none of them is warped."""
    warps = density.warps if isinstance(density, WarpedSvs) else {}
    return tuple(warps.get(j, IDENTITY) for j in columns) if warps.keys() & columns else ()
