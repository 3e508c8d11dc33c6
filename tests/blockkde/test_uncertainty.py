"""Different seeds of `impute` differ by the model's own error too."""

import numpy as np
import pandas as pd
import pytest

from svskde import BlockKDE

pytestmark = pytest.mark.filterwarnings("ignore:.*far outside the data")


@pytest.mark.parametrize("as_label", [False, True])
def test_the_mean_of_many_imputations_varies_as_the_fitted_mean_would(rng, as_label):
    x = rng.normal(size=100)
    y = 0.5 * x + rng.normal(size=100)
    model = BlockKDE(random_state=0).fit(pd.DataFrame({"x": x, "y": y > 0 if as_label else y}))
    new = pd.DataFrame({"x": rng.normal(size=2000).round(1), "y": None})
    means = [model.impute(new, True, seed)["y"].astype(float).mean() for seed in range(60)]
    assert np.std(means) == pytest.approx((0.47 if as_label else 1) / 10, rel=0.3)


def test_a_link_too_weak_for_a_block_still_shows_in_imputations(rng):
    x, noise = np.linalg.qr(rng.normal(size=(120, 2)))[0].T * np.sqrt(120)
    model = BlockKDE(random_state=0).fit(np.column_stack([x, 0.15 * x + noise]))
    new = np.column_stack([np.tile(x, 10), np.full(1200, np.nan)])
    slopes = [np.polyfit(*model.impute(new, True, seed).T, 1)[0] for seed in range(60)]
    assert len(model.blocks_) == 2 and np.mean(slopes) == pytest.approx(0.15, abs=0.04)
