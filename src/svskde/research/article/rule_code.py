"""The source of the rules, so that the report can show it offline."""

import ast
import inspect
from functools import partial
from pathlib import Path
from typing import Any

from svskde.research.audit.claims import Claim
from svskde.research.audit.rules import decathlon, finding, simulation, theory


def rule_call(claim: Claim) -> dict[str, str]:
    """The function that decides a claim, and the call that does so."""
    rule = claim.rule if isinstance(claim.rule, partial) else partial(claim.rule)
    name = f"{rule.func.__module__.rpartition('.')[2]}.{rule.func.__name__}"
    return {"name": name, "call": f"{name}({', '.join([*map(repr, rule.args), 'results'])})"}


def rule_sources() -> list[dict[str, Any]]:
    """Each file of rules, cut before every function so that a link can lead to one."""
    files = []
    for module in (finding, theory, simulation, decathlon):
        source, stem = inspect.getsource(module), Path(inspect.getfile(module)).stem
        functions = [node for node in ast.parse(source).body if isinstance(node, ast.FunctionDef)]
        starts = {stem: 0} | {f"{stem}.{node.name}": node.lineno - 1 for node in functions}
        lines, ends = source.splitlines(keepends=True), [*list(starts.values())[1:], None]
        pieces = {
            name: "".join(lines[start:end])
            for (name, start), end in zip(starts.items(), ends, strict=True)
        }
        files.append({"path": f"src/svskde/research/audit/rules/{stem}.py", "pieces": pieces})
    return files
