def paper_files(wildcards):
    whole = have_decathlon()
    tables = expand("results/tables/table{k}.{ext}", k=range(1, 5 + whole), ext=TABLE_FORMATS)
    return tables + expand(
        "results/figures/figure{k}.{ext}", k=range(1, 3 + whole), ext=FIGURE_FORMATS
    )
