import math
from dataclasses import dataclass

import pytest

from gaitmark.workflows.shared import records


@dataclass
class Note:
    name: str
    value: float


@pytest.mark.parametrize("name", ["Zoë 李", "not Unicode \udce9"])
def test_a_record_keeps_any_file_name_and_an_unknown_value(tmp_path, name):
    records.save(tmp_path / "note.json", Note(name, math.nan))
    note = records.load(tmp_path / "note.json", Note)
    assert note.name == name
    assert math.isnan(note.value)


@pytest.mark.parametrize("content", [b"", b'{"name": "a"', b'{"name": "a"}', b"\xff"])
def test_a_damaged_record_counts_as_absent(tmp_path, content):
    (tmp_path / "note.json").write_bytes(content)
    assert records.load(tmp_path / "note.json", Note) is None
