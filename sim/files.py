"""Write files so that a failure, a kill or a second run leaves the old ones or the new ones, whole.

A draft lies in a hidden folder beside its place, and its writer holds a lock on that folder. So a killed run's draft is
known by its lack of a lock, and the next writer clears it. slue's readers pass over such folders by their names.
"""

import fcntl
import os
import shutil
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from . import InputError

# Each folder of drafts, and the process that made it: a forked worker inherits this.
_makers: dict[Path, int] = {}
# While a change must not be cut in two, this holds a list of the ends that wait for it.
_postponed: list[list[Callable[[], None]]] = []


def real(path: Path) -> Path:
    """With its links followed, so that they are kept."""
    return Path(os.path.realpath(path))


def check(path: Path, ours: Callable[[Path], bool] = lambda _: False, kind: str = "") -> None:
    """Call this before the work. Only a file that is ours, and of the kind, may be replaced."""
    place = real(path)
    if os.path.lexists(place) and not (place.is_file() and ours(place)):
        other = f", and is not {kind} that SLUE wrote" if kind else ""
        raise InputError(f"{path} exists already{other}. Move it, or write elsewhere")
    folder = next(parent for parent in place.parents if os.path.lexists(parent))
    if not (folder.is_dir() and os.access(folder, os.W_OK | os.X_OK)):
        raise InputError(f"cannot write {path}: {folder} is not a folder that may be written to")


@contextmanager
def drafting(path: Path) -> Iterator[Path]:
    """Yield a free path of the same name, which is cleared afterwards. Only one run at a time has it."""
    place = real(path)
    folder = place.with_name(f".{place.name[:50]}.draft-{zlib.crc32(os.fsencode(place.name))}")
    with _uninterrupted(), _naming(path):
        lock = _locked(folder, path)
        _makers[folder] = os.getpid()
    try:
        for left in folder.iterdir():
            _remove(left)
        yield folder / path.name
    finally:
        with _uninterrupted():
            del _makers[folder]
            _remove(folder)
            os.close(lock)


def _locked(folder: Path, path: Path) -> int:
    while True:
        folder.parent.mkdir(parents=True, exist_ok=True)
        with suppress(FileExistsError):
            folder.mkdir()
        try:
            lock = os.open(folder, os.O_RDONLY | os.O_DIRECTORY | os.O_NOFOLLOW)
        except FileNotFoundError:
            continue
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            os.close(lock)
            raise InputError(f"another run is writing {path}. Wait for it to end") from None
        except OSError:
            # This file system has no locks.
            return lock
        # The run that had the lock may have removed the folder meanwhile.
        with suppress(FileNotFoundError):
            if os.path.samestat(os.fstat(lock), folder.stat()):
                return lock
        os.close(lock)


def _remove(path: Path) -> None:
    if path.is_dir():
        shutil.rmtree(path, ignore_errors=True)
    else:
        path.unlink(missing_ok=True)


def abandon(end: Callable[[], None]) -> None:
    """For a signal's handler: remove this process's drafts, and then end it."""
    if _postponed:
        _postponed[0].append(end)
        return
    for folder, maker in list(_makers.items()):
        if maker == os.getpid():
            _remove(folder)
    end()


@contextmanager
def _uninterrupted() -> Iterator[None]:
    _postponed.append([])
    try:
        yield
    finally:
        for end in _postponed.pop():
            abandon(end)


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    """An error would name the draft, of which the user knows nothing."""
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or f'the disk may be full ({error})'}") from error


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a draft's path, for a file or a new folder. It takes the place of path if the block ends well."""
    with replacing_together([path]) as (draft,):
        yield draft


@contextmanager
def replacing_together(paths: Sequence[Path], obsolete: Sequence[Path] = ()) -> Iterator[list[Path]]:
    """None is replaced until all are on the disk. The obsolete files go with the old ones."""
    with ExitStack() as stack, _naming(paths[-1]):
        drafts = [stack.enter_context(drafting(path)) for path in paths]
        yield drafts
        moves = dict(zip(drafts, map(real, paths), strict=True))
        for draft, place in moves.items():
            _settle(draft, place)
        if len(moves) == 1 and not obsolete:
            drafts[0].replace(moves[drafts[0]])
        else:
            _move_unstoppably(moves, obsolete)


def _settle(draft: Path, place: Path) -> None:
    """Put a draft on the disk, with the owner and mode of what it replaces."""
    for path in (draft, *draft.rglob("*")):
        descriptor = os.open(path, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
    if place.exists():
        old = place.stat()
        # Not every user, nor every file system, may set these.
        with suppress(OSError):
            os.chown(draft, old.st_uid, old.st_gid)
        with suppress(OSError):
            shutil.copymode(place, draft)


@_uninterrupted()
def _move_unstoppably(moves: dict[Path, Path], obsolete: Sequence[Path]) -> None:
    """No rename moves several files. So a child moves them, in a session of its own, which a kill of ours misses."""
    child = os.fork()
    if child == 0:
        code = 1
        try:
            os.setsid()
            for path in obsolete:
                path.unlink(missing_ok=True)
            for draft, place in moves.items():
                draft.replace(place)
            code = 0
        except OSError as error:
            code = error.errno or 1
        finally:
            os._exit(code)
    code = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    if code:
        raise OSError(code, os.strerror(code) if code > 0 else "it was stopped")


def export(path: Path, write: Callable[[Path], object]) -> None:
    """For files that come out the same every time, so that only those count as ours. There may be more beside path."""
    with drafting(path.with_name(f"{path.name}.export")) as scratch:
        try:
            with _naming(path):
                write(scratch.with_name(path.name))
        except ValueError as error:
            raise InputError(f"cannot write {path}: give it a mesh's ending, such as .glb or .ply") from error
        contents = {path.with_name(file.name): file.read_bytes() for file in scratch.parent.iterdir()}
    for place in contents:
        check(place, lambda found: found.read_bytes() in contents.values(), "the one")
    with replacing_together(list(contents)) as drafts:
        for draft, content in zip(drafts, contents.values(), strict=True):
            draft.write_bytes(content)
