# Table 5 and Figure 3.


include: "inputs/decathlon.smk"


rule case_search:
    """The GA's runs on the whitened decathlon data."""
    input:
        rows=decathlon_rows(),
        code=code("case_search"),
        compiled=COMPILED,
    output:
        "results/{variant}decathlon/history.csv",
    log:
        "logs/{variant}case_search.log",
    priority: PAPER
    conda:
        ENVIRONMENT
    resources:
        runtime=60,
    params:
        seed=config["seed"],
        svs=lambda wildcards: decathlon_svs(**variant_changes(wildcards)),
    message:
        "The GA on the decathlon data, with {params.svs[mutation]} mutation"
    script:
        "../scripts/case_search.py"


rule case_table:
    """Table 5."""
    input:
        history="results/{variant}decathlon/history.csv",
        rows=decathlon_rows(),
        code=code("case_table"),
    output:
        "results/{variant}tables/table5.csv",
    log:
        "logs/{variant}case_table.log",
    priority: PAPER
    conda:
        ENVIRONMENT
    params:
        generations=config["decathlon"]["table_generations"],
    message:
        "Computing {output}"
    script:
        "../scripts/case_table.py"


rule case_curves:
    """The data of Figure 3."""
    input:
        history="results/{variant}decathlon/history.csv",
        rows=decathlon_rows(),
        code=code("case_curves"),
    output:
        "results/{variant}figures/figure3.csv",
    log:
        "logs/{variant}case_curves.log",
    priority: PAPER
    conda:
        ENVIRONMENT
    message:
        "Computing {output}"
    script:
        "../scripts/case_curves.py"
