def decathlon_choices(**changes):
    return {key: config["decathlon"][key] for key in ("reading", "whitening")} | changes


def decathlon_rows(**changes):
    path = "results/data/decathlon/{reading}.{whitening}.csv"
    return path.format(**decathlon_choices(**changes))


def decathlon_svs(**changes):
    own = {key: config["decathlon"][key] for key in ("budget", "crossover_rate")}
    return config["svs"] | own | changes


def case_name(wildcards):
    return Path(wildcards.case).name


def case_rows(wildcards):
    if wildcards.case == "decathlon":
        return decathlon_rows()
    whitening = datasets()[case_name(wildcards)].get("whitening", config["decathlon"]["whitening"])
    return f"results/data/{wildcards.case}/rows.{whitening}.csv"


def case_svs(wildcards):
    if wildcards.case == "decathlon":
        return decathlon_svs(**variant_changes(wildcards))
    # A user's file may be long, so its search is on a sample, as in the library.
    budget = datasets()[case_name(wildcards)].get("budget")
    return decathlon_svs(budget=budget, max_search_rows=4000, **variant_changes(wildcards))


def chosen_reading(wildcards):
    """The two sections of the config that make a reading."""
    svs = {key: config["svs"][key] for key in ("bandwidth_grid", "mutation", "marginal_bandwidth")}
    return svs | variant_changes(wildcards), decathlon_choices()
