"""Zip files, which are also the wrapping of workbooks and KMZ."""

import io
import zipfile
import zlib

from solver.errors import InputError
from solver.reading.decoding import too_large

_MOST_MEMBERS = 5000
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError, OverflowError)


def unzipped(data: bytes, max_bytes: int) -> dict[str, bytes]:
    """Each file by its name. Nothing is written anywhere, and the limit holds for all together."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = [member for member in archive.infolist() if _is_content(member.filename)]
            if sum(member.file_size for member in members) > max_bytes:
                raise too_large(max_bytes)
            if len(members) > _MOST_MEMBERS:
                raise InputError(
                    "invalid_file", "The zip holds too many files. Send only the customers."
                )
            return {member.filename: _unpacked(archive, member) for member in members}
    except InputError:
        raise
    except (*_DAMAGE, NotImplementedError):
        raise InputError("invalid_file", "The zip file is damaged. Send it again.") from None


def _is_content(name: str) -> bool:
    """Not a folder, nor the notes that macOS adds."""
    base = name.rpartition("/")[2]
    return bool(base) and not base.startswith("._") and not name.startswith("__MACOSX/")


def _unpacked(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    # Python bounds the output of only these two methods.
    plain = member.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
    if member.flag_bits & 1 or not plain:
        message = "The zip file is locked, or packed by an unusual method. Zip it plainly."
        raise InputError("invalid_file", message)
    with archive.open(member) as content:
        return content.read(member.file_size + 1)
