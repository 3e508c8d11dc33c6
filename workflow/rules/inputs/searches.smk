import math

MOST_SEARCHED = 200_000


def problems():
    return DESIGNS + ["decathlon"] * have_decathlon()


def problem_rows(wildcards):
    if wildcards.name == "decathlon":
        return decathlon_rows()
    return f"results/simulation/{wildcards.name}/N{min(config['simulation']['sizes'])}/sample.csv"


def problem_svs(name):
    """A design's budget is its tables' largest, or less if that has too many τ to score."""
    if name == "decathlon":
        return decathlon_svs()
    size = config["designs"][name]["dimension"]
    budgets = range(1, max(config["simulation"]["table_budgets"]) + 1)
    budget = max(b for b in budgets if b == 1 or math.comb(size + b - 1, b) <= MOST_SEARCHED)
    return config["svs"] | {"budget": budget}


def criterion_settings(wildcards):
    settings = problem_svs(wildcards.name)
    keys = "budget", "marginal_bandwidth", "bandwidth_grid", "mutation"
    return {key: settings[key] for key in keys}
