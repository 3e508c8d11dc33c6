def simulated(file, budgets=lambda design: [None]):
    return lambda wildcards: expand(
        f"results/simulation/{{design}}/N{{n}}/{file}",
        design=design_of(wildcards),
        n=config["simulation"]["sizes"],
        b=budgets(design_of(wildcards)),
    )


def figure_budgets(design):
    settings = config["simulation"]
    return sorted({settings["figure_budget"], *settings["selection_budgets"] * (design == "J1")})
