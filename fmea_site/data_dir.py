"""Where an installation keeps its SQLite database and its secret key."""

import os
import secrets
import tempfile
from contextlib import suppress
from pathlib import Path

PACKAGE = Path(__file__).resolve().parent
# A wheel carries templates and static files inside the package; a checkout has them beside it.
INSTALLED = (PACKAGE / "templates").is_dir()
ASSETS = PACKAGE if INSTALLED else PACKAGE.parent


def data_dir() -> Path:
    default = Path.home() / ".quorum-fmea" if INSTALLED else PACKAGE.parent / "data"
    path = Path(os.environ.get("FMEA_DATA_DIR") or default).expanduser().resolve()
    try:
        path.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise SystemExit(f"Cannot use {path} for data ({error}). Set FMEA_DATA_DIR.") from None
    return path


def _create_whole(path: Path, text: str) -> None:
    """Linked into place, so that processes starting together all read the same text."""
    handle, name = tempfile.mkstemp(dir=path.parent)
    draft = Path(name)
    try:
        # Closed first: Windows lets no one else read, move or delete a file that is open.
        with os.fdopen(handle, "w", encoding="utf-8") as file:
            file.write(text)
        try:
            os.link(draft, path)
        except OSError:  # another process was first, or the file system has no hard links
            if not path.exists():
                draft.replace(path)
    finally:
        with suppress(OSError):
            draft.unlink()


def stored_secret_key(directory: Path) -> str:
    path = directory / "secret_key"
    if not path.exists():
        _create_whole(path, secrets.token_urlsafe(50))
    return path.read_text(encoding="utf-8").strip()
