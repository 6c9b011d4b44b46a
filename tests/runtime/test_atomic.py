import pytest

from mbpa.runtime.atomic import drafting, replacing


def test_a_failed_write_leaves_the_old_file(tmp_path):
    (path := tmp_path / "out").write_text("good")
    with pytest.raises(ZeroDivisionError), replacing(path) as stream:
        stream.write(b"bad" * (1 // 0))
    assert [file.read_text() for file in tmp_path.iterdir()] == ["good"]


def test_a_folder_is_replaced_whole_or_not_at_all(tmp_path):
    def write(name, divisor):
        with drafting(tmp_path / "folder") as draft:
            draft.mkdir()
            (draft / name).write_text(str(1 / divisor))

    write("first", 1)
    write("second", 1)
    with pytest.raises(ZeroDivisionError):
        write("third", 0)
    assert sorted(file.name for file in tmp_path.rglob("*")) == ["folder", "second"]
