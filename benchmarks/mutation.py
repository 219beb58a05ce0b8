"""Mutation testing: how many small changes to the source do the tests notice?

    pip install mutmut==3.10.0
    python benchmarks/mutation.py gait                       # every mutant of one package
    python benchmarks/mutation.py --sample 200 --seed 1      # a random sample from each package
    python benchmarks/mutation.py gait --only running.py

Each surviving mutant is printed with its line. Only the package's `test_*_rules.py` run, unless `--tests` names others.
The mutants are mutmut's changes to numbers, operators and conditions. Its changes to strings and arguments are left
out, since nearly all of them crash or reword a message. Its own runner is not used, because it does not mutate
module constants, where the thresholds are. This script needs `fork`, so it does not run on Windows.
"""

import argparse
import ast
import gc
import os
import random
import signal
import sys
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from types import CodeType, FrameType, ModuleType
from typing import Any

import libcst as cst
import pytest
from _pytest.runner import runtestprotocol
from libcst.metadata import MetadataWrapper, PositionProvider
from mutmut.mutation.mutators import mutation_operators

ROOT = Path(__file__).resolve().parents[1]
SOURCE = ROOT / "core" / "gaitmark"
PACKAGES = {
    "detectors": ("detectors/*.py", "tests/detectors/test_*_rules.py"),
    "gait": ("gait/*.py", "tests/gait/test_*_rules.py"),
    "plates": ("plates/*.py", "tests/plates/test_*_rules.py"),
    "quality": ("quality.py", "tests/test_quality_rules.py"),
}
NOT_RULES = ("__init__.py", "auto.py")
OPERATORS = ("number", "name", "keyword", "operator", "operator.unary", "assignment.augmented", "if_expression")


@dataclass(frozen=True)
class Mutant:
    """One changed node within a top-level statement of a file."""

    path: Path
    module: cst.Module
    statement: cst.CSTNode
    statement_lines: range
    line: int
    old: cst.CSTNode
    new: cst.CSTNode

    def source(self) -> str:
        changed = self.statement.deep_replace(self.old, self.new)
        return self.module.with_changes(body=[changed if s is self.statement else s for s in self.module.body]).code

    def __str__(self) -> str:
        old, new = (" ".join(self.module.code_for_node(node).split()) for node in (self.old, self.new))
        same = max(0, next((at for at, (a, b) in enumerate(zip(old, new)) if a != b), 0) - 30)
        return f"{self.path.name}:{self.line}  {old[same:][:60]}  ->  {new[same:][:60]}"


def nodes_of(node: cst.CSTNode) -> Iterator[cst.CSTNode]:
    yield node
    for child in node.children:
        yield from nodes_of(child)


def mutants_of(path: Path) -> Iterator[Mutant]:
    wrapper = MetadataWrapper(cst.parse_module(path.read_text("utf-8")), unsafe_skip_copy=True)
    places = wrapper.resolve(PositionProvider)
    operators = [(kind, operator) for kind, name, operator in mutation_operators if name in OPERATORS]
    for statement in wrapper.module.body:
        lines = range(places[statement].start.line, places[statement].end.line + 1)
        for node in nodes_of(statement):
            for new in (new for kind, operator in operators if isinstance(node, kind) for new in operator(node)):
                yield Mutant(path, wrapper.module, statement, lines, places[node].start.line, node, new)


@cache
def compiled(file: str) -> tuple[CodeType, frozenset[str]]:
    """A module's code, and the names of all that it imports."""
    tree, names = ast.parse(Path(file).read_text("utf-8")), set()
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom):
            names |= {node.module, *(f"{node.module}.{alias.name}" for alias in node.names)}
        elif isinstance(node, ast.Import):
            names |= {f"all of {alias.name}" for alias in node.names}
    return compile(tree, file, "exec"), frozenset(names)


@cache
def users_of(path: Path) -> list[ModuleType]:
    """A file's module and every loaded one that depends on it, in the order in which they were imported."""
    stale: dict[str, ModuleType] = {}
    # pytest registers a test module before its imports have run, so those are moved to the end.
    for name, module in sorted(sys.modules.items(), key=lambda entry: ".test_" in f".{entry[0]}"):
        file = vars(module).get("__file__") or ""
        if not file.startswith((str(SOURCE), str(ROOT / "tests"))) or name == "gaitmark" or name != module.__name__:
            continue
        if file == str(path) or (stale and compiled(file)[1] & {*stale, "all of gaitmark"}):
            stale[name] = module
    return list(stale.values())


