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
    conda:
        "../../environment.yml"
    threads: 1
    resources:
        mem_mb=600,
        runtime=5,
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
    conda:
        "../../environment.yml"
    threads: 1
    resources:
        mem_mb=600,
        runtime=5,
    params:
        caption=caption_text,
    script:
        "../scripts/draw_figure.py"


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
    conda:
        "../../environment.yml"
    threads: 1
    resources:
        mem_mb=600,
        runtime=5,
    params:
        caption=caption_text,
    script:
        "../scripts/draw_study.py"


use rule render_table as render_dataset_table with:
    input:
        table="results/datasets/{name}/table.csv",
        code=code("render_table"),
    output:
        tex="results/datasets/{name}/table.tex",
        md="results/datasets/{name}/table.md",
    log:
        "logs/render_dataset_table/{name}.log",


use rule draw_figure as draw_dataset_figure with:
    input:
        table="results/datasets/{name}/figure.csv",
        code=code("draw_figure"),
    output:
        pdf="results/datasets/{name}/figure.pdf",
        png="results/datasets/{name}/figure.png",
    log:
        "logs/draw_dataset_figure/{name}.log",
    params:
        caption=None,
