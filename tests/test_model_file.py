"""Saving and loading."""

import io
import json
import zipfile

import numpy as np
import pandas as pd
import pytest

from support import ROOT
from svskde import SVSKDE, BlockKDE, load
from svskde.io.atomic import replacing

FIXTURES = ROOT / "tests" / "fixtures"


@pytest.fixture
def saved(tmp_path, curved):
    SVSKDE(tau=[1, 2, 0]).fit(curved[:30]).save(tmp_path / "model")
    return tmp_path / "model"


def rewrite(path, name, change):
    with zipfile.ZipFile(path) as archive:
        members = {member: archive.read(member) for member in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for member, content in (members | {name: change(members[name])}).items():
            archive.writestr(member, content)


@pytest.mark.parametrize(
    "model",
    [
        SVSKDE(search="exhaustive", scaling="pca", bandwidth_grid=np.array([0.3, 0.6])),
        SVSKDE(tau=(0, 0, 0), marginal_bandwidth=[0.2, 0.3, 0.4], random_state=np.int64(3)),
        BlockKDE(random_state=0),
    ],
    ids=["exhaustive", "independent", "block"],
)
def test_a_model_comes_back_whole(model, curved, tmp_path):
    model.fit(curved).save(tmp_path / "model")
    copy = load(tmp_path / "model")
    np.testing.assert_array_equal(copy.score_samples(curved), model.score_samples(curved))
    assert copy.sample(5, 0).equals(model.sample(5, 0)) and copy.summary() == model.summary()
    assert type(copy) is type(model) and set(vars(copy)) == set(vars(model))
    np.testing.assert_equal(copy.get_params(), model.get_params())
    pd.testing.assert_frame_equal(copy.history_, model.history_)


def test_a_conditional_and_a_model_seeded_by_a_generator(curved, rng, tmp_path):
    model = BlockKDE(random_state=rng).fit(curved)
    for density in (model, model.conditional({"a": 11})):
        density.save(tmp_path / "model")
        assert load(tmp_path / "model").score(curved) == density.score(curved)


@pytest.mark.parametrize("name", ["svs", "block", "conditional"])
def test_version_1_files_still_open(name):
    expected = json.loads((FIXTURES / "version1.json").read_text())
    model = load(FIXTURES / f"version1-{name}.svskde")
    found = model.score_samples(pd.DataFrame(expected["points"]))
    np.testing.assert_allclose(found, expected[name], rtol=1e-10)
    assert name == "conditional" or ("a, b" in model.summary() and len(model.history_) > 0)


def test_a_newer_file_asks_for_an_upgrade(saved):
    rewrite(saved, "model.json", lambda text: text.replace(b'"version": 1', b'"version": 2'))
    with pytest.raises(ValueError, match=r"version 2.*Upgrade"):
        load(saved)


def test_damage_is_reported_or_harmless(saved, curved):
    content, expected = saved.read_bytes(), load(saved).score(curved)
    flipped = (
        content[:k] + bytes([content[k] ^ 85]) + content[k + 1 :]
        for k in range(0, len(content), 13)
    )
    refused = 0
    for damaged in (b"", b"a,b\n1,2\n", content[: len(content) // 2], *flipped):
        saved.write_bytes(damaged)
        try:
            assert load(saved).score(curved) == expected
        except ValueError as error:
            refused += "damaged" in str(error)
    assert refused > len(content) / 13 / 2


def test_a_pickled_array_is_refused(saved):
    buffer = io.BytesIO()
    np.save(buffer, np.array([{}], dtype=object))
    rewrite(saved, "0.npy", lambda _: buffer.getvalue())
    with pytest.raises(ValueError, match="damaged"):
        load(saved)


def test_a_failed_write_leaves_the_old_file(saved):
    content = saved.read_bytes()
    with pytest.raises(KeyboardInterrupt), replacing(saved) as scratch:
        scratch.write_text("half")
        raise KeyboardInterrupt
    assert saved.read_bytes() == content and list(saved.parent.iterdir()) == [saved]
