# The paper's tables and figures, from their CSVs.


include: "inputs/render.smk"


rule render_table:
    """A table in the paper's arrangement."""
    input:
        table="results/tables/{name}.csv",
        code=code("render_table"),
    output:
        tex="results/tables/{name}.tex",
        md=report(
            "results/tables/{name}.md",
            caption="../report/table.rst",
            category="Tables",
            labels={"table": "{name}"},
        ),
    log:
        "logs/render_table/{name}.log",
    priority: PAPER
    script:
        "../scripts/render_table.py"


rule draw_figure:
    """A figure of the paper, from the CSV beside it."""
    input:
        table="results/figures/{name}.csv",
        code=code("draw_figure"),
    output:
        pdf="results/figures/{name}.pdf",
        png=report(
            "results/figures/{name}.png",
            caption="../report/figure.rst",
            category="Figures",
            labels={"figure": "{name}"},
        ),
    log:
        "logs/draw_figure/{name}.log",
    priority: PAPER
    params:
        caption=caption_text,
    script:
        "../scripts/draw_figure.py"
