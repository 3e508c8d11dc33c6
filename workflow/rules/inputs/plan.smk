from svskde.research.running.kept import is_kept
from svskde.research.running.places import Places
from svskde.research.running.plans import recipes

# All that the recipes come from, apart from the config.
RULE_FILES = CAPTIONS + named([HOME / "Snakefile", *sorted(HOME.glob("workflow/rules/**/*.smk"))])


def audit_files(wildcards):
    pages = expand("results/{variant}README.md", variant=VARIANTS)
    return result_files(wildcards) + pages + ["results/report.html", "results/article.pdf"]


def comparison_files(wildcards):
    return [*EXTENSION_FILES, "results/comparison.html"]


def kept_files(wildcards):
    return [file for file in result_files(wildcards) if is_kept(Path(file))]


def target_files(wildcards):
    if wildcards.target == "index":
        return ["results/index.md"]
    lists = {"paper": paper_files, "audit": audit_files, "comparison": comparison_files}
    return lists[wildcards.target](wildcards)


def recipes_of_inputs(wildcards, input):
    """This needs `localrule`, because a job on a cluster sees none of the graph but itself."""
    return recipes(workflow.dag.jobs, input.results, Places(HOME))
