"""Speed, as ratios within one run. Needs Linux or macOS, and an otherwise idle machine.

python benchmarks/speed.py [release|batch|scale|long]...
"""

import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")

import compileall
import io
import zipfile

from common import DATA, publish, table
from gaitmark.adapters.c3d.create import create_c3d
from gaitmark.adapters.tables.trials import read_trial_table
from gaitmark.simulation import simulate

Row = tuple[str, str]
RELEASE = "43410f0"
SUBPACKAGES = ("site_config", "pipelines", "nexus_plugins")
RUN = ("-m", "gaitmark", "run")
READ = "import ezc3d, pathlib, sys\nfor path in pathlib.Path(sys.argv[1]).rglob('*.c3d'): ezc3d.c3d(str(path))"
SUMS = "sum(number * number for number in range(20_000_000))"
PRESS = """import sys
from gaitmark.cli import prepare_process
prepare_process()
from gaitmark.adapters.nexus.mock import MockNexus
from gaitmark.cli.button import run_action
sys.exit(run_action(lambda: MockNexus.open(sys.argv[1]), [*sys.argv, "redetect"][2], None))"""
# Linux counts a new process's peak memory from its parent's, so a small one starts it.
MEASURE = """import os, subprocess, sys, time
began = time.perf_counter()
_, status, usage = os.wait4(subprocess.Popen(sys.argv[1:], stdout=subprocess.DEVNULL).pid, 0)
print(time.perf_counter() - began, usage.ru_utime + usage.ru_stime, usage.ru_maxrss)
sys.exit(status != 0)"""


@dataclass(frozen=True)
class Cost:
    """Of a process and all that it started."""

    wall_s: float
    cpu_s: float
    peak_mb: float


def python(*arguments: object, **variables: str) -> Cost:
    command = [sys.executable, "-c", MEASURE, sys.executable, *map(str, arguments)]
    wall_s, cpu_s, peak = map(float, subprocess.check_output(command, env=os.environ | variables).split())
    return Cost(wall_s, cpu_s, peak / (2**20 if sys.platform == "darwin" else 2**10))


def archive(folder: Path, files: Iterable[Path], copies: int) -> int:
    """Each copy of the files in a folder of its own."""
    files = list(files)
    for copy in range(copies):
        for file in files:
            target = folder / str(copy) / file.relative_to(DATA)
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(file, target)
    return copies * len(files)


def machine_gain() -> float:
    """How much faster two processes that share nothing get their work done than one: the most that jobs can gain."""

    def wall_s(processes: int) -> float:
        began = time.perf_counter()
        for process in [subprocess.Popen([sys.executable, "-c", SUMS]) for _ in range(processes)]:
            process.wait()
        return time.perf_counter() - began

    return statistics.median(2 * wall_s(1) / wall_s(2) for _ in range(3))


def whole_files() -> list[Path]:
    """The trials that are as their labs wrote them, and that ezc3d reads too."""
    refused = ("motion-analysis-sgi", "qualisys-float-offset", "no-foot-markers")
    return [path for path in (DATA / "originals").glob("*.c3d") if path.stem not in refused]


def batch(work: Path) -> list[Row]:
    originals = whole_files()
    count = archive(work / "whole", originals, 20)
    read = python("-c", READ, work / "whole")
    one, two = (
        python(*RUN, work / "whole", "-o", work / f"out{jobs}", "--no-report", "--jobs", jobs) for jobs in (1, 2)
    )
    reported = python(*RUN, work / "whole", "-o", work / "reported", "--jobs", 2)
    archive(work / "few", originals, 2)
    few = python(*RUN, work / "few", "-o", work / "out-few", "--jobs", 2)
    cut = archive(work / "cut", (DATA / "walks").rglob("*.c3d"), 4)
    cut_read, cut_run = (
        python("-c", READ, work / "cut"),
        python(*RUN, work / "cut", "-o", work / "out-cut", "--no-report", "--jobs", 1),
    )

    def against_reading(run: Cost, reading: Cost, files: int) -> str:
        ours, theirs = (1000 * cost.cpu_s / files for cost in (run, reading))
        return f"{ours / theirs:.2f} ({ours:.0f} against {theirs:.0f} ms a file)"

    def throughput(run: Cost) -> str:
        return (
            f"{60 * count / run.wall_s:,.0f} trials a minute; 26,000 in {26_000 * run.wall_s / count / 60:.0f} minutes"
        )

    return [
        (
            f"CPU time of a batch with copies over that of ezc3d's reading, {count} whole files",
            against_reading(one, read, count),
        ),
        (
            f"The same on {cut} files cut down to legs and plates",
            against_reading(cut_run, cut_read, cut),
        ),
        ("Two jobs against one", f"{one.wall_s / two.wall_s:.2f}"),
        ("Two plain Python loops against one, on this machine", f"{machine_gain():.2f}"),
        ("CPU time that the report adds", f"{(reported.cpu_s - two.cpu_s) / count:.3f} s"),
        ("Two jobs, without the report", throughput(two)),
        ("Two jobs, with it", throughput(reported)),
        (
            f"Peak memory of a process, {count // 10} and {count} files",
            f"{few.peak_mb:.0f} and {reported.peak_mb:.0f} MB",
        ),
    ]


