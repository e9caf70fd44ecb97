"""The container of all recording files: blocks of JSON and plain arrays, each with a checksum."""

import json
import math
import struct
import zlib
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

Arrays = dict[str, NDArray[Any]]

_MARK = b"EVAC"
# The mark, the lengths of the text and of the arrays, and their checksums.
_HEAD = struct.Struct("<4sIQII")
PLAIN_KINDS = "biufU"


class Damaged(ValueError):
    """The bytes are not what a writer left."""


@dataclass(frozen=True)
class Block:
    """A block's JSON, and where its arrays lie."""

    facts: dict[str, Any]
    start: int
    end: int
    checksum: int


def write_block(file: BinaryIO, facts: Mapping[str, Any], arrays: Arrays, *, deflate: bool = False) -> None:
    listed = [(name, array.dtype.str, array.shape) for name, array in arrays.items()]
    data = b"".join([array.tobytes() for array in arrays.values()])
    if deflate:
        data = zlib.compress(data, 1)
    text = json.dumps({**facts, "arrays": listed, "deflated": deflate}, separators=(",", ":")).encode()
    file.write(_HEAD.pack(_MARK, len(text), len(data), zlib.crc32(text), zlib.crc32(data)) + text)
    file.write(data)


def read_block(file: BinaryIO, offset: int) -> Block:
    """The block that starts at `offset`, without its arrays."""
    size = file.seek(0, 2)
    file.seek(offset)
    head = file.read(_HEAD.size)
    if len(head) < _HEAD.size:
        raise Damaged("it is cut short")
    mark, text_length, data_length, text_checksum, checksum = _HEAD.unpack(head)
    start = offset + _HEAD.size + text_length
    if mark != _MARK:
        raise Damaged("it holds something else")
    if start + data_length > size:
        raise Damaged("it is cut short")
    text = file.read(text_length)
    if zlib.crc32(text) != text_checksum:
        raise Damaged("a checksum is wrong")
    return Block(json.loads(text), start, start + data_length, checksum)


def read_data(file: BinaryIO, block: Block) -> bytes:
    file.seek(block.start)
    data = file.read(block.end - block.start)
    if zlib.crc32(data) != block.checksum:
        raise Damaged("a checksum is wrong")
    return data


def read_arrays(file: BinaryIO, block: Block) -> Arrays:
    data = read_data(file, block)
    if block.facts["deflated"]:
        data = zlib.decompress(data)
    arrays, offset = {}, 0
    for name, code, shape in block.facts["arrays"]:
        dtype = np.dtype(code)
        if dtype.kind not in PLAIN_KINDS:
            raise Damaged(f"'{name}' is not a plain array")
        arrays[name] = np.frombuffer(data, dtype, math.prod(shape), offset).reshape(shape).copy()
        offset += arrays[name].nbytes
    return arrays
