# Table 5, decoded. These rules take printed values as input, so only the audit may use them.


rule decode:
    """Every set of ten τ that gives a generation's printed means and S.D.s."""
    input:
        paper=PAPER_VALUES,
        code=code("decode", PAPER_VALUES),
    output:
        sets="results/studies/raw/decoded_sets.csv",
        last="results/audit/decoded.csv",
    log:
        "logs/decode.log",
    conda:
        ENVIRONMENT
    message:
        "Decoding the runs behind the paper's Table 5"
    script:
        "../scripts/decode.py"


rule decoded_scores:
    """The last generation's runs, scored by our estimator under every reading."""
    input:
        last="results/audit/decoded.csv",
        rows=[decathlon_rows(reading=data, whitening=way) for data, way in DATA_AND_WHITENINGS],
        paper=PAPER_VALUES,
        code=code("decoded_scores", PAPER_VALUES),
        compiled=COMPILED,
    output:
        "results/audit/decoded_scores.csv",
    log:
        "logs/decoded_scores.log",
    conda:
        ENVIRONMENT
    params:
        svs=decathlon_svs(),
        decathlon=decathlon_choices(),
    message:
        "Scoring the runs behind the paper's Table 5"
    script:
        "../scripts/decoded_scores.py"


rule trajectory:
    """The paper's search against ours: its course, and where its runs end."""
    input:
        sets="results/studies/raw/decoded_sets.csv",
        replications="results/studies/raw/decathlon_values.csv",
        table="results/studies/raw/exhaustive/decathlon.pickle",
        paper=PAPER_VALUES,
        code=code("trajectory", PAPER_VALUES),
    output:
        "results/audit/trajectory.csv",
    log:
        "logs/trajectory.log",
    conda:
        ENVIRONMENT
    params:
        seed=config["seed"],
        svs=decathlon_svs(),
        repeats=config["studies"]["decathlon_repeats"],
    message:
        "Setting the course of our search against Table 5"
    script:
        "../scripts/trajectory.py"


rule fragility:
    """The joint test of Table 5 again, after small changes to our search."""
    input:
        ours="results/tables/table5.csv",
        replications="results/studies/raw/decathlon_values.csv",
        table="results/studies/raw/exhaustive/decathlon.pickle",
        paper=PAPER_VALUES,
        code=code("fragility", PAPER_VALUES),
    output:
        "results/audit/fragility.csv",
    log:
        "logs/fragility.log",
    conda:
        ENVIRONMENT
    resources:
        runtime=30,
    params:
        seed=config["seed"],
        svs=decathlon_svs(),
        sets=min(config["studies"]["fragility_sets"], config["studies"]["decathlon_sets"]),
        generations=config["decathlon"]["table_generations"],
    message:
        "Testing Table 5 after small changes to the search, on {params.sets} sets of runs"
    script:
        "../scripts/fragility.py"
