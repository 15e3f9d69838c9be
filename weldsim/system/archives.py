"""NumPy's ``.npz`` files, written and read without a copy of their large arrays in memory."""

import math
import mmap
import os
import struct
import zipfile
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy

from weldsim.system.blocks import bytes_of, is_large
from weldsim.system.files import atomic_path

#: The fixed part of the header before each member of a zip file. It ends with the lengths of the rest.
_HEADER = struct.Struct("<26xHH")
#: The bytes of the extra record that holds 64-bit sizes, and the number of the one that holds only padding.
_ZIP64, _PADDING = 20, 0xD935
#: Bytes read at a time to verify an array.
_CHUNK = 2**14


def write_archive(path: Path, arrays: Mapping[str, Any]) -> None:
    """Write what ``numpy.savez`` would, atomically, with each array aligned so that it can be mapped."""
    with atomic_path(path) as scratch, open(scratch, "wb") as file, zipfile.ZipFile(file, "w") as archive:
        for name, value in arrays.items():
            array, entry = np.asarray(value, order="C"), zipfile.ZipInfo(f"{name}.npy")
            spare = -(file.tell() + _HEADER.size + len(entry.filename.encode()) + 4 + _ZIP64) % 16
            entry.extra = struct.pack(f"<HH{spare}x", _PADDING, spare)
            with archive.open(entry, "w", force_zip64=True) as member:
                npy.write_array_header_1_0(member, npy.header_data_from_array_1_0(array))
                member.write(bytes_of(array))


def read_archive(path: Path, *, verify: bool = True, writable: bool = False) -> dict[str, Any]:
    """The arrays by name. Large ones are mapped, if they are aligned and not compressed.

    ``verify`` reads through those too, so that damage raises ``zipfile.BadZipFile``. ``writable`` allows
    changes to them that do not reach the file, which the system may refuse for a file larger than its memory.
    """
    arrays = {}
    with open(path, "rb") as file, zipfile.ZipFile(file) as archive:

        @cache
        def mapped() -> mmap.mmap:
            return mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_COPY if writable else mmap.ACCESS_READ)

        for entry in archive.infolist():
            name = entry.filename.removesuffix(".npy")
            with archive.open(entry) as member:
                if layout := _layout(file, entry, member):
                    shape, dtype, start = layout
                    arrays[name] = np.frombuffer(mapped(), dtype, math.prod(shape), start).reshape(shape)
                    while verify and member.read(_CHUNK):
                        pass
                else:
                    member.seek(0)
                    arrays[name] = npy.read_array(member)
    return arrays


def _layout(
    file: IO[bytes], entry: zipfile.ZipInfo, member: IO[bytes]
) -> tuple[tuple[int, ...], np.dtype[Any], int] | None:
    """The shape, the type and the offset of a large array that lies in the file as it would in memory."""
    if entry.compress_type != zipfile.ZIP_STORED or npy.read_magic(member) != (1, 0):
        return None
    shape, by_columns, dtype = npy.read_array_header_1_0(member)
    header = _HEADER.unpack(os.pread(file.fileno(), _HEADER.size, entry.header_offset))
    start = entry.header_offset + _HEADER.size + sum(header) + member.tell()
    return (
        (shape, dtype, start) if is_large(shape) and not by_columns and not start % dtype.alignment else None
    )
