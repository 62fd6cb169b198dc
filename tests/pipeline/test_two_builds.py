import os

import pytest

pytestmark = pytest.mark.slow


def test_what_does_not_rest_on_the_simulation_is_the_same_in_a_full_build(any_build, local_results):
    """Slurm and the install must equal `local_results` too, but CI does not always run them."""
    if not os.environ.get("GLME_FULL_BUILD"):
        pytest.skip("needs a full build, in the folder that GLME_FULL_BUILD names")
    folders = ("fits/", "penalties/", "stations/", "trends/")
    quick = {name: text for name, text in local_results.items() if name.startswith(folders)}
    assert len(quick) > 30
    full = {name: (any_build / "results" / name).read_bytes() for name in quick}
    assert [name for name in quick if quick[name] != full[name]] == []
