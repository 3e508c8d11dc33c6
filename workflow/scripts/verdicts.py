import pandas as pd

from svskde.audit.claims import claim_verdicts
from svskde.audit.errata import errata
from svskde.audit.results import Results
from svskde.audit.summary import summary_markdown
from svskde.audit.values import value_verdicts
from svskde.io.atomic import write_text
from svskde.replication.tidy import read_all, write_csv
from svskde.running.job import begin

inputs, outputs, _, _ = begin(globals())
results = Results([*inputs.results, inputs.paper])
ours = pd.concat(results[name] for name in results.paths if name.startswith("table"))
write_csv(
    outputs.verdicts, value_verdicts(results["paper_values"], ours, read_all(inputs.replications))
)
write_csv(outputs.claims, claim_verdicts(results))
write_csv(outputs.errata, errata(results))
write_text(outputs.summary, summary_markdown(Results([*inputs.results, *outputs])))
