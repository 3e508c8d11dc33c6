def history_files(variant, design, budgets):
    sizes = config["simulation"]["sizes"]
    return [f"results/{variant}simulation/{design}/N{n}/b{b}.csv" for n in sizes for b in budgets]


def histories(budgets):
    def files(wildcards):
        design = design_of(wildcards)
        return history_files(wildcards.variant, design, budgets(design))

    return files


def baselines(wildcards):
    design, sizes = design_of(wildcards), config["simulation"]["sizes"]
    return expand("results/simulation/{design}/N{n}/baselines.csv", design=design, n=sizes)


def figure_budgets(design):
    settings = config["simulation"]
    return sorted({settings["figure_budget"], *settings["selection_budgets"] * (design == "J1")})
