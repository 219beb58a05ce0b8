"""Install a wheel, an sdist and a git URL outside the checkout, and use each. Also once with no network.

python benchmarks/installs.py PYTHON...
"""

import subprocess
import sys
import tempfile
from pathlib import Path

from common import DATA, ROOT


def run(*command: object, cwd: Path) -> None:
    done = subprocess.run([str(word) for word in command], cwd=cwd, capture_output=True, text=True)
    if done.returncode:
        raise SystemExit(f"{command} failed:\n{done.stdout}{done.stderr}")


def install_and_use(python: str, *source: object) -> None:
    with tempfile.TemporaryDirectory() as folder:
        work = Path(folder)
        run(python, "-m", "venv", "venv", cwd=work)
        scripts = work / "venv" / ("Scripts" if sys.platform == "win32" else "bin")
        run(scripts / "pip", "install", *source, cwd=work)
        run(scripts / "gaitmark", "demo", cwd=work)
        run(scripts / "gaitmark", "run", DATA / "walks" / "vienna", "-o", "out", cwd=work)
        run(scripts / "gaitmark", "nexus", "install", "--dir", "pipelines", cwd=work)
        events = len((work / "out" / "events.csv").read_text("utf-8").splitlines()) - 1
        pipelines = len([*work.glob("pipelines/*.Pipeline")])
        print(f"{python}, {Path(str(source[0])).name}: {events} events, {pipelines} pipelines")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        built = Path(folder)
        run(sys.executable, "-m", "build", "--outdir", built, ROOT, cwd=built)
        wheel, sdist = next(built.glob("*.whl")), next(built.glob("*.tar.gz"))
        for python in sys.argv[1:] or [sys.executable]:
            for source in (wheel, sdist, f"git+{ROOT.as_uri()}"):
                install_and_use(python, source)
        run(sys.executable, "-m", "pip", "wheel", wheel, "-w", "wheels", cwd=built)
        install_and_use(sys.executable, "--no-index", "--find-links", built / "wheels", "gaitmark")


if __name__ == "__main__":
    main()
