from gaitmark.storage import files


def test_each_content_is_backed_up_once_and_no_backup_is_overwritten(tmp_path):
    (tmp_path / "a.enf.bak").mkdir()
    for content in (b"first", b"other", b"first"):
        files.keep_backup(tmp_path / "a.enf", content)
    kept = {path.name: path.read_bytes() for path in tmp_path.iterdir() if path.is_file()}
    assert kept == {"a.enf.bak2": b"first", "a.enf.bak3": b"other"}
