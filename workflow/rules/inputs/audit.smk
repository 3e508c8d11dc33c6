def study_files(wildcards):
    whole = have_decathlon()
    drawn = ["across", "searches", "theorems", "budget"] + ["null"] * whole
    tables = ["across_summary", "dependence"]
    tables += ["ranking", "sensitivity", "repeats", "held_out"] * whole
    figures = expand("results/studies/{name}.{ext}", name=drawn, ext=FIGURE_FORMATS)
    return figures + expand("results/studies/{name}.csv", name=tables)


def replications(wildcards):
    names = ["across_values"] + ["decathlon_values"] * have_decathlon()
    return expand("results/studies/raw/{name}.csv", name=names)


def only_csv(*functions):
    return lambda wildcards: [f for get in functions for f in get(wildcards) if f.endswith(".csv")]
