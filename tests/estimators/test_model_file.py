"""Saving and loading."""

import datetime
import io
import json
import pickle
import re
import shutil
import zipfile
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone

from support import ROOT
from svskde import SVSKDE, BlockKDE, load
from svskde.estimators.base import date_order_of
from svskde.estimators.fitted import fitted_table
from svskde.files.atomic import replacing

FIXTURES = ROOT / "tests" / "fixtures"
RELEASED = FIXTURES / "d944306"
RELEASED_ANSWERS = json.loads((RELEASED / "answers.json").read_text())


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
        SVSKDE(random_state=0),
        BlockKDE(random_state=0),
    ],
    ids=["exhaustive", "independent", "warped", "block"],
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


@pytest.mark.parametrize("name", ["svs", "block", "conditional"])
def test_pickles_of_the_objects_themselves_still_open(name, tmp_path):
    expected = json.loads((FIXTURES / "a69d6ae.json").read_text())
    old = pickle.loads((FIXTURES / f"a69d6ae-{name}.pickle").read_bytes())
    old.save(tmp_path / "model")
    for model in (old, pickle.loads(pickle.dumps(old)), load(tmp_path / "model")):
        np.testing.assert_allclose(
            model.score_samples(pd.DataFrame(expected["points"])), expected[name], rtol=1e-10
        )
        assert model.probability({"b": (None, model.quantile("b", 0.3))}) == pytest.approx(
            0.3, abs=1e-3
        )
        assert name == "conditional" or "a, b" in model.summary()


def test_old_block_models_gain_the_new_arguments_and_lose_their_wild_draws(curved):
    unfitted = pickle.loads((FIXTURES / "a69d6ae-unfitted.pickle").read_bytes())
    assert unfitted.fit(curved).get_params() == BlockKDE(random_state=3).get_params()
    for model in (
        load(FIXTURES / "version1-block.svskde"),
        pickle.loads((FIXTURES / "a69d6ae-block.pickle").read_bytes()),
    ):
        assert set(model.kinds_.values()) == {"continuous"}
        assert model.sample(100_000, 0)["c"].abs().max() < 1.5


@pytest.mark.parametrize(
    "name", ["mixed.svskde", "mixed.pickle", "conditional.svskde", "smooth.svskde"]
)
def test_version_2_files_still_open(name):
    expected, path = (
        json.loads((FIXTURES / "version2.json").read_text()),
        FIXTURES / f"version2-{name}",
    )
    model = pickle.loads(path.read_bytes()) if path.suffix == ".pickle" else load(path)
    found = model.score_samples(pd.DataFrame(expected["points"]))
    np.testing.assert_allclose(found, expected[path.stem.removeprefix("version2-")], rtol=1e-9)
    assert np.isfinite(model.score_samples(model.sample(20, 0))).all()


@pytest.mark.parametrize("name", ["mixed", "svs"])
def test_version_3_files_still_open(name):
    expected = json.loads((FIXTURES / "version3.json").read_text())[name]
    points = pd.read_csv(RELEASED / "points.csv")[: len(expected)]
    found = load(FIXTURES / f"version3-{name}.svskde").score_samples(points)
    np.testing.assert_allclose(found, expected, rtol=1e-7)


def test_version_4_keeps_curves_and_the_order_of_dates():
    expected = json.loads((FIXTURES / "version4.json").read_text())
    model = load(FIXTURES / "version4-curves.svskde")
    found = model.score_samples(pd.DataFrame(expected["points"]))
    np.testing.assert_allclose(found, expected["scores"], rtol=1e-7)
    assert date_order_of(model) == "dmy" and "by a square" in model.summary()


