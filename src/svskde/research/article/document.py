"""From the filled Markdown to a tree, which the article's and the report's layouts both walk.

Four things are added to Markdown. ``# Title {#name}`` names a heading. ``![Caption](name)`` places
a figure or a table. ``[](#name)`` refers to either. ``---`` starts the appendices.
"""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

from markdown_it import MarkdownIt
from markdown_it.tree import SyntaxTreeNode

Node = dict[str, Any]
_NAMED = re.compile(r"\s*\{#([\w-]+)\}$")
_INDEX = re.compile(r"</?(su[bp])>")
_ROMAN = ("I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X")
# Without I, which would read as the first of the paper's.
_LETTERS = "ABCDEFGHJKLMNOPQRSTUVWXYZ"
_PAPERS_OWN = re.compile(r"(?:table|figure)(\d)")


def _inline(nodes: list[SyntaxTreeNode]) -> list[Node]:
    found, index = [], None
    for node in nodes:
        if node.type == "html_inline" and (tag := _INDEX.fullmatch(node.content)):
            index = None if index else tag[1]
        elif node.children or node.type == "link":
            target = str(node.attrs.get("href", node.attrs.get("src", "")))
            found.append({"type": node.type, "target": target, "parts": _inline(node.children)})
        elif node.content or node.type == "softbreak":
            kind = index or ("code" if node.type == "code_inline" else "text")
            found.append({"type": kind, "text": " " if node.type == "softbreak" else node.content})
    return found


def _block(node: SyntaxTreeNode) -> Node:
    if node.type == "fence":
        return {"type": "equation", "text": node.content.strip()}
    if node.type in ("paragraph", "heading"):
        parts = _inline(node.children[0].children)
        if [part["type"] for part in parts] == ["image"]:
            return {"type": "exhibit", "name": parts[0]["target"], "parts": parts[0]["parts"]}
        found: Node = {"type": node.type, "parts": parts}
        if node.type == "heading":
            named = _NAMED.search(parts[-1]["text"])
            parts[-1]["text"] = _NAMED.sub("", parts[-1]["text"])
            found |= {"level": int(node.tag[1]), "name": named[1] if named else ""}
        return found
    return {"type": node.type, "parts": [_block(child) for child in node.children]}


def parse(markdown: str) -> list[Node]:
    parser = MarkdownIt("commonmark").disable(["code", "html_block", "lheading", "entity"])
    return [_block(node) for node in SyntaxTreeNode(parser.parse(markdown)).children]


def walk(nodes: list[Node]) -> Iterator[Node]:
    for node in nodes:
        yield node
        yield from walk(node.get("parts", []))


def plain_text(nodes: list[Node]) -> str:
    """For a cell of a CSV file."""
    marks = {"sub": "_{}", "sup": "^({})", "paragraph": " "}
    pieces = (marks.get(node["type"], "{}").format(node.get("text", "")) for node in walk(nodes))
    return " ".join("".join(pieces).split())


def _labels(nodes: list[Node], kinds: Mapping[str, str]) -> Iterator[tuple[Node, str, str]]:
    """Each named heading and exhibit, with its word and number.

    What the paper numbers keeps its number, and what is ours gets a letter.
    """
    counts: Counter[str] = Counter()
    word = "Section"
    for node in nodes:
        if node["type"] == "hr":
            word = "Appendix"
        elif node["type"] == "exhibit":
            kind, theirs = kinds[node["name"]], _PAPERS_OWN.fullmatch(node["name"])
            yield node, kind, theirs[1] if theirs else _LETTERS[counts[kind]]
            counts[kind] += not theirs
        elif node["type"] == "heading" and node["name"]:
            is_part = node["level"] > 1
            counts[word] += not is_part
            counts["part"] = counts["part"] + 1 if is_part else 0
            whole = str(counts[word]) if word == "Section" else _ROMAN[counts[word] - 1]
            yield node, word, f"{whole}.{counts['part']}" if is_part else whole


def numbered(nodes: list[Node], kinds: Mapping[str, str]) -> list[Node]:
    """With numbers and cross-references. `kinds` has “Figure” or “Table” for each built exhibit."""
    nodes = [node for node in nodes if node["type"] != "exhibit" or node["name"] in kinds]
    labels = {}
    for node, word, number in _labels(nodes, kinds):
        node |= {"word": word, "number": number}
        labels[f"#{node['name']}"] = f"{word}\N{NO-BREAK SPACE}{number}"
    for link in (node for node in walk(nodes) if node["type"] == "link" and not node["parts"]):
        link["parts"] = [{"type": "text", "text": labels.get(link["target"], "not built")}]
        link["type"] = "link" if link["target"] in labels else "em"
    return nodes
