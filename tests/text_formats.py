"""A trial as the text that OpenSim, Cortex and Nexus write."""

import numpy as np

from gaitmark.adapters.c3d.create import points_of
from gaitmark.adapters.points.event_labels import NEXUS_CONTEXT, NEXUS_LABEL
from helpers import SHARED, read_csv

FORMATS = SHARED / "data" / "formats"
INDEX = (
    {row["file"]: row["expect"] for row in read_csv(FORMATS / "index.csv") if row["expect"]} if FORMATS.is_dir() else {}
)
Y_UP = np.array([[1, 0, 0], [0, 0, 1], [0, -1, 0]])


def rows(columns, delimiter):
    return [delimiter.join("" if v != v else f"{v:.9g}" for v in row) for row in np.column_stack(columns).tolist()]


def frames_of(trial):
    return trial.first_frame + np.arange(trial.frames)


def trc_text(trial, axes=Y_UP, unit="mm"):
    points = points_of(trial)
    tracks = [track @ axes.T * {"mm": 1, "m": 0.001}[unit] for track in points.values()]
    rate, count = f"{trial.rate_hz:g}", trial.frames
    header = [
        "PathFileType\t4\t(X/Y/Z)\ta.trc",
        "DataRate\tCameraRate\tNumFrames\tNumMarkers\tUnits\tOrigDataRate\tOrigDataStartFrame\tOrigNumFrames",
        f"{rate}\t{rate}\t{count}\t{len(points)}\t{unit}\t{rate}\t1\t{count}",
        "Frame#\tTime\t" + "".join(f"{label}\t\t\t" for label in points),
        "\t\t" + "\t".join(f"{axis}{number + 1}" for number in range(len(points)) for axis in "XYZ"),
        "",
    ]
    times = ((frames_of(trial) - 1) / trial.rate_hz).round(3)
    return "\n".join([*header, *rows([1 + np.arange(count), times, *tracks], "\t"), ""])


def loads(trial):
    """Each plate's upward force and a centre of pressure in metres, under the forefoot that is nearest its middle."""
    for plate in trial.plates:
        force = plate.force_n * np.sign(plate.force_n[np.nanargmax(np.abs(plate.force_n[:, 2])), 2])
        frames = trial.nearest_index(trial.start_s + np.arange(len(force)) / plate.rate_hz)
        feet = np.stack([trial.markers[f"{s}_heel"] + trial.markers[f"{s}_toe"] for s in ("left", "right")]) / 2
        loaded = frames[np.nanargmax(force[:, 2])]
        foot = feet[np.nanargmin(np.linalg.norm(feet[:, loaded] - plate.corners_m.mean(axis=0), axis=1))]
        yield force, foot[frames] * [1, 1, 0]


def mot_text(trial, axes=Y_UP, force="ground_force_{n}_v{axis}", centre="ground_force_{n}_p{axis}", names="xyz"):
    plate = trial.plates[0]
    times = trial.start_s + np.arange(len(plate.force_n)) / plate.rate_hz
    columns = [
        pattern.format(n=each.number, axis=axis)
        for each in trial.plates
        for pattern in (force, centre)
        for axis in names
    ]
    values = [part @ axes.T for load in loads(trial) for part in load]
    return "\n".join(["a", "version=1", "endheader", "\t".join(["time", *columns]), *rows([times, *values], "\t"), ""])


def cortex_forces_text(trial, axes=Y_UP):
    plate = trial.plates[0]
    names = [f"{name}{each.number}" for each in trial.plates for name in ("FX", "FY", "FZ", "X", "Y", "Z", "MZ")]
    values = [part for force, at in loads(trial) for part in (force @ axes.T, 1000 * at @ axes.T, 0 * at[:, 0])]
    header = ["[Force Data]", f"SampleRate={plate.rate_hz:f}", "\t".join(["#Sample", *names])]
    return "\n".join([*header, *rows([1 + np.arange(len(plate.force_n)), *values], "\t"), ""])


def nexus_blocks(trial, subject="Zoë"):
    """The lines of each block below its title."""
    points, rate = points_of(trial), f"{trial.rate_hz:g}"
    blocks = {
        "Trajectories": [
            rate,
            ",," + "".join(f"{subject}:{label},,," for label in points),
            "Frame,Sub Frame" + ",X,Y,Z" * len(points),
            "," + ",mm" * 3 * len(points),
            *rows([frames_of(trial), np.zeros(trial.frames), *points.values()], ","),
        ],
        "Events": [
            rate,
            "Subject,Context,Name,Time (s),Description",
            *(f"{subject},{NEXUS_CONTEXT[e.side]},{NEXUS_LABEL[e.kind]},{e.time_s:.5f},An event" for e in trial.events),
        ],
    }
    if trial.plates:
        plate = trial.plates[0]
        frames, parts = np.divmod(np.arange(len(plate.force_n)), round(plate.rate_hz / trial.rate_hz))
        values = [part for force, centre in loads(trial) for part in (-force, 1000 * centre)]
        blocks["Devices"] = [
            f"{plate.rate_hz:g}",
            ",," + "".join(f"AMTI #{p.number} - Force,,,AMTI #{p.number} - CoP,,," for p in trial.plates),
            "Frame,Sub Frame" + ",Fx,Fy,Fz,Cx,Cy,Cz" * len(trial.plates),
            "," + ",N,N,N,mm,mm,mm" * len(trial.plates),
            *rows([trial.first_frame + frames, parts, *values], ","),
        ]
    return blocks


def nexus_text(blocks):
    return "".join("\n".join([title, *lines, "", ""]) for title, lines in blocks.items())


def put(path, text, encoding="utf-8"):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(text.encode(encoding))
    return path


def assert_same_markers(read, trial):
    assert (read.rate_hz, read.first_frame, set(read.markers)) == (trial.rate_hz, trial.first_frame, set(trial.markers))
    for role, track in trial.markers.items():
        np.testing.assert_allclose(read.markers[role][:, 2], track[:, 2], atol=1e-6)
        np.testing.assert_allclose(np.hypot(*read.markers[role].T[:2]), np.hypot(*track.T[:2]), atol=1e-6)


def assert_same_forces(read, trial):
    """The vertical forces, and centres of pressure that lie where the markers' feet are."""
    for plate, (force, centre) in zip(read.plates, loads(trial), strict=True):
        assert plate.rate_hz == trial.plates[0].rate_hz and np.isnan(plate.corners_m).all()
        np.testing.assert_allclose(np.abs(plate.force_n[:, 2]), np.abs(force[:, 2]), atol=1e-3)
        np.testing.assert_allclose(
            np.linalg.norm(plate.centre_of_pressure_m[0] - read.markers["left_heel"][0]),
            np.linalg.norm(centre[0] - trial.markers["left_heel"][0]),
            atol=1e-5,
        )
