"""Saving changes a file's contents and nothing else, and a failure changes nothing."""

import errno
import os
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import fuzzypen as fp
from fuzzypen.runtime.files import destination, save

pytestmark = pytest.mark.skipif(os.name != "posix", reason="links, modes and named pipes")
OLD = b"a week's work"


@pytest.fixture
def old(tmp_path):
    (path := tmp_path / "old.png").write_bytes(OLD)
    return path


def failing(code):
    def fail(*_):
        raise OSError(code, os.strerror(code))

    return fail


@pytest.mark.parametrize("data", [b"short", b"long" * 100])
@pytest.mark.parametrize("link", [os.link, os.symlink])
def test_links_and_the_mode_stay(old, link, data):
    old.chmod(0o640)
    link(old, other := old.with_name("other"))
    save(data, other)
    assert (old.read_bytes(), old.samefile(other), old.stat().st_mode & 0o777) == (
        data,
        True,
        0o640,
    )


@pytest.mark.parametrize("linked", [False, True])
def test_a_full_disk_leaves_the_old_file(old, monkeypatch, linked):
    if linked:
        os.link(old, old.with_name("other"))
    before = set(old.parent.iterdir())
    monkeypatch.setattr(os, "fsync", failing(errno.ENOSPC))
    with pytest.raises(fp.OptionError, match="No space"):
        fp.plot(fp.triangular(0, 1, 2), output=old)
    assert (old.read_bytes(), set(old.parent.iterdir())) == (OLD, before)


def test_a_file_that_cannot_be_replaced_is_overwritten(old, monkeypatch):
    monkeypatch.setattr(Path, "replace", failing(errno.EBUSY))
    save(b"new", old)
    assert (old.read_bytes(), list(old.parent.iterdir())) == (b"new", [old])


def test_an_open_descriptor_is_written_where_it_stands(old):
    with old.open("ab") as log:
        old.with_name("link").symlink_to(f"/dev/fd/{log.fileno()}")
        save(b"!", destination(old.with_name("link")))
    with old.open("rb") as source, pytest.raises(fp.OptionError):
        save(b"?", destination(f"/dev/fd/{source.fileno()}"))
    assert old.read_bytes() == OLD + b"!"


def test_a_named_pipe_stays_one(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    with ThreadPoolExecutor(1) as pool:
        heard = pool.submit(pipe.read_bytes)
        save(b"new", destination(pipe))
    assert heard.result() == b"new" and pipe.is_fifo()


@pytest.mark.parametrize(("target", "message"), [("link", "circle"), ("no/such", "no folder")])
def test_a_link_that_leads_nowhere_is_refused(tmp_path, target, message):
    (tmp_path / "link").symlink_to(target)
    with pytest.raises(fp.OptionError, match=message):
        destination(tmp_path / "link")
