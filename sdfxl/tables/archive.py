"""Opening a user's file, with a clear refusal for one that is missing, damaged, locked or too large."""

import io
import zipfile
import zlib
from pathlib import Path

from sdfxl.errors import InputError, LimitError
from sdfxl.limits import MAX_XML_BYTES
from sdfxl.messages import Message

OLE_SIGNATURE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
ZIP_SIGNATURE = b"PK"
_MB, _MAX_FILE_MB = 10**6, 500
_XML_PARTS = (".xml", ".rels", ".vml")


def read_file(path: Path) -> bytes:
    label = str(path)
    try:
        if path.is_dir():
            raise InputError("is a folder; give the name of a file", label)
        if path.stat().st_size > _MAX_FILE_MB * _MB:
            raise _too_large(Message("is larger than the limit of {limit} MB", limit=_MAX_FILE_MB), label)
        with path.open("rb") as file:
            content = file.read(_MAX_FILE_MB * _MB)
    except FileNotFoundError:
        raise InputError("does not exist; check the name and the folder", label) from None
    except OSError as error:
        raise InputError(
            "cannot be read ({reason}); check its permissions, or work on a copy",
            label,
            reason=error.strerror or error,
        ) from None
    if not content.strip():
        raise InputError("is empty; save the tables in it first", label)
    return content


def _too_large(fault: Message, label: str) -> LimitError:
    return LimitError("{fault}; copy the tables to a new workbook, or save them as CSV", label, fault=fault)


def damaged(label: str, detail: object) -> InputError:
    return InputError(
        "is damaged, or is not a workbook ({detail}); open it in Excel or LibreOffice and save it again as "
        ".xlsx",
        label,
        detail=detail if isinstance(detail, Message) else str(detail)[:120],
    )


def encrypted(label: str) -> InputError:
    return InputError("is encrypted with a password; save a copy with no password", label)


def is_encrypted_workbook(content: bytes) -> bool:
    return content.startswith(OLE_SIGNATURE) and "EncryptedPackage".encode("utf-16-le") in content


def open_zip(content: bytes, label: str) -> zipfile.ZipFile:
    """A sound zip file within the size limits, whose XML parts can all be read."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(content))
        parts = archive.infolist()
        if any(part.flag_bits & 1 for part in parts):
            raise encrypted(label)
        # zipfile never unpacks more than a part's declared size, so these sums bound the memory.
        xml = [part for part in parts if part.filename.lower().endswith(_XML_PARTS)]
        if sum(part.file_size for part in xml) > MAX_XML_BYTES:
            fault = Message("unpacks to more than the limit of {limit} MB of XML", limit=MAX_XML_BYTES // _MB)
            raise _too_large(fault, label)
        if sum(part.file_size for part in parts) > 2 * _MAX_FILE_MB * _MB:
            raise _too_large(Message("unpacks to more than {limit} MB", limit=2 * _MAX_FILE_MB), label)
        if broken := archive.testzip():
            raise damaged(label, Message("{part} fails its checksum", part=broken))
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError, RuntimeError) as error:
        raise damaged(label, error) from None
    return archive


def open_workbook(content: bytes, label: str) -> zipfile.ZipFile:
    """An .xlsx or .xlsm file."""
    if not content.strip():
        raise InputError("is empty; save the tables in it first", label)
    if is_encrypted_workbook(content):
        raise encrypted(label)
    other_format = InputError("is not an .xlsx or .xlsm workbook; save it in one of these formats", label)
    if not content.startswith(ZIP_SIGNATURE):
        raise other_format
    archive = open_zip(content, label)
    if "[Content_Types].xml" not in archive.namelist() or "xl/workbook.bin" in archive.namelist():
        raise other_format
    return archive
