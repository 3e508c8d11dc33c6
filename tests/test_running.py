"""The plumbing under the Snakefile."""

from types import SimpleNamespace

import pytest

from svskde.running.defaults import complete_rules
from svskde.running.workarounds import calm_scheduler


@pytest.mark.parametrize(
    ("local", "jobs", "kept"), [(True, 100, False), (True, 2, True), (False, 100, True)]
)
def test_only_the_default_rate_limit_of_a_local_run_is_dropped(local, jobs, kept):
    scheduler = SimpleNamespace(job_rate_limiter=SimpleNamespace(max_jobs=jobs, timespan=1))
    calm_scheduler(SimpleNamespace(local_exec=local, scheduler=scheduler))
    assert (scheduler.job_rate_limiter is not None) == kept


def test_a_snakemake_with_other_insides_is_left_as_it_is(tmp_path):
    other = SimpleNamespace(local_exec=True, scheduler=SimpleNamespace(limits=5))
    calm_scheduler(other)
    with pytest.warns(UserWarning, match="default resources"):
        complete_rules(other, tmp_path)
    assert other == SimpleNamespace(local_exec=True, scheduler=SimpleNamespace(limits=5))
