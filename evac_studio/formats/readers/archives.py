"""The text files in a zip, within the limit on what it may unpack to."""

import io
import zipfile
import zlib

from evac_studio.errors import InputError
from evac_studio.formats.drawing import as_name
from evac_studio.storage.text import MAX_FILE_BYTES, decode

EXPECTED = (
    "A JuPedSim scenario is a zip of one .json and one .wkt file, and IMDF one of .geojson files. "
    "Unpack any other zip first."
)
_SUFFIXES = (".json", ".wkt", ".geojson")


def unpack(content: bytes) -> dict[str, list[str]]:
    """The texts of the files that a plan can be in, by their suffix."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_FILE_BYTES:
                raise InputError(f"it unpacks to more than the limit of {MAX_FILE_BYTES // 2**20} MiB. {EXPECTED}")
            # macOS adds a hidden twin of every file.
            names = [name for name in archive.namelist() if not name.rpartition("/")[2].startswith(".")]
            if "[Content_Types].xml" in names or "mimetype" in names:
                raise InputError("this is an office document. Save people's positions as CSV, and import that.")
            return {
                suffix: [_text(archive, name) for name in names if name.lower().endswith(suffix)]
                for suffix in _SUFFIXES
            }
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError) as error:
        raise InputError(f"the zip is damaged, cut short or locked ({as_name(error)}). Download it again.") from None


def _text(archive: zipfile.ZipFile, name: str) -> str:
    info = archive.getinfo(name)
    # Only this method unpacks in bounded steps, whatever size the zip claims.
    if info.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise InputError("the zip uses an unusual compression. Pack it again with the default method.")
    with archive.open(info) as member:
        return decode(member.read(info.file_size + 1))