class Runner:
    """A pytest plugin that runs the tests once, and then again in a forked process for each mutant."""

    def __init__(self, mutants: Sequence[Mutant]) -> None:
        self.mutants, self.outcomes = mutants, Counter[bool]()
        self.calls: dict[pytest.Item, set[tuple[str, int]]] = {}
        self.cpu_s: dict[pytest.Item, float] = {}
        self.forked = False

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtest_makereport(self, call: pytest.CallInfo[None]) -> None:
        if self.forked and call.excinfo:
            os._exit(1)

    def pytest_runtestloop(self, session: pytest.Session) -> bool:
        for item in session.items:
            self.trace(item)
        gc.freeze()
        first = self.mutants[0].path
        if self.fails(first, first.read_text("utf-8"), list(self.calls)):
            pytest.exit("The tests fail when unchanged source is loaded again, so no score would be true.", 1)
        for mutant in self.mutants:
            killed = self.fails(mutant.path, mutant.source(), self.tests_for(mutant))
            self.outcomes[killed] += 1
            if not killed:
                print(mutant, flush=True)
        return True

    def trace(self, item: pytest.Item) -> None:
        """Run a test, and note its time and the functions that it calls."""
        called, started = set(), time.process_time()

        def note(frame: FrameType, *_: Any) -> None:
            called.add((frame.f_code.co_filename, frame.f_code.co_firstlineno))

        sys.settrace(note)
        reports = runtestprotocol(item, log=False)
        sys.settrace(None)
        if any(report.failed for report in reports):
            pytest.exit(f"{item.nodeid} fails without any mutant.", 1)
        if not any(report.skipped for report in reports):
            self.calls[item] = {call for call in called if call[0].startswith(str(SOURCE))}
            self.cpu_s[item] = time.process_time() - started

    def tests_for(self, mutant: Mutant) -> list[pytest.Item]:
        """The tests that can reach a mutant. The quickest of those that run its file come first."""
        path = str(mutant.path)
        lines = {item: {line for file, line in calls if file == path} for item, calls in self.calls.items()}
        if isinstance(mutant.statement, cst.FunctionDef):
            # A function that no test calls may still run when its module is imported.
            lines = {item: own for item, own in lines.items() if own.intersection(mutant.statement_lines)} or lines
        return sorted(lines, key=lambda item: (not lines[item], self.cpu_s[item]))

    def fails(self, path: Path, source: str, items: Sequence[pytest.Item]) -> bool:
        """Whether a test fails or hangs with this source in place of a file's."""
        modules = users_of(path)
        codes = [compile(source, str(path), "exec"), *(compiled(module.__file__)[0] for module in modules[1:])]
        if child := os.fork():
            return os.waitpid(child, 0)[1] != 0
        status, self.forked = 1, True
        try:
            signal.setitimer(signal.ITIMER_PROF, 3 + 3 * sum(self.cpu_s.values()))
            for module, code in zip(modules, codes):
                exec(code, vars(module))
            for item, following in zip(items, [*items[1:], None]):
                runtestprotocol(item, log=False, nextitem=following)
            status = 0
        finally:
            os._exit(status)


def score(package: str, options: argparse.Namespace) -> int:
    sources, tests = PACKAGES[package]
    paths = [path for path in sorted(SOURCE.glob(sources)) if path.name not in NOT_RULES]
    every = [mutant for path in paths if path.name in (options.only or [path.name]) for mutant in mutants_of(path)]
    if not every:
        raise SystemExit(f"{package} has no file of that name with anything to mutate.")
    chosen = random.Random(options.seed).sample(every, min(options.sample or len(every), len(every)))
    runner = Runner(sorted(chosen, key=lambda mutant: (mutant.path, mutant.line)))
    files = options.tests or [str(path) for path in sorted(ROOT.glob(tests))]
    status = pytest.main([*files, "-k", options.k, "-qq", "-s", "--assert=plain", "-p", "no:cacheprovider"], [runner])
    if not status:
        print(f"{package}: {runner.outcomes[True]} of {len(chosen)} mutants killed; it has {len(every)}.", flush=True)
    return status


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("packages", nargs="*", help=f"any of {', '.join(PACKAGES)}; all of them by default")
    parser.add_argument("--sample", type=int, help="how many mutants to draw from each package")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--only", nargs="+", metavar="NAME", help="mutate only the files with these names")
    parser.add_argument("--tests", nargs="+", metavar="PATH", help="run these tests instead")
    parser.add_argument("-k", default="", help="select among the tests, as pytest does")
    options = parser.parse_args()
    if unknown := set(options.packages) - set(PACKAGES):
        parser.error(f"{', '.join(sorted(unknown))} is none of {', '.join(PACKAGES)}")
    sys.path.insert(0, str(SOURCE.parent))
    for package in options.packages or PACKAGES:
        if not (child := os.fork()):
            os._exit(score(package, options))
        if os.waitpid(child, 0)[1]:
            raise SystemExit(1)


if __name__ == "__main__":
    main()
