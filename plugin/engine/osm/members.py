"""What GDAL's OSM driver does not tell: the ids of ways' nodes, and the roles in relations."""

from __future__ import annotations

import zlib
from array import array
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, BinaryIO
from xml.parsers import expat

import numpy as np
from numpy.typing import NDArray

from ... import _core
from ..errors import FileError
from ..feedback import Feedback
from ..table import Table

_MOST_BLOCK_BYTES = 32 << 20  # the limit of the PBF format
_CHUNK_BYTES = 1 << 20


@dataclass
class Relation:
    id: int
    tags: dict[str, str] = field(default_factory=dict)
    members: list[tuple[str, str, int]] = field(default_factory=list)  # role, type and id

    def refs(self, role: str, kind: str) -> list[int]:
        return [member[2] for member in self.members if member[:2] == (role, kind)]


@dataclass(frozen=True)
class Members:
    way: NDArray[Any]  # an id for each node of each highway, in the order of the file
    node: NDArray[Any]
    restrictions: list[Relation]


def read_members(path: Path, feedback: Feedback, *, is_xml: bool) -> Members:
    size = path.stat().st_size
    try:
        with path.open("rb") as file:
            return _XmlReader().read(file, size, feedback) if is_xml else _pbf(file, size, feedback)
    except (expat.ExpatError, zlib.error, LookupError, ValueError, OverflowError) as error:
        raise FileError(
            f'"{path}" is damaged or cut short ({error}). Download or export it again.'
        ) from None


class _XmlReader:
    def __init__(self) -> None:
        self._ways, self._nodes = array("q"), array("q")
        self._restrictions: list[Relation] = []
        self._element, self._id = "", 0
        self._relation = Relation(0)
        self._refs: list[int] = []
        self._is_road = False

    def read(self, file: BinaryIO, size: int, feedback: Feedback) -> Members:
        parser = expat.ParserCreate()
        parser.StartElementHandler = self._start
        while chunk := file.read(_CHUNK_BYTES):
            feedback.check(file.tell() / size)
            parser.Parse(chunk)
        parser.Parse(b"", True)
        self._finish_element()
        return Members(np.array(self._ways), np.array(self._nodes), self._restrictions)

    def _start(self, name: str, values: dict[str, str]) -> None:
        if name == "nd" and self._element == "way":
            self._refs.append(int(values["ref"]))
        elif name == "tag" and self._element == "relation":
            self._relation.tags[values["k"]] = values["v"]
        elif name == "tag":
            self._is_road |= values["k"] == "highway"
        elif name == "member":
            member = values.get("role", ""), values["type"], int(values["ref"])
            self._relation.members.append(member)
        elif name in ("node", "way", "relation"):
            self._finish_element()
            self._element, self._id, self._is_road = name, int(values["id"]), False
            if name == "relation":
                self._relation = Relation(self._id)

    def _finish_element(self) -> None:
        if self._element == "way" and self._is_road:
            self._ways.extend([self._id] * len(self._refs))
            self._nodes.extend(self._refs)
        elif self._element == "relation" and any(
            key.startswith("restriction") for key in self._relation.tags
        ):
            self._restrictions.append(self._relation)
        self._refs.clear()


def _pbf(file: BinaryIO, size: int, feedback: Feedback) -> Members:
    ways, nodes = [np.zeros(0, np.int64)], [np.zeros(0, np.int64)]
    relations: dict[int, Relation] = {}
    for block in _blocks(file):
        feedback.check(file.tell() / size)
        roads, parts = map(Table, _core.osm_block(file.name, block, feedback))
        ways.append(roads["way"])
        nodes.append(roads["node"])
        for number, part, ref, key, value in zip(*(parts[name].tolist() for name in parts.fields)):
            relation = relations.setdefault(number, Relation(number))
            if part == "tag":
                relation.tags[key.decode(errors="replace")] = value.decode(errors="replace")
            else:
                relation.members.append((key.decode(errors="replace"), part, ref))
    return Members(np.concatenate(ways), np.concatenate(nodes), list(relations.values()))


def _blocks(file: BinaryIO) -> Iterator[bytes]:
    """Field numbers are those of BlobHeader and Blob in fileformat.proto."""
    while prefix := file.read(4):
        header = _message(file, int.from_bytes(prefix, "big"))
        blob = _message(file, header[3])
        if header[1] != b"OSMData":
            continue
        if 1 in blob:
            yield blob[1]
            continue
        unpacker = zlib.decompressobj()
        block = unpacker.decompress(blob.get(3, b""), _MOST_BLOCK_BYTES)
        if not unpacker.eof:
            raise ValueError("a block is too large, or not packed with zlib")
        yield block


def _message(file: BinaryIO, size: object) -> dict[int, Any]:
    """A Protocol Buffers message of integers and bytes."""
    if not isinstance(size, int) or size > _MOST_BLOCK_BYTES or len(data := file.read(size)) < size:
        raise ValueError("a block is incomplete")
    fields: dict[int, Any] = {}
    at = 0
    while at < size:
        key, at = _integer(data, at)
        value, at = _integer(data, at)
        fields[key >> 3], at = (data[at : at + value], at + value) if key & 7 else (value, at)
    return fields


def _integer(data: bytes, at: int) -> tuple[int, int]:
    value = 0
    for count, byte in enumerate(data[at : at + 10]):
        value |= (byte & 127) << 7 * count
        if byte < 128:
            return value, at + count + 1
    raise ValueError("a number is incomplete")
