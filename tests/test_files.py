import gzip
import lzma
import os

import pytest

from iipref import InputError, InputWarning, files


@pytest.fixture
def text_of(tmp_path):
    def run(content):
        (tmp_path / "given").write_bytes(content)
        return files.read_text(tmp_path / "given")

    return run


def test_a_character_or_line_end_may_straddle_two_blocks(text_of):
    padding = "x" * (files.MIB - 1)
    assert text_of(f"{padding}é".encode()) == f"{padding}é"
    assert text_of(f"{padding}\r\ny".encode()) == f"{padding}\ny"


def test_a_code_page_is_named_once_with_its_line(text_of):
    padding = "x" * files.MIB
    with pytest.warns(InputWarning, match="given, line 2: this is not UTF-8") as caught:
        assert text_of(b"a\n\x80\xe9" + padding.encode() + b"\x81") == f"a\n€é{padding}\x81"
    assert len(caught) == 1


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"one\ntwo\0", "given, line 2: there is a NUL byte"),
        ("text".encode("utf-16")[:-1], "begins as UTF-16, but is cut off"),
        (b"PK\3\4", "packed as zip"),
        (gzip.compress(b"text")[:-5], "cut off or damaged"),
        (gzip.compress(b"text")[:10] + b"\xff" * 20, "cut off or damaged"),
        (lzma.compress(b"text")[:20] + b"\xff" * 50, "cut off or damaged"),
        (b"BZh9 and no more", "cut off or damaged"),
        (gzip.compress(b" " * files.MIB) * 1000, "unpacks past the limit of 48 MiB"),
        (lzma.compress(b" " * files.MIB) * 1000, "unpacks past the limit of 48 MiB"),
    ],
    ids=range(9),
)
def test_bad_bytes(text_of, content, message):
    with pytest.raises(InputError, match=message):
        text_of(content)


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_the_limit_on_size_holds_after_unpacking(text_of, monkeypatch, pack):
    monkeypatch.setattr(files, "MAX_BYTES", files.MIB)
    assert len(text_of(pack(b"x" * files.MIB))) == files.MIB
    with pytest.raises(InputError, match="given: it is larger than the limit of 1 MiB"):
        text_of(pack(b"x" * (files.MIB + 1)))


def test_what_cannot_be_opened(tmp_path):
    for path, cause in [
        (tmp_path / "absent", "absent: No such file"),
        (tmp_path, "directory"),
        (0, "not int"),
    ]:
        with pytest.raises(InputError, match=cause):
            files.read_text(path)


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path):
    def pieces():
        yield "new"
        raise KeyboardInterrupt

    path = tmp_path / "file"
    files.write_atomically(path, b"old")
    with pytest.raises(KeyboardInterrupt):
        files.write_atomically(path, pieces())
    assert (path.read_text(), list(tmp_path.iterdir())) == ("old", [path])


def test_a_link_a_mode_and_a_pipe_are_kept(tmp_path):
    path, link, pipe = (tmp_path / name for name in ("file", "link", "pipe"))
    path.touch(0o600)
    link.symlink_to(path)
    files.write_atomically(link, ["a", "b"])
    assert (link.is_symlink(), path.read_text(), path.stat().st_mode & 0o777) == (True, "ab", 0o600)
    os.mkfifo(pipe)
    with open(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)) as far_end:
        files.write_atomically(pipe, "through")
        assert far_end.read() == "through"


def test_where_nothing_can_be_written(tmp_path):
    for path, cause in [
        (tmp_path / "no" / "file", "file: No such file"),
        (tmp_path, "directory"),
        ("-", "'-'"),
    ]:
        with pytest.raises(InputError, match=cause):
            files.write_atomically(path, "text")