def test_version_3_keeps_dates_titles_the_index_and_guesses():
    expected = json.loads((FIXTURES / "version3.json").read_text())
    model, total = (load(FIXTURES / f"version3-{name}.svskde") for name in ("dates", "total"))
    points = pd.DataFrame({60: [5, 6], 50: 3, 40: 2, 30: 0.5, 20: [None, False], 10: "2024-04-02"})
    np.testing.assert_allclose(model.score_samples(points), expected["dates"], rtol=1e-7)
    np.testing.assert_allclose(total.score_samples([5, 6]), expected["total"], rtol=1e-7)
    assert str(model.quantile(10, 0.5).tz) == "Europe/Oslo" and model.outliers().index[0] == "r0"


@pytest.mark.parametrize("name", RELEASED_ANSWERS)
def test_models_of_the_last_release_answer_as_they_did(name, tmp_path):
    (path,), expected = RELEASED.glob(f"{name}.*"), RELEASED_ANSWERS[name]
    old = pickle.loads(path.read_bytes()) if path.suffix == ".pickle" else load(path)
    points = pd.read_csv(RELEASED / "points.csv")
    old.save(tmp_path / "again")
    for model in (old, load(tmp_path / "again")):
        found = model.score_samples(points[: len(expected["scores"])])
        np.testing.assert_allclose(found, expected["scores"], rtol=0, atol=1e-7)
        found = model.quantile(expected["column"], [0.3, 0.9])
        # That release left a column's rounding out of its quantiles and probabilities.
        fitted = fitted_table(model)
        step = fitted.variables[fitted.schema.positions([expected["column"]])[0]].step
        np.testing.assert_allclose(found, expected["quantiles"], rtol=1e-6, atol=step / 2)
        # Across a rule, a probability is a share of draws.
        slack = 0.005 if "rules" in name or step else 1e-6
        assert model.probability(expected["event"]) == pytest.approx(
            expected["probability"], abs=slack
        )
        assert np.isfinite(model.score_samples(model.sample(20, 0))).all()


@pytest.mark.filterwarnings("ignore:Column")
def test_a_mixed_model_comes_back_whole_and_a_pickle_names_no_inner_class(survey, rng, tmp_path):
    table = survey[:200].assign(
        band=pd.cut(survey["height"][:200], 3),
        day=rng.choice([datetime.date(2020, 1, 1), datetime.date(2021, 5, 9)], 200),
        when=pd.Categorical(rng.choice(pd.date_range("2020", periods=2), 200)),
        price=pd.Categorical(rng.choice([Decimal("1.10"), Decimal("2")], 200)),
        double=2 * survey["visits"][:200],
    )
    model = BlockKDE(kinds={2: "category"}, bounds={"height": (0, None)}, random_state=0).fit(table)
    model.save(tmp_path / "model")
    model.note = "mine"
    content = pickle.dumps(model)
    for copy in (load(tmp_path / "model"), pickle.loads(content)):
        np.testing.assert_array_equal(copy.score_samples(table), model.score_samples(table))
        assert copy.sample(50, 0).equals(model.sample(50, 0)) and copy.summary() == model.summary()
        assert (copy.get_params(), copy.kinds_) == (model.get_params(), model.kinds_)
    assert copy.note == "mine" and b"svskde.blockkde.model" not in content
    assert copy.sample(1)["band"].dtype == table["band"].dtype


@pytest.mark.filterwarnings("ignore:Extreme", "ignore:LSCV chose")
@pytest.mark.parametrize("name", ["4-auto.svskde", "4-genetic.pickle", "5-warped.svskde"])
def test_stored_svs_models_score_as_they_did_and_keep_their_search(name):
    path, expected = FIXTURES / f"version{name}", json.loads((FIXTURES / "svs.json").read_text())
    model = pickle.loads(path.read_bytes()) if path.suffix == ".pickle" else load(path)
    points = pd.DataFrame(expected["points"])
    np.testing.assert_allclose(model.score_samples(points), expected[name], rtol=1e-10)
    assert model.links_["columns"][0] == ("a", "b") and "held-out row gains" in model.summary()
    assert (model.density_interval(points)[:, 1] > np.exp(expected[name])).all()
    refitted = clone(model).fit(fitted_table(model).training_frame())
    assert (len(refitted.history_) > 1) == ("genetic" in name)


