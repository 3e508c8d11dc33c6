# The genetic algorithm against the exhaustive optimum.


include: "../inputs/searches.smk"


rule exhaustive:
    """The fitness of every τ: on the decathlon data, under every grid and marginal rule."""
    input:
        rows=problem_rows,
        code=code("exhaustive"),
        compiled=COMPILED_TABLE,
    output:
        "results/studies/raw/exhaustive/{name}.pickle",
    log:
        "logs/exhaustive/{name}.log",
    conda:
        ENVIRONMENT
    resources:
        runtime=60,
    params:
        svs=criterion_settings,
        decathlon=lambda wildcards: decathlon_choices() if wildcards.name == "decathlon" else None,
    message:
        "Scoring every candidate on {wildcards.name}, at b = {params.svs[budget]}"
    script:
        "../../scripts/exhaustive.py"


rule ranking:
    """The paper's τ in the exhaustive search."""
    input:
        table="results/studies/raw/exhaustive/decathlon.pickle",
        paper=PAPER_VALUES,
        code=code("ranking", PAPER_VALUES),
    output:
        "results/studies/ranking.csv",
    log:
        "logs/ranking.log",
    conda:
        ENVIRONMENT
    message:
        "Ranking the block of the paper's Table 5 among all candidates"
    script:
        "../../scripts/ranking.py"


rule searches:
    """Both GAs and random search, against the exhaustive optimum."""
    input:
        tables=lambda wildcards: expand(
            "results/studies/raw/exhaustive/{name}.pickle", name=problems()
        ),
        code=code("searches"),
    output:
        "results/studies/searches.csv",
    log:
        "logs/searches.log",
    conda:
        ENVIRONMENT
    resources:
        runtime=30,
    params:
        seed=config["seed"],
        svs={name: problem_svs(name) for name in [*DESIGNS, "decathlon"]},
        runs=config["studies"]["search_runs"],
    message:
        "Setting {params.runs} runs of each search against the optimum"
    script:
        "../../scripts/searches.py"
