"""Files as a git revision has them."""

import os
import subprocess
from dataclasses import dataclass
from pathlib import Path

from reldsl.diagnostics import Source, error


@dataclass(frozen=True)
class Revision:
    """Paths are given to it as they would be to the file system."""

    name: str
    tree: str
    # The top of the working tree, and the nearest folder above the model that is there today.
    top: Path
    anchor: Path

    def read(self, path: Path, most_bytes: int) -> bytes:
        """Raises OSError, as reading a file does."""
        request = os.fsencode(f"{self.tree}:{self._inside(path)}\n")
        if request.count(b"\n") > 1 or b"\0" in request:
            raise OSError("git cannot look up a name with a line break or a NUL in it")
        kind, *rest = self._look_up("--batch-check=%(objecttype) %(objectsize)", request).split()
        if kind == b"symlink":
            raise OSError(f"in {self.name} it is a link to outside the repository")
        if kind == b"tree":
            raise OSError(f"in {self.name} it is a folder")
        if kind != b"blob":
            raise FileNotFoundError(f"{self.name} has no such file")
        if int(rest[0]) > most_bytes:
            raise OSError(f"in {self.name} it is larger than {most_bytes >> 20} MB")
        return self._look_up("--batch", request).partition(b"\n")[2][:-1]

    def _inside(self, path: Path) -> str:
        """Links below the anchor are left to git, since today's may differ from the revision's."""
        whole = path.absolute()
        whole = self.anchor.resolve() / whole.relative_to(self.anchor) if whole.is_relative_to(self.anchor) else whole
        if not Path(os.path.normpath(whole)).is_relative_to(self.top):
            whole = whole.resolve()
        if not whole.is_relative_to(self.top):
            raise OSError(f"it is outside the repository, so {self.name} does not have it")
        return whole.relative_to(self.top).as_posix()

    def _look_up(self, form: str, request: bytes) -> bytes:
        answer = _git(self.top, "cat-file", form, "--follow-symlinks", request=request)
        if answer.returncode:
            raise OSError(_complaint(answer))
        return answer.stdout


@dataclass(frozen=True, eq=False)
class StoredSource(Source):
    """A model from a revision. What it includes, and its parts lists, come from there too."""

    revision: Revision | None = None


def revision_of(source: Source) -> Revision | None:
    while source.included_at:
        source = source.included_at.source
    return source.revision if isinstance(source, StoredSource) else None


def find_revision(name: str, model: Path) -> Revision:
    """In the repository that holds the model's path."""
    title = f"there is no file {name}:{model}, and"
    hint = "give a file, or REVISION:path as in HEAD:model.rel"
    if not name or name.startswith("-") or not name.isprintable():
        raise error(f"{title} `{name}` cannot be a revision", None, hint)
    try:
        anchor = next(folder for folder in model.absolute().parents if folder.is_dir())
        top = _git(anchor, "rev-parse", "--show-toplevel")
        # On standard input, the name cannot be taken for an option.
        found = _git(anchor, "cat-file", "--batch-check=%(objectname)", request=os.fsencode(f"{name}^{{tree}}\n"))
    except StopIteration:
        raise error(f"{title} {model} is not the path of a file", None, hint) from None
    except OSError as problem:
        raise error(f"{title} git cannot be run: {problem.strerror}", None, "install git, or give two files") from None
    if top.returncode:
        raise error(f"{title} git says: {_complaint(top)}", None, hint)
    if found.returncode or len(found.stdout.split()) != 1:
        hint = "name a commit, a branch or a tag; a shallow clone, as CI makes, may have to fetch it first"
        raise error(f"{title} git knows no revision `{name}`", None, hint)
    return Revision(name, found.stdout.decode().strip(), Path(os.fsdecode(top.stdout[:-1])).resolve(), anchor)


def _git(folder: Path, *arguments: str, request: bytes = b"") -> "subprocess.CompletedProcess[bytes]":
    # A git hook sets these for the top of its own repository, and they would make `folder` pass for that top.
    environment = {name: value for name, value in os.environ.items() if name not in ("GIT_DIR", "GIT_WORK_TREE")}
    command = ["git", "-C", str(folder), *arguments]
    return subprocess.run(command, input=request, capture_output=True, env=environment, check=False)


def _complaint(answer: "subprocess.CompletedProcess[bytes]") -> str:
    return answer.stderr.decode(errors="replace").strip().partition("\n")[0].removeprefix("fatal: ")
