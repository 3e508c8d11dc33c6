# The error against the budget b.


rule budget_errors:
    """The ISE at each budget, for one design and N."""
    input:
        code=code("budget_errors"),
        compiled=COMPILED_TABLE,
    output:
        "results/studies/raw/budget/{design}-{n}.csv",
    log:
        "logs/budget_errors/{design}-{n}.log",
    conda:
        ENVIRONMENT
    resources:
        runtime=120,
    params:
        seed=config["seed"],
        design=design_settings,
        svs=config["svs"],
        budgets=config["studies"]["budget"]["budgets"],
        samples=config["studies"]["budget"]["samples"],
    message:
        "The error at each budget on {wildcards.design}, N = {wildcards.n}"
    script:
        "../../scripts/budget_errors.py"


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
        ENVIRONMENT
    message:
        "Computing {output}"
    script:
        "../../scripts/budget_summary.py"
