"""The one rule for what we write: never over an input, and otherwise only over our own files."""

import itertools
import os
import shutil
import uuid
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from tcqlib.errors import ProjectError
from tcqlib.io import written
from tcqlib.io.atomic import put_in_place
from tcqlib.model.project import Project
from tcqlib.runtime.paths import user_path

File = str | os.PathLike[str]


class Outputs:
    """The files that a run may write, without ever losing an input or a file of the user's.

    Make it before a long run, since it refuses at once. It may replace only what an `Outputs` wrote
    before and nobody has changed since, which a hidden record in each folder tells it.

    Parameters
    ----------
    paths : iterable of path-like
        Every file that the run may write. Their folders are made.
    inputs : iterable of path-like or None
        The files that the run reads.

    Raises
    ------
    ProjectError
        If a path is an input, or holds something that may be the user's work.
    OSError
        If a folder cannot be written, or another program holds one of the files open.

    Examples
    --------
    >>> import tcqlib as tcq
    >>> outputs = tcq.Outputs(["results/clinic.csv"], inputs=["site.xlsx"])
    >>> with outputs.drafting() as draft:
    ...     tcq.write(tcq.example(), draft("results/clinic.csv"))
    """

    def __init__(self, paths: Iterable[File], *, inputs: Iterable[File | None] = ()) -> None:
        self._inputs = [user_path(path) for path in inputs if path is not None]
        self._targets = [_real(path) for path in paths]
        _require_distinct(self._targets)
        for target in self._targets:
            self._require_free(target)
        for folder in _folders(self._targets):
            folder.mkdir(parents=True, exist_ok=True)
            _new_draft_folder(folder).rmdir()

    @staticmethod
    def recorded(folder: File) -> list[Path]:
        """List the files that earlier runs wrote directly in a folder, changed since or not.

        Parameters
        ----------
        folder : str or path-like
            It need not exist.

        Returns
        -------
        list of pathlib.Path
            Those that are still there, by name.
        """
        return [user_path(folder) / name for name in sorted(written.entries(user_path(folder)))]

    @contextmanager
    def drafting(self) -> Iterator[Callable[[File], Path]]:
        """Write drafts in a `with` block, and put them all in place only if it ends well.

        An earlier run's file that gets no draft is deleted, as it would pass for this run's.

        Yields
        ------
        callable
            For one of the `paths`, it gives the path of the draft to write.

        Raises
        ------
        ProjectError
            If a file was opened or changed during the run. It stays, and its draft gets another
            name, such as report-2.xlsx. The other files are in place.
        """
        with ExitStack() as stack:
            scratch = {}
            for folder in _folders(self._targets):
                scratch[folder] = _new_draft_folder(folder)
                stack.callback(shutil.rmtree, scratch[folder], ignore_errors=True)
            drafts = {target: scratch[target.parent] / target.name for target in self._targets}
            try:
                yield lambda path: drafts[_real(path)]
            except OSError as error:  # the user never chose a draft's name
                for target, draft in drafts.items():
                    if error.filename == str(draft):
                        error.filename = str(target)
                raise
            self._place({target: draft for target, draft in drafts.items() if draft.exists()})

    def _require_free(self, target: Path) -> None:
        _require_no_input(target, self._inputs)
        recorded = written.entries(target.parent)  # this refuses a later release's record
        if not os.path.lexists(target):
            return
        if not written.is_ours(target):
            reason = "tcqlib has no record of writing it"
            if target.name in recorded:
                reason = "it was changed after tcqlib wrote it"
            raise ProjectError(
                f"{target}: {reason}, so it may be your work. Move or delete it, or write the "
                "results somewhere else."
            )
        put_in_place(target, target)  # changes nothing, but fails on Windows if the file is open

    def _place(self, drafts: dict[Path, Path]) -> None:
        digests = {target: written.digest_of(draft) for target, draft in drafts.items()}
        # Until the end both old and new are on record, so a run that is killed disowns neither.
        for folder in _folders(drafts):
            before = written.entries(folder)
            here = {path.name: digest for path, digest in digests.items() if path.parent == folder}
            written.record(folder, {name: [*before.get(name, []), here[name]] for name in here})
        troubles = []
        for target in self._targets:
            try:
                self._require_free(target)
                if target in drafts:
                    put_in_place(drafts[target], target)
                else:
                    target.unlink(missing_ok=True)
            except ProjectError as error:
                troubles.append(str(error))
            except PermissionError as error:
                troubles.append(f"{target}: {error.strerror}.")
            else:
                continue
            if digests.pop(target, None):  # a long run must not be lost
                put_in_place(drafts[target], spare := _unused_name(target))
                troubles.append(f"The new one is {spare.name}.")
        for folder in _folders(self._targets):
            now = {path.name: [digest] for path, digest in digests.items() if path.parent == folder}
            with suppress(OSError):  # the record is true already, and this only tidies it
                written.record(folder, now)
        if troubles:
            raise ProjectError(" ".join(troubles))


def require_not_read(project: Project, path: File, source: File | None = None) -> None:
    """A call that names one file may replace it, unless the project was read from it.

    `source` says where the project's own file is now.
    """
    inputs = [Path(each) for each in project.reading.inputs] if project.reading else []
    if source is not None:
        moved = project.reading.source if project.reading else None
        inputs = [_real(source), *(each for each in inputs if str(each) != moved)]
    target = user_path(path)
    _require_no_input(target, [each for each in inputs if each.is_absolute()])
    # A saved front knows its inputs by their names alone.
    if target.exists() and target.name.casefold() in [str(each).casefold() for each in inputs]:
        raise ProjectError(
            f"{target}: the project was read from a file of this name. Choose another name."
        )


def _require_no_input(target: Path, inputs: Iterable[Path]) -> None:
    """Compared as files, since a link or a difference in case can give one file two names."""
    if target.exists() and any(each.exists() and target.samefile(each) for each in inputs):
        raise ProjectError(
            f"{target}: an input is read from this file, so it cannot take a result. Choose "
            "another name or folder."
        )


def _require_distinct(targets: list[Path]) -> None:
    seen = set()
    for target in targets:
        if (name := str(target).casefold()) in seen:
            raise ProjectError(f"{target}: two results would go to this file. Give each its own.")
        seen.add(name)


def _real(path: File) -> Path:
    """Unlike `resolve`, this does not raise on a link that leads to itself."""
    return Path(os.path.realpath(user_path(path)))


def _folders(files: Iterable[Path]) -> list[Path]:
    return sorted({file.parent for file in files})


def _new_draft_folder(folder: Path) -> Path:
    """Beside the targets, since only a move within one disk needs no room.

    It is not from `tempfile`, as on Windows the files would keep that folder's private permissions.
    """
    drafts = folder / f".{uuid.uuid4().hex[:8]}.part"
    try:
        drafts.mkdir()
    except OSError as error:  # it names a folder that the user never chose
        raise OSError(error.errno, error.strerror, str(folder)) from None
    return drafts


def _unused_name(path: Path) -> Path:
    numbered = (path.with_stem(f"{path.stem}-{number}") for number in itertools.count(2))
    return next(each for each in numbered if not os.path.lexists(each))
