import re

import pytest

from glme.common.errors import InputError
from glme.pipeline.config import load_config


def load(workdir, text, overrides=None):
    (workdir / "config").mkdir()
    (workdir / "config/config.yaml").write_text(text)
    return load_config(workdir, overrides)


def test_the_shipped_simulation_is_the_papers(tmp_path):
    simulation = load_config(tmp_path).simulation
    assert simulation.shapes == [step / 100 for step in range(-45, 50, 5)]
    assert simulation.trials == 1000
    assert simulation.methods == ["mle", "lme", "glme.n.c3", "glme.b.c1"]
    assert (simulation.sizes.stationary, simulation.sizes.trend) == ([30, 50, 70], [40, 70])


def test_each_layer_changes_only_its_own_keys(tmp_path):
    config = load(tmp_path, "simulation: {seed: 1, trials: 5}", {"simulation": {"seed": 2}})
    assert (config.simulation.seed, config.simulation.trials) == (2, 5)
    assert config.simulation.period == 100


@pytest.mark.parametrize(
    ("cores", "asked", "batches"),
    [(2, "auto", 4), (64, "auto", 16), (None, "auto", 2), (2, 16, 16)],
)
def test_batches_follow_the_machine_unless_a_number_is_given(
    tmp_path, monkeypatch, cores, asked, batches
):
    monkeypatch.setattr("os.cpu_count", lambda: cores)
    assert load(tmp_path, f"stations: {{batches: {asked}}}").stations.batches == batches


def test_anchors_and_every_spelling_of_a_number_work(tmp_path):
    config = load(tmp_path, "simulation: &both {seed: 0x10, trials: 1_000}\nstudies: {<<: *both}")
    assert (config.studies.seed, config.studies.trials) == (16, 1000)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("simulaton: {}", "simulaton: unknown key. Did you mean simulation?"),
        (
            "simulation: {sizes: {zzz: [30]}}",
            "sizes.zzz: unknown key. Choose from stationary, trend",
        ),
        (
            "simulation: {trials: many}",
            "simulation.trials: should be a valid integer; it is 'many'",
        ),
        ("simulation: {trials: true}", "simulation.trials: should be a valid integer"),
        ("simulation: {trials: 0}", "simulation.trials: should be greater than or equal to 2"),
        ("simulation: {methods: [mel]}", "simulation.methods: Unknown method 'mel'"),
        ("simulation: {methods: [mle, mle]}", "simulation.methods: 'mle' is listed twice"),
        ("simulation: {shapes: [4.5]}", "simulation.shapes: should be less than 1; it is 4.5"),
        ("simulation: {shapes: [.nan]}", "simulation.shapes: should be"),
        ("simulation: {shapes: []}", "simulation.shapes: "),
        ("simulation: {sizes: {trend: [4]}}", "simulation.sizes.trend: should be greater"),
        ("simulation: 3", "simulation: should hold `key: value` lines; it is 3"),
        ("strict: ture", "strict: should be a valid boolean; it is 'ture'"),
        ("data: {mirrors: folder}", "data.mirrors: should be a valid list"),
        ("quick: true\nquick: false", "line 2: quick is given twice"),
        ("quick: [", "this is not YAML"),
        ("- quick", "must hold `key: value` lines"),
    ],
)
def test_a_mistake_is_refused_by_name(tmp_path, text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        load(tmp_path, text)
