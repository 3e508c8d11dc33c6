def study_files(wildcards):
    whole = have_decathlon()
    drawn = ["across", "searches", "theorems", "budget", "dimensions"] + ["null"] * whole
    tables = ["across_summary", "dependence", "screening"]
    tables += ["ranking", "sensitivity", "repeats", "held_out", "folds", "direct"] * whole
    figures = expand("results/studies/{name}.{ext}", name=drawn, ext=FIGURE_FORMATS)
    return figures + expand("results/studies/{name}.csv", name=tables)


def only_csv(files):
    return [file for file in files if file.endswith(".csv")]


def evidence(wildcards):
    """What claims and errata are decided on."""
    return only_csv(ORACLE_FILES + study_files(wildcards))


def own_tables(wildcards):
    files = only_csv(ORACLE_FILES + searched_files(wildcards.variant))
    return [file for file in files if "/tables/" in file]


def replications(wildcards):
    names = ["across_values"] + ["decathlon_values", "wrong_whitening"] * have_decathlon()
    return expand("results/studies/raw/{name}.csv", name=names)


def decathlon_cells(wildcards):
    return ["results/studies/raw/repeat_cells.csv", *other_readings("cells")] * have_decathlon()


def chosen_reading(wildcards):
    """The two sections of the config that make a reading."""
    keys = "bandwidth_grid", "mutation", "marginal_bandwidth"
    return {key: config["svs"][key] for key in keys} | variant_changes(
        wildcards
    ), decathlon_choices()
