"""Writing a file so that a failure loses nothing that was there."""

import contextlib
import errno
import os
import re
import shutil
from collections.abc import Iterator
from pathlib import Path

from fuzzypen.errors import OptionError

_MOST_LINKS = 40


def destination(name: str | os.PathLike[str]) -> Path:
    """The name as a path. A hopeless one is refused here, before the work and not after it."""
    path = Path(name)
    if os.path.basename(name) in ("", ".", "..") or os.path.isdir(path):
        raise OptionError(f"'{name}' names a folder; add the name of a file to write in it")
    with _refusing(path):
        if _descriptor(path) is None:
            target = Path(os.path.realpath(path))
            if not target.parent.is_dir():
                raise OptionError(
                    f"there is no folder {target.parent}; create it, or write elsewhere"
                )
            if not os.access(target if os.path.lexists(target) else target.parent, os.W_OK):
                raise PermissionError(errno.EACCES, "it is read-only")
    return path


def save(data: bytes, path: Path) -> None:
    """Make the file hold `data`, or raise `OptionError` and leave it as it was.

    A finished draft takes the file's place in one step, with its permissions and its owner. Where
    that would change more than the contents, the file is overwritten. A stream, such as
    /dev/stdout, a device or a named pipe, is written to from where it stands.
    """
    with _refusing(path):
        if (descriptor := _descriptor(path)) is not None:
            with open(descriptor, "wb", closefd=False) as stream:
                stream.write(data)
        elif path.exists() and not path.is_file():
            path.write_bytes(data)
        elif path.exists() and path.stat().st_nlink > 1:
            _overwrite(data, path)
        else:
            try:
                _replace(data, Path(os.path.realpath(path)))
            except OSError as error:
                # The folder or the owner isn't ours, or the file is mounted on its own.
                if error.errno not in (errno.EACCES, errno.EPERM, errno.EBUSY) or not path.exists():
                    raise
                _overwrite(data, path)


def is_open_as(path: Path, descriptor: int) -> bool:
    """Whether the path is a regular file, and the one that this descriptor reads or writes."""
    with contextlib.suppress(OSError):
        return path.is_file() and os.path.samestat(path.stat(), os.fstat(descriptor))
    return False


@contextlib.contextmanager
def _refusing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise OptionError(f"can't write {path}: {error.strerror}; write elsewhere") from None


def _descriptor(path: Path) -> int | None:
    """The open descriptor that the path stands for, as /dev/fd/3 or a redirected log does."""
    for _ in range(_MOST_LINKS):
        numbered = re.fullmatch("[0-9]{1,9}", path.name)
        if numbered and os.path.realpath(path.parent) == os.path.realpath("/dev/fd"):
            return int(path.name)
        if not path.is_symlink():
            return next((stream for stream in (1, 2) if is_open_as(path, stream)), None)
        path = path.parent / path.readlink()
    raise OSError(errno.ELOOP, "its links go round in a circle")


def _replace(data: bytes, target: Path) -> None:
    draft = target.with_name(f".fuzzypen-{os.urandom(6).hex()}")
    try:
        with draft.open("xb") as file:
            if target.exists():
                old, new = target.stat(), draft.stat()
                if (old.st_uid, old.st_gid) != (new.st_uid, new.st_gid):
                    os.chown(draft, old.st_uid, old.st_gid)
                shutil.copystat(target, draft)
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def _overwrite(data: bytes, path: Path) -> None:
    """What lies past the old end is written first, so a full disk shows before anything is lost."""
    size = path.stat().st_size
    try:
        with path.open("ab") as file:
            file.write(data[size:])
            file.flush()
            os.fsync(file.fileno())
    except BaseException:
        os.truncate(path, size)
        raise
    with path.open("r+b") as file:
        file.write(data)
        file.truncate()
