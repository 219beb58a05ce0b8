"""A first run that needs no recording."""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from gaitmark.adapters.c3d.create import create_c3d
from gaitmark.adapters.c3d.reader import read_c3d
from gaitmark.adapters.output_folder import OutputFolder
from gaitmark.analysis.result import Result
from gaitmark.analysis.session import analyse
from gaitmark.errors import OutputError
from gaitmark.simulation import SimulatedWalk, simulate
from gaitmark.workflows.batch.run import run_batch

FILE_NAME = "simulated-walk.c3d"


def run_demo(output: Path) -> tuple[SimulatedWalk, Result]:
    """Simulate a walk over three plates, write it as C3D, and process that file as any other."""
    walk = simulate(steps=8, plates=3)
    folder = OutputFolder(output.resolve(), "demo")
    with folder.staged(FILE_NAME) as path:
        create_c3d(path, walk.trial)
    with ThreadPoolExecutor(1) as executor:
        tally = run_batch([output / FILE_NAME], output, executor=executor)
    if tally.failures:
        raise OutputError(tally.failures[0])
    return walk, analyse(read_c3d(output / FILE_NAME))
