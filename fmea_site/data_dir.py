"""Where an installation keeps its SQLite database and its secret key."""

import os
import secrets
import tempfile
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


def stored_secret_key(directory: Path) -> str:
    path = directory / "secret_key"
    if not path.exists():
        # Linked into place whole, so that processes starting together all read the same key.
        with tempfile.NamedTemporaryFile("w", dir=directory) as draft:
            draft.write(secrets.token_urlsafe(50))
            draft.flush()
            try:
                os.link(draft.name, path)
            except FileExistsError:
                pass
            except OSError:  # a file system without hard links
                path.write_text(secrets.token_urlsafe(50))
    return path.read_text().strip()
