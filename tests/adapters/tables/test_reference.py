"""Tables of reference events."""

import pytest

from gaitmark import Event
from gaitmark.adapters.tables.reference import read_reference
from gaitmark.errors import UsageError


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("file,side,event,time_s,subject\nä/1.c3d,left,foot_off,1.25,p\n", "utf-8"),
        ("file;side;event;time_s;subject\r\nä\\1.c3d;Left;foot_off;1,25;p\r\n;;;;\r\n", "utf-8-sig"),
        ("sep=;\nFile; Side; Event; Time (s); Subject\nä/1.c3d; L; Foot Off; 1,25; p\n", "cp1252"),
        ("subject\tfile\tside\tevent\ttime_s\np\tä/1.c3d\tleft\tFO\t1.25\n", "utf-16"),
    ],
)
def test_a_reference_as_excel_saves_it(tmp_path, text, encoding):
    (tmp_path / "r.csv").write_bytes(text.encode(encoding))
    (row,) = read_reference(tmp_path / "r.csv")["ä/1.c3d"]
    assert (row.event, row.subject) == (Event("left", "foot_off", 1.25), "p")


@pytest.mark.parametrize(
    ("row", "message"),
    [("a,left,foot_off,1,25", "decimal commas"), ("a,up,foot_off,1", "no event"), ("a,left,foot_off,nan", "time_s")],
)
def test_a_wrong_reference_row_is_named(tmp_path, row, message):
    (tmp_path / "r.csv").write_text(f"file,side,event,time_s\n{row}\n")
    with pytest.raises(UsageError, match=f"line 2: .*{message}"):
        read_reference(tmp_path / "r.csv")
