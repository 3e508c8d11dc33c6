def rendered(tables, figures):
    files = expand("results/tables/table{k}.{ext}", k=tables, ext=TABLE_FORMATS)
    return files + expand("results/figures/figure{k}.{ext}", k=figures, ext=FIGURE_FORMATS)


SIMULATED_FILES = rendered(tables=[1, 2, 3, 4], figures=[1, 2])


def paper_files(wildcards):
    return SIMULATED_FILES + rendered(tables=[5], figures=[3]) * have_decathlon()
