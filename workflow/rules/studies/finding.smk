# Tests of the decathlon finding.


include: "../inputs/finding.smk"


rule other_reading:
    """The decathlon search with one setting changed."""
    input:
        rows=lambda wildcards: decathlon_rows(**{wildcards.setting: wildcards.choice}),
        code=code("other_reading"),
        compiled=ancient(COMPILED),
    output:
        "results/studies/raw/sensitivity/{setting}/{choice}.csv",
    log:
        "logs/other_reading/{setting}-{choice}.log",
    resources:
        runtime=30,
    params:
        seed=config["seed"],
        svs=other_svs,
    script:
        "../../scripts/other_reading.py"


rule sensitivity:
    """The subsets found under every reading."""
    input:
        parts=[
            f"results/studies/raw/sensitivity/{key}/{value}.csv" for key, value in other_readings()
        ],
        code=code("join"),
    output:
        "results/studies/sensitivity.csv",
    log:
        "logs/sensitivity.log",
    script:
        "../../scripts/join.py"


rule null_shuffles:
    """The decathlon search on a batch of shuffled copies. Copy 0 is not shuffled."""
    input:
        rows=decathlon_rows(),
        code=code("null_shuffles"),
        compiled=ancient(COMPILED),
    output:
        "results/studies/raw/null/{first}-{last}.csv",
    log:
        "logs/null_shuffles/{first}-{last}.log",
    resources:
        runtime=60,
    params:
        seed=config["seed"],
        svs=decathlon_svs(n_runs=config["studies"]["test_runs"]),
        whitening=config["decathlon"]["whitening"],
    script:
        "../../scripts/null_shuffles.py"


rule null_gains:
    """The gains on the real data and on every shuffled copy."""
    input:
        parts=expand(
            "results/studies/raw/null/{batch}.csv", batch=batches(0, config["studies"]["shuffles"])
        ),
        code=code("join"),
    output:
        "results/studies/null.csv",
    log:
        "logs/null_gains.log",
    script:
        "../../scripts/join.py"


rule held_out:
    """Held-out likelihood on the decathlon data."""
    input:
        rows=f"results/data/decathlon/{config['decathlon']['reading']}.csv",
        history="results/decathlon/history.csv",
        code=code("held_out"),
        compiled=ancient(COMPILED),
    output:
        "results/studies/held_out.csv",
    log:
        "logs/held_out.log",
    resources:
        runtime=60,
    params:
        seed=config["seed"],
        svs=decathlon_svs(n_runs=config["studies"]["test_runs"]),
        whitening=config["decathlon"]["whitening"],
        folds=config["studies"]["folds"],
    script:
        "../../scripts/held_out.py"
