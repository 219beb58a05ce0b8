"""The commands of the README and the guides work as they are typed, and the manual's links lead somewhere."""

import re
import shlex

import pytest

from helpers import ROOT, cli
from review_helpers import serving

GUIDES = [ROOT / "README.md", *sorted((ROOT / "docs" / "guides").glob("*.md"))]
GUIDES = [guide for guide in GUIDES if "```console" in guide.read_text("utf-8")]


@pytest.mark.slow
@pytest.mark.parametrize("guide", GUIDES, ids=lambda path: path.stem)
def test_every_command_works_in_an_empty_folder(guide, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    lines = "".join(re.findall(r"```console\n(.*?)```", guide.read_text("utf-8"), re.DOTALL)).splitlines()
    assert lines
    for line in lines:
        program, command, *arguments = shlex.split(line)
        assert program.endswith("gaitmark")
        if command == "review":
            with serving(*arguments) as server:
                assert server.ask("overview")["trials"]
        else:
            cli(command, *arguments)


def headings(page):
    titles = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in titles}


def test_every_link_leads_somewhere():
    broken = []
    for page in [*ROOT.glob("*.md"), *(ROOT / "docs").rglob("*.md")]:
        for name, heading in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
            target = page.parent / name if name else page
            if not target.exists() or (heading and heading not in headings(target)):
                broken.append((page.name, name, heading))
    assert broken == []


def test_no_table_that_a_benchmark_writes_is_empty():
    empty = re.compile(r"<!-- ([\w-]+) -->\s*<!-- /")
    assert [name for page in (ROOT / "docs").rglob("*.md") for name in empty.findall(page.read_text("utf-8"))] == []


def test_measured_tables_stand_in_the_evidence_and_each_guide_has_a_picture():
    pages = {page: page.read_text("utf-8") for page in (ROOT / "docs").rglob("*.md")}
    assert [page.name for page, text in pages.items() if "<!-- /" in text and page.parent.name != "evidence"] == []
    assert [page.name for page, text in pages.items() if page.parent.name == "guides" and "![" not in text] == []
