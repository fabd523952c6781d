"""Saving a picture from the command line."""

from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from netblocks.runtime.extras import require
from netblocks.runtime.writing import written_whole

# Without its date, a picture is the same from run to run.
_METADATA = {".png": None, ".svg": {"Date": None}, ".pdf": {"CreationDate": None}}
PICTURES = tuple(_METADATA)
MOVIE = ".gif"


def has_picture(paths: Iterable[Path] | None) -> bool:
    return any(path.suffix.lower() in (*PICTURES, MOVIE) for path in paths or ())


def drawing(name: str, *args: object, **options: object) -> Mapping[str, Callable[[Path], None]]:
    """Writers for what the function of this name in `netblocks.plot` draws."""

    def write(path: Path) -> None:
        from netblocks import plot

        suffix = path.suffix.lower()
        figure = require("matplotlib.figure", "plot").Figure((8, 6), layout="constrained")
        getattr(plot, name)(*args, **options, ax=figure.subplots())
        settings: dict[str, Any] = {"dpi": 150, "bbox_inches": "tight", "format": suffix[1:]}
        with (
            require("matplotlib", "plot").rc_context({"svg.hashsalt": "netblocks"}),
            written_whole(path, binary=True) as file,
        ):
            figure.savefig(file, metadata=_METADATA[suffix], **settings)

    return dict.fromkeys(PICTURES, write)


def animation(*args: Any, **options: Any) -> Mapping[str, Callable[[Path], None]]:
    """A writer for `netblocks.plot.animate`."""

    def write(path: Path) -> None:
        from netblocks import plot

        figure = require("matplotlib.figure", "plot").Figure((6, 5), layout="constrained")
        with TemporaryDirectory() as folder, written_whole(path, binary=True) as file:
            draft = Path(folder, f"draft{MOVIE}")  # matplotlib writes a movie only to a path
            plot.animate(*args, **options, ax=figure.subplots()).save(draft)
            file.write(draft.read_bytes())

    return {MOVIE: write}
