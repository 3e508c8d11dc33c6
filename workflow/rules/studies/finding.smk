# Tests of the decathlon finding.


rule null_shuffles:
    """The decathlon search on a batch of shuffled copies. Copy 0 is not shuffled."""
    input:
        rows=decathlon_rows(),
        code=code("null_shuffles"),
        compiled=COMPILED_TABLE,
    output:
        "results/studies/raw/null/{first}-{last}.csv",
    log:
        "logs/null_shuffles/{first}-{last}.log",
    conda:
        ENVIRONMENT
    resources:
        runtime=60,
    params:
        seed=config["seed"],
        svs=decathlon_svs(n_runs=config["studies"]["test_runs"]),
        decathlon=decathlon_choices(),
    message:
        "Searching the decathlon's shuffled copies {wildcards.first} to {wildcards.last}"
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
    conda:
        ENVIRONMENT
    message:
        "Collecting {output}"
    script:
        "../../scripts/join.py"


rule rank_tests:
    """The test behind `diagnose`, on the decathlon data under every reading."""
    input:
        rows=expand("results/data/decathlon/{reading}.csv", reading=READINGS),
        paper=PAPER_VALUES,
        code=code("rank_tests", PAPER_VALUES),
    output:
        tests="results/studies/ranks.csv",
        null="results/studies/raw/rank_null.csv",
    log:
        "logs/rank_tests.log",
    conda:
        ENVIRONMENT
    resources:
        runtime=30,
    params:
        seed=config["seed"],
        decathlon=decathlon_choices(),
        readings=DATA_AND_WHITENINGS,
        shuffles=config["studies"]["rank_shuffles"],
        other_shuffles=config["studies"]["shuffles"],
    message:
        "The rank test on the decathlon data, against {params.shuffles} shuffled copies"
    script:
        "../../scripts/rank_tests.py"


rule direct_dependence:
    """Distance correlations on the real data and on the same shuffled copies."""
    input:
        rows=decathlon_rows(),
        history="results/decathlon/history.csv",
        code=code("direct_dependence"),
    output:
        "results/studies/direct.csv",
    log:
        "logs/direct_dependence.log",
    conda:
        ENVIRONMENT
    params:
        seed=config["seed"],
        whitening=config["decathlon"]["whitening"],
        shuffles=config["studies"]["shuffles"],
    message:
        "Distance correlations on the decathlon data and {params.shuffles} shuffled copies"
    script:
        "../../scripts/direct_dependence.py"


rule held_out:
    """Cross-validation on the decathlon data, and each fold's best subset."""
    input:
        rows=f"results/data/decathlon/{config['decathlon']['reading']}.csv",
        history="results/decathlon/history.csv",
        code=code("held_out"),
        compiled=COMPILED_TABLE,
    output:
        gains="results/studies/held_out.csv",
        subsets="results/studies/folds.csv",
    log:
        "logs/held_out.log",
    conda:
        ENVIRONMENT
    resources:
        runtime=60,
    params:
        seed=config["seed"],
        svs=decathlon_svs(n_runs=config["studies"]["test_runs"]),
        decathlon=decathlon_choices(),
        folds=config["studies"]["folds"],
    message:
        "Cross-validating the decathlon's search in {params.folds} folds"
    script:
        "../../scripts/held_out.py"