def lay_out_versions(work: Path) -> None:
    """Release 0.3.0 in `old/core` and today's code in `new/core`, each compiled."""
    root = Path(__file__).resolve().parents[1]
    old = subprocess.run(["git", "archive", "--format=zip", RELEASE], cwd=root, check=True, stdout=subprocess.PIPE)
    zipfile.ZipFile(io.BytesIO(old.stdout)).extractall(work / "old")
    ignored = shutil.ignore_patterns("__pycache__")
    for name in ("core", *SUBPACKAGES):
        shutil.copytree(root / name, work / "new" / name, ignore=ignored)
    for version in ("old", "new"):
        for name in SUBPACKAGES:
            (work / version / name).rename(work / version / "core" / "gaitmark" / name)
    compileall.compile_dir(work, quiet=2)


def release(work: Path) -> list[Row]:
    """Today's CPU time over that of release 0.3.0, as the median of some pairs of runs. It needs Linux."""
    lay_out_versions(work)
    shutil.copytree(work / "new", work / "full disk")
    with (work / "full disk" / "core" / "gaitmark" / "workflows" / "batch" / "handover.py").open("a") as module:
        module.write("_SPARE_BYTES = math.inf\n")
    compileall.compile_dir(work / "full disk", quiet=2)
    archive(work / "whole", whole_files(), 5)

    def cost(version: str, arguments: Callable[[Path], Iterable[object]]) -> Cost:
        own = Path(tempfile.mkdtemp(dir=work))
        return python(*arguments(own), PYTHONPATH=str(work / version / "core"), LOCALAPPDATA=str(own))

    def side_by_side(pairs: int, arguments: Callable[[Path], Iterable[object]], version: str = "new") -> str:
        with ThreadPoolExecutor(2) as executor:
            costs = [list(executor.map(cost, (version, "old"), [arguments] * 2)) for _ in range(pairs)]
        ratio = statistics.median(new.cpu_s / old.cpu_s for new, old in costs)
        new_s, old_s = (statistics.median(each.cpu_s for each in of_version) for of_version in zip(*costs))
        return f"{ratio:.2f} ({new_s:.2f} against {old_s:.2f} s)"

    def whole(own: Path) -> Iterable[object]:
        return *RUN, work / "whole", "-o", own, "--no-report"

    # A virtual machine's speed varies by the second. On one core, both releases meet the same.
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cores)})
    walks = DATA / "walks"
    rows: list[Row] = [
        (
            "A batch on `walks`, without the report",
            side_by_side(3, lambda own: (*RUN, walks, "-o", own, "--no-report")),
        ),
        ("A batch on `visits`, with the report", side_by_side(3, lambda own: (*RUN, DATA / "visits", "-o", own))),
        ("A batch on 150 whole files, without the report", side_by_side(3, whole)),
        ("The same, if no prepared markers are kept", side_by_side(3, whole, "full disk")),
    ]
    os.sched_setaffinity(0, cores)
    return rows


def scale(work: Path) -> list[Row]:
    """Many different simulated recordings, five to a folder, with a trial table that names each folder."""
    costs = {}
    for count in (300, 3000):
        for seed in range(count):
            trial = replace(
                simulate(steps=6, seed=seed, speed_m_s=0.8 + seed // 5 % 60 / 100).trial, subject=f"P{seed // 5}"
            )
            create_c3d(work / str(count) / f"P{seed // 5}" / f"{seed % 5}.c3d", trial)
        (work / "t.csv").write_text("file,age_years\n" + "".join(f"P{at},9\n" for at in range(count // 5)))
        costs[count] = python(*RUN, work / str(count), "-o", work / f"out{count}", "--trials", work / "t.csv")
    (work / "t.csv").write_text("file,age_years\n" + "".join(f"P{at}/pre,9\n" for at in range(5000)))
    paths = {f"P{at}/pre/{trial}.c3d": f"/lab/P{at}/pre/{trial}.c3d" for at in range(5000) for trial in range(5)}
    began = time.perf_counter()
    assert len(read_trial_table(work / "t.csv").rows_by_file(paths)) == len(paths)
    table_s, (few, many) = time.perf_counter() - began, costs.values()
    return [
        ("Matching a trial table of 5,000 folders to their 25,000 files", f"{table_s:.2f} s"),
        (
            "Time for 3,000 files over that for 300",
            f"{many.wall_s / few.wall_s:.1f} ({many.wall_s:.0f} against {few.wall_s:.0f} s)",
        ),
        ("Peak memory of a process, 300 and 3,000 files", f"{few.peak_mb:.0f} and {many.peak_mb:.0f} MB"),
    ]


def long(work: Path) -> list[Row]:
    costs = {}
    for minutes in (6, 60):
        walk = simulate("treadmill", steps=round(minutes * 60 / 0.5387), plates=2)
        create_c3d(work / f"{minutes}.c3d", walk.trial)
        costs[minutes] = python(*RUN, work / f"{minutes}.c3d", "-o", work / f"out{minutes}")
        events = len((work / f"out{minutes}" / "events.csv").read_text().splitlines()) - 1
    return [
        (
            "A simulated 60-minute trial over a 6-minute one",
            f"{costs[60].wall_s / costs[6].wall_s:.1f} ({costs[60].wall_s:.1f} against {costs[6].wall_s:.1f} s)",
        ),
        (
            f"Its {walk.trial.frames:,} frames and {len(walk.events):,} events",
            f"{events:,} events, in {costs[60].peak_mb:.0f} MB at the peak",
        ),
    ]


def main() -> None:
    parts: dict[str, Callable[[Path], list[Row]]] = {part.__name__: part for part in (release, batch, scale, long)}
    for name in sys.argv[1:] or parts:
        with tempfile.TemporaryDirectory() as work:
            text = table(["Measure", "Result"], parts[name](Path(work)))
        # The manual describes today's product, and compares it with no earlier one.
        print(text) if name == "release" else publish(name, text)


if __name__ == "__main__":
    main()
