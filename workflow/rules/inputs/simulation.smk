def histories(budgets):
    return lambda wildcards: expand(
        "results/{variant}simulation/{design}/N{n}/b{b}.csv",
        variant=[wildcards.variant],
        design=design_of(wildcards),
        n=config["simulation"]["sizes"],
        b=budgets(design_of(wildcards)),
    )


def baselines(wildcards):
    design, sizes = design_of(wildcards), config["simulation"]["sizes"]
    return expand("results/simulation/{design}/N{n}/baselines.csv", design=design, n=sizes)


def figure_budgets(design):
    settings = config["simulation"]
    return sorted({settings["figure_budget"], *settings["selection_budgets"] * (design == "J1")})
