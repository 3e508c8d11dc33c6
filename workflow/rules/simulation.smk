# Tables 3 and 4, and Figures 1 and 2.


include: "inputs/simulation.smk"


rule sample:
    """The one sample, for each design and N, behind Tables 3 and 4."""
    input:
        code=code("sample"),
    output:
        "results/simulation/{design}/N{n}/sample.csv",
    log:
        "logs/sample/{design}-{n}.log",
    priority: PAPER
    conda:
        ENVIRONMENT
    params:
        seed=config["seed"],
        design=design_settings,
    message:
        "Drawing the sample of {wildcards.design}, N = {wildcards.n}"
    script:
        "../scripts/sample.py"


rule monte_carlo:
    """The GA's runs on one sample at every budget, with LSCV, ISE, CSR and τ in every generation."""
    input:
        rows="results/simulation/{design}/N{n}/sample.csv",
        code=code("monte_carlo"),
        compiled=COMPILED,
    output:
        "results/{variant}simulation/{design}/N{n}/runs.csv",
    log:
        "logs/{variant}monte_carlo/{design}-{n}.log",
    priority: PAPER
    conda:
        ENVIRONMENT
    resources:
        runtime=30,
    params:
        seed=config["seed"],
        design=design_settings,
        svs=lambda wildcards: config["svs"] | variant_changes(wildcards),
        budgets=all_budgets,
    message:
        "The GA on {wildcards.design}, N = {wildcards.n}, with {params.svs[mutation]} mutation"
    script:
        "../scripts/monte_carlo.py"


rule baselines:
    """The full KDE, PPDE, the Gaussian and the product of marginals, on the same sample."""
    input:
        rows="results/simulation/{design}/N{n}/sample.csv",
        code=code("baselines"),
        compiled=[COMPILED, COMPILED_PPDE],
    output:
        "results/simulation/{design}/N{n}/baselines.csv",
    log:
        "logs/baselines/{design}-{n}.log",
    priority: PAPER
    conda:
        ENVIRONMENT
    params:
        seed=config["seed"],
        design=design_settings,
        rule=config["svs"]["marginal_bandwidth"],
        baselines=config["baselines"],
    message:
        "The full KDE and PPDE on {wildcards.design}, N = {wildcards.n}"
    script:
        "../scripts/baselines.py"


rule simulation_table:
    """Tables 3 and 4."""
    input:
        histories=histories,
        baselines=baselines,
        code=code("simulation_table"),
    output:
        "results/{variant}tables/table{number}.csv",
    log:
        "logs/{variant}simulation_table/{number}.log",
    wildcard_constraints:
        number="[34]",
    priority: PAPER
    conda:
        ENVIRONMENT
    params:
        budgets=config["simulation"]["table_budgets"],
        generations=config["simulation"]["table_generations"],
    message:
        "Computing {output}"
    script:
        "../scripts/simulation_table.py"


rule simulation_curves:
    """The data of Figures 1 and 2."""
    input:
        histories=histories,
        baselines=baselines,
        code=code("simulation_curves"),
    output:
        "results/{variant}figures/figure{number}.csv",
    log:
        "logs/{variant}simulation_curves/{number}.log",
    wildcard_constraints:
        number="[12]",
    priority: PAPER
    conda:
        ENVIRONMENT
    params:
        budget=config["simulation"]["figure_budget"],
        budgets=lambda wildcards: figure_budgets(design_of(wildcards)),
    message:
        "Computing {output}"
    script:
        "../scripts/simulation_curves.py"
