"""Seeded damage to every format that gaitmark reads: it works, or it explains. Set GAITMARK_FUZZ for a longer run."""

import os
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import gaitmark
from gaitmark.adapters.c3d.create import create_c3d
from gaitmark.adapters.c3d.file import C3dFile
from gaitmark.adapters.c3d.reader import trials_of
from gaitmark.adapters.c3d.records import DEC, INTEL, MIPS, Processor
from gaitmark.adapters.c3d.table import EVENT
from gaitmark.adapters.c3d.writer import annotate, head_with
from gaitmark.adapters.points.walkers import Points, find_walkers
from gaitmark.adapters.profiles.loading import shipped_profiles
from gaitmark.adapters.recordings import read_trials
from gaitmark.adapters.surroundings.enf import read_plate_marks
from gaitmark.adapters.tables.reference import read_reference
from gaitmark.detectors import METHODS
from gaitmark.errors import GaitmarkError, InputError, UsageError
from gaitmark.report.card import trial_report
from helpers import walk
from text_formats import cortex_forces_text, mot_text, nexus_blocks, nexus_text, trc_text

SCALE = int(os.environ.get("GAITMARK_FUZZ", 1))
PIECES = st.one_of(
    st.binary(max_size=3),
    st.sampled_from(
        [
            b"\n",
            b": ",
            b"[",
            b"{",
            b'"',
            b",",
            b";",
            b"&a ",
            b"*a",
            b"!!int ",
            b"1e999",
            b".nan",
            b"2020-13-45",
            b"\xff\xfe",
        ]
    ),
)
EDITS = st.lists(st.tuples(st.integers(0, 10**6), st.integers(0, 4), PIECES), min_size=1, max_size=4)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("fuzz")
    simulated = walk(steps=3, plates=1, rate_hz=50)
    create_c3d(folder / "walk.c3d", replace(simulated.trial, events=simulated.events[:3]))
    return folder


def edited(content, edits):
    for at, removed, piece in edits:
        at %= len(content)
        content = content[:at] + piece + content[at + removed :]
    return content


@pytest.mark.slow
@settings(max_examples=300 * SCALE)
@given(seed=st.integers(0, 2**32))
def test_a_damaged_c3d_is_refused_or_annotated_with_its_data_intact(folder, seed):
    rng, source = np.random.default_rng(seed), C3dFile.open(folder / "walk.c3d")
    content = np.frombuffer(source.content, np.uint8).copy()
    used = np.flatnonzero(~np.isin(content[: source.data_at], (0, 32)))
    places = np.minimum(rng.choice(used, rng.integers(1, 5)) + rng.integers(0, 2), source.data_at - 1)
    content[places] = rng.choice([0, 1, 2, 4, 127, 128, 255, rng.integers(256)], len(places))
    try:
        file = C3dFile(content.tobytes(), "a.c3d")
        annotated = annotate(file, [gaitmark.analyse(trial) for trial in trials_of(file, gaitmark.load_profile())])
    except GaitmarkError as error:
        assert str(error).startswith("a.c3d: ")
    else:
        written = C3dFile(annotated.head + annotated.data, "b.c3d")
        assert written.content[written.data_at :] == file.content[file.data_at :]
        assert (written.frames, len(EVENT.read(written))) == (file.frames, annotated.events)


TEXTS = st.binary(max_size=100).map(lambda text: text.rstrip(b" \0"))
ROWS = st.fixed_dictionaries(
    {"LABELS": TEXTS, "SUBJECTS": TEXTS, "TIMES": st.tuples(*[st.floats(0, 60, width=32)] * 2)}
)


@settings(max_examples=30 * SCALE)
@given(rows=st.lists(ROWS, max_size=20))
def test_any_rows_survive_the_parameter_editor(folder, rows):
    file = C3dFile.open(folder / "walk.c3d")
    written = C3dFile(head_with(file, EVENT.rewrite(file, file.records, rows)) + file.content[file.data_at :], "b")
    assert [{name: row[name] for name in ("LABELS", "SUBJECTS", "TIMES")} for row in EVENT.read(written)] == rows
    np.testing.assert_array_equal(written.point(1), file.point(1))


@given(code=st.sampled_from([INTEL, DEC, MIPS]), values=st.lists(st.integers(-(2**23), 2**23).map(lambda n: n / 1024)))
def test_floats_survive_each_byte_order(code, values):
    assert Processor(code).floats(Processor(code).pack_floats(values)).tolist() == values


TEXT_PIECES = st.one_of(
    PIECES,
    st.sampled_from([b"\t", b"\t\t", b" ", b"-", b"0", b"9" * 12, b"nan", b"inf", b"e300", b"\n\n", b"Events\n", b"#"]),
)
# Places are shares of the file, raised to a power so that many fall near its start, where the headers are.
TEXT_EDITS = st.lists(
    st.tuples(st.integers(0, 10**4), st.sampled_from([0, 1, 2, 5, 40, 10**6]), TEXT_PIECES), min_size=1, max_size=3
)


@pytest.fixture(scope="module")
def texts():
    simulated = walk(steps=3, plates=1, rate_hz=50)
    trial = replace(simulated.trial, events=simulated.events[:3])
    trial = replace(
        trial, plates=tuple(replace(p, rate_hz=100, force_n=p.force_n[:: round(p.rate_hz / 100)]) for p in trial.plates)
    )
    blocks = nexus_blocks(trial)
    return {
        "a.trc": trc_text(trial),
        "a_grf.mot": mot_text(trial),
        "a.forces": cortex_forces_text(trial),
        **{f"{first}.csv": nexus_text({first: blocks[first]} | blocks) for first in blocks},
    }


