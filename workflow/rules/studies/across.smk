# Tables 3 and 4 on independent samples.

# However few the samples, a third of them are left over to try the joint test on.
TABLE_SAMPLES = min(config["studies"]["table_samples"], 2 * config["studies"]["samples"] // 3)


rule across_samples:
    """Tables 3 and 4 on a batch of independent samples."""
    input:
        code=code("across_samples"),
        compiled=[COMPILED_PPDE, COMPILED_TABLE],
    output:
        "results/studies/raw/across/{design}-{n}-{first}-{last}.csv",
    log:
        "logs/across_samples/{design}-{n}-{first}-{last}.log",
    conda:
        ENVIRONMENT
    resources:
        runtime=120,
    params:
        seed=config["seed"],
        design=design_settings,
        plan={
            "budgets": config["simulation"]["table_budgets"],
            "selection_budget": min(config["simulation"]["selection_budgets"]),
            "generations": config["simulation"]["table_generations"],
            "table_samples": TABLE_SAMPLES,
            "fresh_samples": config["studies"]["fresh_samples"],
            "svs": config["svs"],
            "baselines": config["baselines"],
        },
    message:
        "Samples {wildcards.first} to {wildcards.last} of {wildcards.design}, N = {wildcards.n}"
    script:
        "../../scripts/across_samples.py"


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
        code=code("across_summary", PAPER_VALUES),
    output:
        everything="results/studies/raw/across_values.csv",
        summary="results/studies/across_summary.csv",
        points="results/studies/across.csv",
    log:
        "logs/across_summary.log",
    conda:
        ENVIRONMENT
    params:
        svs=config["svs"],
    message:
        "Summing up the independent samples of Tables 3 and 4"
    script:
        "../../scripts/across_summary.py"