def test_a_stored_order_scores_as_it_did_and_still_binds_the_draws():
    expected = json.loads((FIXTURES / "version5.json").read_text())
    model = load(FIXTURES / "version5-order.svskde")
    found = model.score_samples(pd.DataFrame(expected["points"]))
    np.testing.assert_allclose(found, expected["scores"], rtol=1e-9)
    assert model.sample(2000, 0).eval("low <= high").all()


def test_a_newer_file_asks_for_an_upgrade(saved):
    rewrite(saved, "model.json", lambda text: text.replace(b'"version": 5', b'"version": 6'))
    with pytest.raises(ValueError, match=r"version 6.*Upgrade"):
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


def npy(array):
    buffer = io.BytesIO()
    np.save(buffer, array)
    return buffer.getvalue()


@pytest.mark.parametrize(
    "name", ["version2-mixed", "version2-smooth", "version1-svs", "version3-mixed"]
)
def test_no_array_of_the_density_may_be_too_short_or_infinite(name, tmp_path):
    with zipfile.ZipFile(source := FIXTURES / f"{name}.svskde") as archive:
        density = json.dumps(json.loads(archive.read("model.json"))["content"]["dict"]["density"])
        numbers = sorted(set(map(int, re.findall(r'"array": (\d+)', density))))
        arrays = {
            n: np.load(io.BytesIO(archive.read(f"{n}.npy")))
            for n in numbers[:: len(numbers) // 30 + 1]
        }
    assert len(arrays) > 5
    for number, array in ((n, own) for n, own in arrays.items() if own.size):
        poisoned = array.astype(float)
        poisoned.flat[0] = np.inf
        for wrong in (array[:-1], poisoned):
            shutil.copy(source, tmp_path / "model")
            rewrite(tmp_path / "model", f"{number}.npy", lambda _, wrong=wrong: npy(wrong))
            with pytest.raises(ValueError, match="damaged"):
                load(tmp_path / "model")


@pytest.mark.parametrize(
    "settings", [{"search": "exhaustive", "scaling": "zca"}, {"budget": "auto"}]
)
def test_no_array_at_all_of_an_svs_model_may_be_too_short(settings, curved, tmp_path):
    SVSKDE(**settings).fit(curved).save(source := tmp_path / "whole")
    with zipfile.ZipFile(source) as archive:
        names = [name for name in archive.namelist() if name.endswith(".npy")]
        arrays = {name: np.load(io.BytesIO(archive.read(name))) for name in names}
    assert len(arrays) > 8
    for name, array in arrays.items():
        shutil.copy(source, tmp_path / "model")
        rewrite(tmp_path / "model", name, lambda _, array=array: npy(array[:-1]))
        with pytest.raises(ValueError, match="damaged"):
            load(tmp_path / "model")


def test_an_oversized_array_is_refused_before_it_takes_memory(saved):
    rewrite(
        saved, "0.npy", lambda content: content.replace(b"(3,), }" + 9 * b" ", b"(3000000000,), }")
    )
    with pytest.raises(ValueError, match=r"claims the shape \(3000000000,\), but holds 24 bytes"):
        load(saved)
    with zipfile.ZipFile(saved, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("99.npy", bytes(2**26))
    with pytest.raises(ValueError, match="would expand to 67,"):
        load(saved)


def test_a_pickled_array_is_refused(saved):
    rewrite(saved, "0.npy", lambda _: npy(np.array([{}], dtype=object)))
    with pytest.raises(ValueError, match="damaged"):
        load(saved)


def test_a_failed_write_leaves_the_old_file(saved):
    content = saved.read_bytes()
    with pytest.raises(KeyboardInterrupt), replacing(saved) as scratch:
        scratch.write_text("half")
        raise KeyboardInterrupt
    assert saved.read_bytes() == content and list(saved.parent.iterdir()) == [saved]
