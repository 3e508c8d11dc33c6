rule across_samples:
    """Tables 3 and 4 on a batch of independent samples."""
    input:
        code=code("across_samples"),
        compiled=ancient(COMPILED),
    output:
        "results/studies/raw/across/{design}-{n}-{first}-{last}.csv",
    log:
        "logs/across_samples/{design}-{n}-{first}-{last}.log",
    conda:
        "../../environment.yml"
    threads: 1
    resources:
        mem_mb=600,
        runtime=120,
    params:
        seed=config["seed"],
        design=design_settings,
        svs=config["svs"],
        baselines=config["baselines"],
        budgets=config["simulation"]["table_budgets"],
        generations=config["simulation"]["table_generations"],
    script:
        "../scripts/across_samples.py"


rule across_summary:
    """Where the printed values fall, and how often SVS wins."""
    input:
        batches=expand(
            "results/studies/raw/across/{design}-{n}-{batch}.csv",
            design=DESIGNS,
            n=config["simulation"]["sizes"],
            batch=batches(1, config["studies"]["samples"]),
        ),
        paper=PAPER_VALUES,
        code=code("across_summary"),
    output:
        everything="results/studies/raw/across_values.csv",
        summary="results/studies/across_summary.csv",
        points="results/studies/across.csv",
    log:
        "logs/across_summary.log",
    conda:
        "../../environment.yml"
    threads: 1
    resources:
        mem_mb=600,
        runtime=5,
    script:
        "../scripts/across_summary.py"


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
    conda:
        "../../environment.yml"
    threads: 1
    resources:
        mem_mb=1000,
        runtime=60,
    params:
        criterion=criterion_settings,
    script:
        "../scripts/exhaustive.py"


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
    conda:
        "../../environment.yml"
    threads: 1
    resources:
        mem_mb=600,
        runtime=5,
    script:
        "../scripts/ranking.py"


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
    conda:
        "../../environment.yml"
    threads: 1
    resources:
        mem_mb=1000,
        runtime=30,
    params:
        seed=config["seed"],
        svs=decathlon_svs(),
        repeats=config["studies"]["decathlon_repeats"],
        generations=config["decathlon"]["table_generations"],
    script:
        "../scripts/repeats.py"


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
    conda:
        "../../environment.yml"
    threads: 1
    resources:
        mem_mb=600,
        runtime=30,
    params:
        seed=config["seed"],
        svs=other_svs,
    script:
        "../scripts/other_reading.py"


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
    conda:
        "../../environment.yml"
    threads: 1
    resources:
        mem_mb=600,
        runtime=5,
    script:
        "../scripts/join.py"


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
    conda:
        "../../environment.yml"
    threads: 1
    resources:
        mem_mb=600,
        runtime=60,
    params:
        seed=config["seed"],
        svs=decathlon_svs(n_runs=config["studies"]["test_runs"]),
        whitening=config["decathlon"]["whitening"],
    script:
        "../scripts/null_shuffles.py"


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
        "../../environment.yml"
    threads: 1
    resources:
        mem_mb=600,
        runtime=5,
    script:
        "../scripts/join.py"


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
    conda:
        "../../environment.yml"
    threads: 1
    resources:
        mem_mb=600,
        runtime=60,
    params:
        seed=config["seed"],
        svs=decathlon_svs(n_runs=config["studies"]["test_runs"]),
        whitening=config["decathlon"]["whitening"],
        folds=config["studies"]["folds"],
    script:
        "../scripts/held_out.py"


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
    conda:
        "../../environment.yml"
    threads: 1
    resources:
        mem_mb=1000,
        runtime=30,
    params:
        seed=config["seed"],
        svs={name: problem_svs(name) for name in [*DESIGNS, "decathlon"]},
        runs=config["studies"]["search_runs"],
    script:
        "../scripts/searches.py"


rule theorems:
    """Theorems 1 to 4 against closed forms and simulation."""
    input:
        code=code("theorems"),
        compiled=ancient(COMPILED),
    output:
        "results/studies/theorems.csv",
    log:
        "logs/theorems.log",
    conda:
        "../../environment.yml"
    threads: 1
    resources:
        mem_mb=600,
        runtime=30,
    params:
        seed=config["seed"],
        designs=config["designs"],
        sizes=config["studies"]["theorems"]["sizes"],
        repeats=config["studies"]["theorems"]["repeats"],
    script:
        "../scripts/theorems.py"


rule dependence:
    """Table 2 with the dependence that it neglects."""
    input:
        table="results/tables/table2.csv",
        code=code("dependence"),
        compiled=ancient(COMPILED),
    output:
        "results/studies/dependence.csv",
    log:
        "logs/dependence.log",
    conda:
        "../../environment.yml"
    threads: 1
    resources:
        mem_mb=600,
        runtime=30,
    params:
        seed=config["seed"],
        design=config["designs"]["AR1"],
        repeats=config["studies"]["theorems"]["dependence_repeats"],
    script:
        "../scripts/dependence.py"


rule budget_errors:
    """The ISE at each budget, for one design and N."""
    input:
        code=code("budget_errors"),
        compiled=ancient(COMPILED),
    output:
        "results/studies/raw/budget/{design}-{n}.csv",
    log:
        "logs/budget_errors/{design}-{n}.log",
    conda:
        "../../environment.yml"
    threads: 1
    resources:
        mem_mb=600,
        runtime=120,
    params:
        seed=config["seed"],
        design=design_settings,
        svs=config["svs"],
        budgets=config["studies"]["budget"]["budgets"],
        samples=config["studies"]["budget"]["samples"],
    script:
        "../scripts/budget_errors.py"


rule budget_summary:
    """Mean ISE against b and N."""
    input:
        parts=expand(
            "results/studies/raw/budget/{design}-{n}.csv",
            design=DESIGNS,
            n=config["studies"]["budget"]["sizes"],
        ),
        code=code("budget_summary"),
    output:
        "results/studies/budget.csv",
    log:
        "logs/budget_summary.log",
    conda:
        "../../environment.yml"
    threads: 1
    resources:
        mem_mb=600,
        runtime=5,
    script:
        "../scripts/budget_summary.py"
