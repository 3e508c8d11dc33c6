"""The article says what the results say, and nothing that they do not."""

import re

import pandas as pd
import pytest
import yaml
from matplotlib.figure import Figure

from support import REFERENCE, ROOT, pdf_pages, squeezed
from svskde.audit.errata import errata
from svskde.audit.verdicts import claim_verdicts
from svskde.audit.writing import lead, open_choices
from svskde.audit.writing.article import article_content, article_pdf
from svskde.audit.writing.side_by_side import side_by_side

CAPTIONS = [str(path) for path in (ROOT / "workflow/report/captions").iterdir()]


@pytest.fixture
def config():
    return yaml.safe_load((ROOT / "config.yaml").read_text("utf-8"))


@pytest.fixture
def audit(results, tmp_path):
    """The reference keeps no errata, so they are made again."""
    errata(results).to_csv(tmp_path / "errata.csv", index=False)
    results.paths["errata"] = tmp_path / "errata.csv"
    return results


@pytest.fixture
def typeset(audit, config, tmp_path):
    """The pages' text, with a blank in place of each figure that the prose refers to."""
    figures = [str(tmp_path / f"{name}.pdf") for name in ("overview", "specification")]
    for path in figures:
        Figure().savefig(path)
    return lambda: pdf_pages(article_pdf(audit, config, figures, CAPTIONS, "0"))


def test_a_changed_result_changes_the_articles_verdict_and_its_evidence(audit, typeset):
    holds, fails = "SVS's lead over the full KDE", "does not show that SVS beats the full KDE on J1"
    before = typeset()
    assert squeezed(holds) in before[0] and squeezed(fails) not in before[0]
    shares = audit.whole("across_summary")
    shares.loc[shares["quantity"].eq("beats_full") & shares["design"].eq("J1"), "value"] = 0.125
    claims = claim_verdicts(audit, audit.whole("readings"))
    audit.whole("claims")[list(claims)] = claims
    after = typeset()
    assert squeezed(holds) not in after[0] and squeezed(fails) in after[0]
    evidence = squeezed("on which it does is 12% (10% to 16%)")
    assert evidence in "".join(after) and evidence not in "".join(before)


def test_the_committed_article_says_what_the_committed_results_say(audit, config):
    pages = pdf_pages((REFERENCE / "article.pdf").read_bytes())
    content = article_content(audit, config)
    assert len(pages) >= 6 and content["notices"] == []
    assert len(content["verdict"]) == 3 and all(squeezed(s) in pages[0] for s in content["verdict"])
    text = re.sub(r"\[Re\]SparseVariableSharpening\d+/\d+", "", "".join(pages))
    sentences = content["headline"] + content["turning"] + content["power"] + content["samples"]
    sentences += [claim["evidence"] for claim in content["claims"]["Simulations"]]
    assert [sentence for sentence in sentences if squeezed(sentence) not in text] == []


def test_text_from_the_results_is_never_read_as_markup(audit, typeset):
    text = '#panic("x") $a$ *b* @c <d> // e'
    audit.whole("errata").loc[0, "evidence"] = text
    assert squeezed(text) in "".join(typeset())


def test_the_templates_own_prose_holds_no_result():
    source = (ROOT / "src/svskde/io/templates/article.typ").read_text("utf-8")
    prose = source.partition("#let references")[0]
    assert set(re.findall(r"\d[\d.]*%|\b0\.\d+\b(?!fr)", prose)) == {"95%", "5%", "85%", "100%"}
    assert not re.search(r"supported|(?<!shades\.)mixed|@preview", prose)


@pytest.mark.parametrize(
    ("verdicts", "words"),
    [
        ({}, "or match."),
        ({4: "rejected", 5: "rejected"}, "a joint test rejects Tables 4 and 5."),
        ({3: "borderline"}, "a joint test is borderline on Table 3."),
    ],
)
def test_the_verdict_names_each_table_that_does_not_pass_its_joint_test(results, verdicts, words):
    joint = results.whole("joint")
    joint["verdict"] = joint["table"].map(verdicts).fillna("passes")
    assert words in lead.verdict(results)[0]


