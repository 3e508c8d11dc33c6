# Table 5 again: many times over, and under every reading.


include: "../inputs/repeats.smk"


rule repeats:
    """On the configured data, with the fitness looked up. The controls' tables too."""
    input:
        table="results/studies/raw/exhaustive/decathlon.pickle",
        code=code("repeats"),
    output:
        tables="results/studies/raw/decathlon_values.csv",
        endings="results/studies/repeats.csv",
        cells="results/studies/raw/repeat_cells.csv",
    log:
        "logs/repeats.log",
    conda:
        ENVIRONMENT
    resources:
        runtime=30,
    params:
        seed=config["seed"],
        svs=decathlon_svs(),
        sets=config["studies"]["decathlon_sets"],
        repeats=config["studies"]["decathlon_repeats"],
        control_repeats=CONTROL_REPEATS,
        generations=config["decathlon"]["table_generations"],
    message:
        "Repeating Table 5 on {params.sets} sets of runs"
    script:
        "../../scripts/repeats.py"


rule other_reading:
    """With other data or another whitening, under each mutation rule."""
    input:
        rows="results/data/decathlon/{reading}.{whitening}.csv",
        code=code("other_reading"),
        compiled=COMPILED_TABLE,
    output:
        endings="results/studies/raw/sensitivity/{reading}.{whitening}.endings.csv",
        cells="results/studies/raw/sensitivity/{reading}.{whitening}.cells.csv",
    log:
        "logs/other_reading/{reading}.{whitening}.log",
    conda:
        ENVIRONMENT
    resources:
        runtime=30,
    params:
        seed=config["seed"],
        svs=decathlon_svs(),
        runs=config["studies"]["sensitivity_runs"],
        generations=config["decathlon"]["table_generations"],
    message:
        "Repeating Table 5 on {wildcards.reading}, whitened by {wildcards.whitening}"
    script:
        "../../scripts/other_reading.py"


rule sensitivity:
    """The subsets found under every reading."""
    input:
        parts=["results/studies/repeats.csv", *other_readings("endings")],
        code=code("join"),
    output:
        "results/studies/sensitivity.csv",
    log:
        "logs/sensitivity.log",
    conda:
        ENVIRONMENT
    message:
        "Collecting {output}"
    script:
        "../../scripts/join.py"
