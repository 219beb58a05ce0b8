"""A first run that needs no recording."""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from gaitmark.adapters.c3d.create import create_c3d
from gaitmark.adapters.c3d.reader import read_c3d
from gaitmark.adapters.tables.writing import csv_text
from gaitmark.analysis.result import Result
from gaitmark.errors import OutputError
from gaitmark.simulation import SimulatedWalk, simulate
from gaitmark.simulation.angles import with_joint_angles
from gaitmark.storage.output_folder import OutputFolder
from gaitmark.visit.session import analyse
from gaitmark.workflows.batch.run import run_batch

FILE_NAME = "simulated-walk.c3d"
_TABLE_NAME = "simulated-trials.csv"
_WALKS = {
    FILE_NAME: ("orthosis", 1.2),
    **{f"simulated-orthosis-{n}.c3d": ("orthosis", speed) for n, speed in enumerate((1.14, 1.23, 1.17), start=2)},
    **{f"simulated-barefoot-{n}.c3d": ("barefoot", speed) for n, speed in enumerate((0.92, 0.99, 0.9, 0.96), start=1)},
}
"""Each file's condition, and its speed in m/s."""


def run_demo(output: Path) -> tuple[SimulatedWalk, Result]:
    """Simulate a patient in two conditions, write the walks as C3D, and process them as any others.

    Gives the walk in `FILE_NAME`, and its result.
    """
    folder, walks = OutputFolder(output.resolve(), "demo"), {}
    rows: list[tuple[str, ...]] = [("file", "person", "visit", "condition", "age_years")]
    with folder.locked():
        for seed, (name, (condition, speed_m_s)) in enumerate(_WALKS.items()):
            on_toes = condition == "barefoot"
            walks[name] = simulate(
                pattern="forefoot" if on_toes else "heel", speed_m_s=speed_m_s, steps=8, plates=3, seed=seed
            )
            with folder.staged(name) as path:
                create_c3d(path, with_joint_angles(walks[name], on_toes=on_toes, seed=seed))
            rows.append((name, "Simulated patient", "Demo", condition, "16"))
        folder.write_text(_TABLE_NAME, csv_text(rows))
        folder.commit()
    with ThreadPoolExecutor(1) as executor:
        tally = run_batch([output / name for name in walks], output, executor=executor, trials=output / _TABLE_NAME)
    if tally.failures:
        raise OutputError(tally.failures[0])
    return walks[FILE_NAME], analyse(read_c3d(output / FILE_NAME))
