def rendered(tables, figures, variant=""):
    files = expand("tables/table{k}.{ext}", k=tables, ext=TABLE_FORMATS)
    files += expand("figures/figure{k}.{ext}", k=figures, ext=FIGURE_FORMATS)
    return [f"results/{variant}{file}" for file in files]


ORACLE_FILES = rendered(tables=[1, 2], figures=[])
SIMULATED_FILES = ORACLE_FILES + rendered(tables=[3, 4], figures=[1, 2])


def searched_files(variant):
    """The tables and figures that depend on the GA."""
    return rendered([3, 4], [1, 2], variant) + rendered([5], [3], variant) * have_decathlon()


def paper_files(wildcards):
    return ORACLE_FILES + searched_files("")


def as_printed_files(wildcards):
    return searched_files("as_printed/")
