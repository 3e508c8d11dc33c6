# The verdicts, and the report.


include: "inputs/audit.smk"


rule draw_study:
    """A study's figure, from the CSV beside it."""
    input:
        table="results/studies/{name}.csv",
        code=code("draw_study"),
    output:
        pdf="results/studies/{name}.pdf",
        png=report(
            "results/studies/{name}.png",
            caption="../report/figure.rst",
            category="Studies",
            labels={"study": "{name}"},
        ),
    log:
        "logs/draw_study/{name}.log",
    params:
        caption=caption_text,
    script:
        "../scripts/draw_study.py"


rule verdicts:
    """A verdict for each printed value and each claim."""
    input:
        results=only_csv(paper_files, study_files),
        replications=replications,
        paper=PAPER_VALUES,
        code=code("verdicts"),
    output:
        verdicts=report(
            "results/audit/values.csv",
            caption="../report/values.rst",
            category="Audit",
            labels={"table": "values"},
        ),
        claims=report(
            "results/audit/claims.csv",
            caption="../report/claims.rst",
            category="Audit",
            labels={"table": "claims"},
        ),
        errata=report(
            "results/audit/errata.csv",
            caption="../report/errata.rst",
            category="Audit",
            labels={"table": "errata"},
        ),
        summary="results/README.md",
    log:
        "logs/verdicts.log",
    script:
        "../scripts/verdicts.py"


rule report_page:
    """The audit as one page."""
    input:
        paper_files=paper_files,
        studies=study_files,
        audit=expand("results/audit/{name}.csv", name=["values", "claims", "errata"]),
        captions=CAPTIONS,
        templates=templates(),
        paper=PAPER_VALUES,
        record=f"{SCAR}/source.json",
        code=code("report_page"),
    output:
        "results/report.html",
    log:
        "logs/report_page.log",
    localrule: True
    params:
        config=json.dumps(config),
        origins=origins_of_inputs,
    script:
        "../scripts/report_page.py"
