# What the decathlon data could have shown.

POWER = config["studies"]["power"]
FORMS = ["curve", "spread", "wave"]


rule planted_searches:
    """The decathlon search on shuffled copies, with dependence planted among three columns."""
    input:
        rows=decathlon_rows(),
        code=code("planted_searches"),
        compiled=ancient(COMPILED_TABLE),
    output:
        "results/studies/raw/power/{form}-{strength}.csv",
    log:
        "logs/planted_searches/{form}-{strength}.log",
    wildcard_constraints:
        form="|".join(FORMS),
    conda:
        ENVIRONMENT
    resources:
        runtime=60,
    params:
        seed=config["seed"],
        svs=decathlon_svs(n_runs=config["studies"]["test_runs"]),
        decathlon=decathlon_choices(),
        samples=min(POWER["samples"], config["studies"]["shuffles"]),
    script:
        "../../scripts/planted_searches.py"


rule power_summary:
    """How often the rank test, and the search, notice the planted columns."""
    input:
        parts=expand(
            "results/studies/raw/power/{form}-{strength}.csv",
            form=FORMS,
            strength=POWER["searched_strengths"],
        ),
        rows=decathlon_rows(),
        rank_null="results/studies/raw/rank_null.csv",
        null="results/studies/null.csv",
        code=code("power_summary"),
    output:
        "results/studies/power.csv",
    log:
        "logs/power_summary.log",
    conda:
        ENVIRONMENT
    params:
        seed=config["seed"],
        reading=chosen_reading,
        forms=FORMS,
        strengths=POWER["strengths"],
        samples=POWER["rank_samples"],
    script:
        "../../scripts/power_summary.py"
