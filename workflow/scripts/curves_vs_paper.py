from svskde.research.audit.against_paper import curves_against_paper
from svskde.research.audit.readings import configured
from svskde.research.paper.histories import at_budgets
from svskde.research.paper.tidy import read_all, read_csv, write_csv
from svskde.research.running.job import begin

inputs, outputs, params, wildcards = begin(globals())
reading = configured(*params.reading)
# Where the config takes the printed rule too, these two are one.
readings = reading, reading._replace(mutation="elite")
runs = {
    each: (at_budgets(read_all(histories), params.budgets), read_csv(verdicts))
    for each, histories, verdicts in zip(
        readings, (inputs.configured, inputs.as_printed), inputs.verdicts, strict=True
    )
}
baselines = read_all(inputs.baselines) if inputs.baselines else None
table = int(wildcards.number) + 2
write_csv(outputs[0], curves_against_paper(table, runs, read_all(inputs.replications), baselines))
