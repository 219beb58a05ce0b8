"""Profiles: loading, mistakes, limits and the `site` commands."""

import pytest
import yaml

import gaitmark
from gaitmark.adapters.profiles.loading import shipped_profiles
from gaitmark.errors import ProfileError
from helpers import cli, walk

TEXT = "name: Zürich\ncapture_rate_hz: 150\nplates:\n  threshold_n: 10\nmarkers:\n  left_heel: Fersé\n"
BOMB = "a: &a [1,1,1,1,1,1,1,1,1]\n" + "".join(
    f"{n}: &{n} [{','.join([f'*{p}'] * 9)}]\n" for p, n in zip("abcdefgh", "bcdefghi")
)


def test_default_yaml_states_the_classs_defaults():
    assert (
        gaitmark.load_profile().model_copy(update={"aliases": {}, "study": gaitmark.Profile().study})
        == gaitmark.Profile()
    )
    assert set(yaml.safe_load(shipped_profiles()["default"])) == set(gaitmark.Profile.model_fields) - {"calibration"}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_files_from_notepad_load_over_the_defaults(tmp_path, encoding):
    (tmp_path / "lab.yaml").write_bytes(TEXT.replace("\n", "\r\n").encode(encoding))
    profile = gaitmark.load_profile(tmp_path / "lab.yaml")
    assert (profile.name, profile.markers, profile.plates.threshold_n) == ("Zürich", {"left_heel": ("Fersé",)}, 10)
    assert profile.plates.force == "vertical" and "FCC" in profile.aliases["heel"]
    assert "expects 150 Hz" in gaitmark.analyse(walk().trial, profile).warnings[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("plates: {treshold_n: 10}", "'plates.treshold_n' is no setting. Did you mean 'threshold_n'"),
        ("method: bonchi", "Did you mean 'bonci'"),
        ("plates: {force: resultent}", "Did you mean 'resultant'"),
        ("plates: {threshold_n: -5}", "plates.threshold_n: '-5' is not valid"),
        ("plates: {threshold_n: yes}", "should be a number"),
        ("markers: {left_heal: A}", "Did you mean 'left_heel'"),
        ("methods: {zeni: {cutof_hz: 5}}", "'methods.zeni.cutof_hz' is no setting. Did you mean 'cutoff_hz'"),
        ("offsets_ms: {model: {foot_off: {heal: 1}}}", "Did you mean 'heel'"),
        ("method: zeni\nmethod: hsue", "line 2: 'method' is set twice"),
        ("# nothing", "holds no settings"),
        ("format_version: 2", "newer gaitmark"),
        ('model: "C:\\Users\\lab"', "single quotes"),
        ("name: !!python/object/apply:os.getcwd []", "not valid YAML"),
        pytest.param("a: " + "[" * 50_000, "nest", id="deep"),
        pytest.param("#" * 300_000, "over the limit", id="large"),
        pytest.param(BOMB, "too many values", id="anchors"),
        ("a: &a [*a]", "too many values"),
    ],
)
def test_a_mistake_is_named(tmp_path, text, message):
    (tmp_path / "lab.yaml").write_text(text)
    with pytest.raises(ProfileError, match=rf"lab\.yaml.*{message}"):
        gaitmark.load_profile(tmp_path / "lab.yaml")


@pytest.mark.parametrize("name", shipped_profiles())
def test_site_commands_round_trip_each_shipped_profile(tmp_path, name):
    assert name in cli("site", "list")
    cli("site", "init", tmp_path / f"{name}.yaml", "--from", name)
    assert "--force" in cli("site", "init", tmp_path / f"{name}.yaml", status=2)
    (tmp_path / "shown.yaml").write_text(cli("site", "show", tmp_path / f"{name}.yaml"))
    assert gaitmark.load_profile(tmp_path / "shown.yaml") == gaitmark.load_profile(name)


def test_offsets_and_a_second_method_apply():
    trial = walk().trial
    profile = gaitmark.Profile(
        method="zeni", foot_off_method="hsue", offsets_ms={"hsue": {"foot_off": {"all": 50, "heel": -8}}}
    )
    lifts = [event.time_s for event in gaitmark.detect(trial, profile=profile) if event.kind == "foot_off"]
    assert lifts == pytest.approx([e.time_s - 0.008 for e in gaitmark.detect(trial, "hsue") if e.kind == "foot_off"])
