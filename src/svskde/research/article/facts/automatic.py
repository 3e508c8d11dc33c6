"""The automatic budget, against the GA and the oracle."""

from dataclasses import dataclass
from typing import Any

from svskde.research.audit.intervals import Estimate
from svskde.research.audit.results import Results
from svskde.research.audit.studies.automatic import AUTOMATIC
from svskde.svs.automatic import LEVEL


@dataclass(frozen=True)
class Automatic:
    results: Results
    level: float = LEVEL

    def value(self, quantity: str, design: str, d: int, method: str = AUTOMATIC) -> Estimate:
        keys = {"design": design, "d": d, "method": method, "quantity": quantity}
        return self.results.estimate("automatic", **keys)

    def on_decathlon(self, scaling: str) -> dict[str, Any]:
        """The size of its block, and the held-out gains over the marginals."""
        rows = self.results.where("automatic", design="decathlon")
        rows = rows[rows["scaling"] == scaling]  # Without the data, there is no such column.
        size, gain, gaussian = (Estimate(r.value, r.low, r.high) for r in rows.itertuples())
        return {"size": size.value, "gain": gain, "gaussian": gaussian}
