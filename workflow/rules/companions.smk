# The figures that set our results against the paper's, and those that sum up the claims.


include: "inputs/companions.smk"


rule agreement:
    """The paper's main printed values, beside ours."""
    input:
        verdicts="results/audit/values.csv",
        code=code("agreement"),
    output:
        "results/audit/agreement.csv",
    log:
        "logs/agreement.log",
    conda:
        ENVIRONMENT
    message:
        "Computing {output}"
    script:
        "../scripts/agreement.py"


rule oracles_vs_paper:
    """Tables 1 and 2, beside the printed values."""
    input:
        tables=only_csv(ORACLE_FILES),
        verdicts="results/audit/values.csv",
        code=code("oracles_vs_paper"),
    output:
        "results/audit/tables_vs_paper.csv",
    log:
        "logs/oracles_vs_paper.log",
    conda:
        ENVIRONMENT
    message:
        "Setting Tables 1 and 2 against the paper's"
    script:
        "../scripts/oracles_vs_paper.py"


rule curves_vs_paper:
    """A figure's curves under both mutation rules, with their bands and the printed values."""
    input:
        unpack(curve_sources),
        verdicts=expand("results/{variant}audit/values.csv", variant=VARIANTS),
        code=code("curves_vs_paper"),
    output:
        "results/audit/figure{number}_vs_paper.csv",
    log:
        "logs/curves_vs_paper/{number}.log",
    wildcard_constraints:
        number="[123]",
    conda:
        ENVIRONMENT
    params:
        reading=chosen_reading,
        budgets=table_budgets,
    message:
        "Setting Figure {wildcards.number} against the printed values"
    script:
        "../scripts/curves_vs_paper.py"


rule claim_figures:
    """The data of the overview and of the specification curve."""
    input:
        "results/audit/claims.csv",
        "results/audit/readings.csv",
        code=code("claim_figures"),
    output:
        overview="results/audit/overview.csv",
        specification="results/audit/specification.csv",
    log:
        "logs/claim_figures.log",
    conda:
        ENVIRONMENT
    params:
        reading=chosen_reading,
    message:
        "Computing {output.overview} and {output.specification}"
    script:
        "../scripts/claim_figures.py"


rule draw_audit:
    """One of these figures, from the CSV beside it."""
    input:
        table="results/audit/{name}.csv",
        code=code("draw_audit"),
    output:
        pdf="results/audit/{name}.pdf",
        png=report(
            "results/audit/{name}.png",
            caption="../report/drawn.rst",
            category="Audit",
            labels={"table": "{name}, drawn"},
        ),
    log:
        "logs/draw_audit/{name}.log",
    wildcard_constraints:
        name=r"agreement|overview|specification|trajectory|\w+_vs_paper",
    conda:
        ENVIRONMENT
    params:
        notice=notice_of(defaults.AUDIT_SECTIONS),
    message:
        "Drawing {output.png}"
    script:
        "../scripts/draw_audit.py"
