"""What all rules have in common, so that each states only what is special about it."""

import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

# At the default sizes no job needs more memory. A rule that takes longer declares its minutes.
MEMORY_MB, MINUTES = 1000, 15


def _complete(rule: Any, environment: Path, overrides: Mapping[str, Any]) -> None:
    rule.conda_env = rule.conda_env or str(environment)
    # `rule.resources` also holds a profile's defaults, which know nothing of our jobs.
    _, own = rule.ruleinfo.resources or ((), {})
    declared = {*own, *overrides.get(rule.name, {})}
    if not declared & {"mem", "mem_mb", "mem_mib"}:
        rule.resources["mem_mb"] = MEMORY_MB
    if "runtime" not in declared:
        rule.resources["runtime"] = MINUTES


def complete_rules(workflow: Any, environment: Path) -> None:
    """Give each rule with a script the conda environment, and the resources that it leaves out.

    Snakemake has no directive for this. A profile's `default-resources` would not do: they
    would displace those of the user's cluster profile, with its partition and account.
    """
    try:
        for rule in workflow.rules:
            if rule.script:
                _complete(rule, environment, workflow.resource_settings.overwrite_resources)
    except (AttributeError, TypeError, ValueError):
        warnings.warn("The rules get this Snakemake's default resources, not ours.", stacklevel=1)