def test_the_verdict_on_table_5_follows_the_decoded_runs_and_the_late_gain(results):
    assert "estimator reproduces" in lead.verdict(results)[0]
    assert "behaves differently" in lead.verdict(results)[0]
    results.whole("decoded_scores")["gap"], results.whole("trajectory")["high"] = 0.01, 0.2
    assert "does not reproduce" in lead.verdict(results)[0]
    assert "cannot be told from" in lead.verdict(results)[0]


def test_the_verdict_counts_only_what_was_run(results):
    values, claims = results.whole("values"), results.whole("claims")
    values["verdict"] = ["differs", "exact", *["not run"] * (len(values) - 2)]
    claims["verdict"] = ["supported", *["not run"] * (len(claims) - 1)]
    on_values, holding, failing = lead.verdict(results)
    assert "1 of 2 computed values match ours, and 273 of the 275" in on_values
    assert "1 is supported." in holding and "No claim" in failing


@pytest.mark.parametrize(
    ("section", "key", "value", "words"),
    [
        ("svs", "generations", 50, "not use the paper's settings: svs.generations is 50, not 100."),
        ("decathlon", "whitening", "pca", "our defaults: decathlon.whitening is pca, not zca-cor."),
    ],
)
def test_a_reader_is_told_of_other_settings(results, config, section, key, value, words):
    config[section][key] = value
    (notice,) = lead.notices(results, config)
    assert words in notice


@pytest.mark.parametrize(
    ("name", "rows", "column", "value", "conclusion"),
    [
        ("theorems", "panel == 'bias'", "y", 2.0, "right at all of them"),
        ("theorems", "panel == 'without_a5'", "y", -4 / 7, "fails on this design"),
        ("theorems", "series == 'estimation'", "y", 1.0, "The remark holds"),
        ("theorems", "series == 'approximation' and x > 8", "y", 0.0, "takes every variable"),
        ("values", "quantity == 'ise_full'", "consistent_with", "tuned", "widens SVS's"),
        ("ranking", "role == 'paper'", "lscv", -1e-6, "the ratio says less"),
    ],
)
def test_a_conclusion_goes_when_its_evidence_does(results, name, rows, column, value, conclusion):
    assert errata(results)["evidence"].str.contains(conclusion).any()
    table = results.whole(name)
    table.loc[table.query(rows).index, column] = value
    assert not errata(results)["evidence"].str.contains(conclusion).any()


@pytest.mark.parametrize("number", range(1, 6))
def test_a_table_shows_each_printed_value_once_and_each_verdict_under_each_rule(results, number):
    names = {"": "default", "as_printed/": "printed"}
    parts = side_by_side(results, number, names)["parts"]
    entries = pd.DataFrame(
        (line.source, entry.value, entry.verdict)
        for part in parts
        for block in part.blocks
        for line in block.lines
        for entry in line.entries
        if entry.value
    ).set_axis(["source", "value", "verdict"], axis=1)
    values = results.where("values", table=number)
    printed = entries.loc[entries["source"].isin(["Paper", "Both"]), "value"]
    assert sorted(printed.str.strip("{}").str.replace(", ", "+")) == sorted(values["paper"])
    if number > 2:
        values = results.where("as_printed/values", table=number).dropna(subset="b")
        assert sorted(entries.query("source == 'printed'")["verdict"]) == sorted(values["verdict"])


def test_a_reader_is_told_when_a_range_holds_less_than_it_should(config):
    assert "not 95%" not in open_choices.settings(config)["replications"]
    config["studies"]["decathlon_repeats"] = 3
    assert "only 3 replications holds 50%" in open_choices.settings(config)["replications"]
