"""Archives: the one place that unpacks. Sizes are checked first."""

import io
import lzma
import zipfile
import zlib

from phasehop import limits
from phasehop.readers.content import damaged_if

ZIP = b"PK\x03\x04"
# zipfile raises RuntimeError for a password, and NotImplementedError, which is one, for an unknown method.
ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, RuntimeError, ValueError)


def require_unpacked_size(size: int) -> None:
    limits.require("the unpacked size in bytes", size, limits.FILE_BYTES)


def zip_names(data: bytes) -> list[str]:
    """The names of a zip archive's members, if their declared sizes are within the limit."""
    with damaged_if(ZIP_ERRORS, "zip archive"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = archive.infolist()
    require_unpacked_size(sum(member.file_size for member in members))
    return [member.filename for member in members]


def zip_member(data: bytes, name: str) -> bytes:
    with damaged_if(ZIP_ERRORS, "zip archive"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        return archive.read(name)
