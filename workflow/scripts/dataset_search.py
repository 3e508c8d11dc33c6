import pandas as pd

from svskde.estimators.svs import SVSKDE
from svskde.research.paper.bandwidths import grid_for
from svskde.research.paper.tidy import read_rows, write_csv, write_notes
from svskde.research.running.job import begin, noting_warnings
from svskde.research.running.seeds import seed_for
from svskde.svs.whitening import fit_map

inputs, outputs, params, wildcards = begin(globals())
rows, names = read_rows(inputs.rows)
white = fit_map(rows, params.whitening, names=names).forward(rows)
# The public class checks a user's rows, spreads ties, warns of wild cells, and samples a long file.
model = SVSKDE(
    **params.svs | {"bandwidth_grid": grid_for(white, params.svs["bandwidth_grid"])},
    scaling=params.whitening,
    random_state=seed_for(params.seed, "case", wildcards.name),
)
notes: list[str] = []
with noting_warnings(notes):
    model.fit(pd.DataFrame(rows, columns=names))
write_notes(outputs.notes, notes)
model.save(outputs.model)
history = model.history_.assign(design=wildcards.name, N=len(rows), b=model.tau_.sum())
write_csv(outputs.history, history)
