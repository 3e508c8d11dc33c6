# The genetic algorithm against the exhaustive optimum.


include: "../inputs/searches.smk"


rule exhaustive:
    """Every τ, ranked."""
    input:
        rows=problem_rows,
        code=code("exhaustive"),
        compiled=ancient(COMPILED),
    output:
        "results/studies/raw/exhaustive/{name}.csv",
    log:
        "logs/exhaustive/{name}.log",
    resources:
        runtime=60,
    params:
        criterion=criterion_settings,
    script:
        "../../scripts/exhaustive.py"


rule ranking:
    """The paper's τ in the exhaustive search."""
    input:
        ranking="results/studies/raw/exhaustive/decathlon.csv",
        paper=PAPER_VALUES,
        code=code("ranking"),
    output:
        "results/studies/ranking.csv",
    log:
        "logs/ranking.log",
    script:
        "../../scripts/ranking.py"


rule repeats:
    """Table 5 many times over, with the fitness looked up."""
    input:
        ranking="results/studies/raw/exhaustive/decathlon.csv",
        rows=decathlon_rows(),
        code=code("repeats"),
    output:
        everything="results/studies/raw/decathlon_values.csv",
        shares="results/studies/repeats.csv",
    log:
        "logs/repeats.log",
    resources:
        runtime=30,
    params:
        seed=config["seed"],
        svs=decathlon_svs(),
        repeats=config["studies"]["decathlon_repeats"],
        generations=config["decathlon"]["table_generations"],
    script:
        "../../scripts/repeats.py"


rule searches:
    """Both GAs and random search, against the exhaustive optimum."""
    input:
        rankings=lambda wildcards: expand(
            "results/studies/raw/exhaustive/{name}.csv", name=problems()
        ),
        code=code("searches"),
    output:
        "results/studies/searches.csv",
    log:
        "logs/searches.log",
    resources:
        runtime=30,
    params:
        seed=config["seed"],
        svs={name: problem_svs(name) for name in [*DESIGNS, "decathlon"]},
        runs=config["studies"]["search_runs"],
    script:
        "../../scripts/searches.py"