@pytest.mark.slow
@settings(max_examples=200 * SCALE)
@given(edits=TEXT_EDITS, which=st.integers(0, 5))
def test_a_damaged_text_recording_is_read_or_named(tmp_path_factory, texts, edits, which):
    folder, name = tmp_path_factory.mktemp("text"), list(texts)[which]
    content = texts[name].encode()
    for share, removed, piece in edits:
        at = int((share / 10**4) ** 5 * len(content))
        content = content[:at] + piece + content[at + removed :]
    (folder / "a.trc").write_text(texts["a.trc"])
    (folder / name).write_bytes(content)
    is_forces = name.endswith((".mot", ".forces"))
    path = folder / ("a.trc" if is_forces else name)
    try:
        results = [gaitmark.analyse(trial, gaitmark.Profile(method="zeni")) for trial in read_trials(path)]
    except InputError as error:
        assert not is_forces and str(error).startswith(f"{path}: ")
    else:
        assert all(result.trial.holds(event.time_s) for result in results for event in result.events)


@settings(max_examples=40 * SCALE)
@given(seed=st.integers(0, 2**32))
def test_damaged_unlabelled_points_are_refused_or_keep_their_sides(seed):
    rng = np.random.default_rng(seed)
    trial = walk(str(rng.choice(["straight", "turn", "treadmill"])), steps=4, plates=2, rate_hz=60).trial
    frames = int(rng.choice([1, 12, 40, trial.frames, trial.frames, trial.frames]))
    kept = {role: 1000 * track[:frames] for role, track in trial.markers.items() if rng.random() > 0.15}
    tracks = [
        *kept.values(),
        *(rng.normal(0, 10.0 ** rng.integers(-2, 9), (frames, 3)) for _ in range(rng.integers(3))),
    ]
    for track in tracks:
        for _ in range(rng.poisson(0.5)):
            track[rng.integers(frames) :][: rng.choice([1, 3, 30, 300])] = rng.choice([np.nan, 0.0, np.inf, 300.0])
    labels = [str(number) for number in range(len(tracks))]
    with suppress(InputError):
        (walker,) = find_walkers(Points("a", 60, "mm", labels, tracks.__getitem__), gaitmark.load_profile())
        for role, label in walker.labels.items():
            if role.endswith(("heel", "toe")) and role not in walker.derived:
                assert list(kept)[int(label)].startswith(role.partition("_")[0])


@settings(max_examples=150 * SCALE)
@given(edits=EDITS, name=st.sampled_from(list(shipped_profiles())))
def test_a_damaged_profile_loads_or_is_named(folder, edits, name):
    lines = [line.partition("#")[0] for line in shipped_profiles()[name].splitlines()]
    (folder / "lab.yaml").write_bytes(edited("\n".join(lines).encode(), edits))
    try:
        assert gaitmark.load_profile(folder / "lab.yaml").plates.threshold_n >= 1
    except UsageError as error:
        assert "lab.yaml" in str(error)


@settings(max_examples=150 * SCALE)
@given(edits=EDITS)
def test_a_damaged_reference_loads_or_is_named(folder, edits):
    (folder / "r.csv").write_bytes(edited(b"file,side,event,time_s,lab\n" + b"a.c3d,left,foot_off,1.5,x\n" * 4, edits))
    try:
        assert all(0 <= row.event.time_s < np.inf for rows in read_reference(folder / "r.csv").values() for row in rows)
    except UsageError as error:
        assert "r.csv" in str(error)


@settings(max_examples=100 * SCALE)
@given(edits=EDITS)
def test_a_damaged_enf_never_stops_a_trial(folder, edits):
    (folder / "x.Trial.enf").write_bytes(edited(b"[TRIAL_INFO]\nFP1=Left\nFP2=Invalid\n=\nNOTES=x\n", edits))
    assert set(read_plate_marks(folder / "x.c3d")[0].values()) <= {"left", "right", "invalid"}


@pytest.mark.slow
@settings(max_examples=60 * SCALE)
@example(seed=605, method="auto")
@example(seed=183, method="auto")
@example(seed=91, method="auto")
@given(seed=st.integers(0, 2**32), method=st.sampled_from([name for name in METHODS if name != "intellevent"]))
def test_any_gaps_spikes_and_crops_give_a_sound_result_or_a_reason(seed, method):
    rng = np.random.default_rng(seed)
    trial = walk(str(rng.choice(["straight", "turn", "treadmill"])), steps=4, plates=2, rate_hz=60).trial
    frames = int(rng.choice([1, 4, 12, 40, trial.frames, trial.frames, trial.frames]))
    markers = {role: track[:frames].copy() for role, track in trial.markers.items() if rng.random() > 0.08}
    for track in markers.values():
        for _ in range(rng.poisson(0.7)):
            track[rng.integers(frames) :][: rng.choice([1, 3, 30, 300])] = rng.choice([np.nan, 0.0, np.inf, 0.3])
    plates = tuple(replace(plate, force_n=plate.force_n[: 10 * frames]) for plate in trial.plates)
    with suppress(InputError):
        result = gaitmark.analyse(replace(trial, markers=markers, plates=plates), gaitmark.Profile(method=method))
        assert all(result.trial.holds(event.time_s) for event in result.events)
        assert all(0 < stride.stance_time_s < stride.stride_time_s for stride in result.strides if stride.counted)
        assert "nan" not in trial_report("a", result).html.replace("tance", "")
