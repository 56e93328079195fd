"""A domain's document, with the files that it names."""
import codecs
import json
import os
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from .errors import InputError
from .v1 import common_pb2

# A document may come from anyone, so it can make us send only what is plainly of the kind that it names.
_STEP, _MESH = b"ISO-10303-21", b"$MeshFormat"
_TWO_NUMBERS = rb"""(?:^|[\r\n,;\t|])[ "]*[-+(]*[\d.][\d.,eE+-]*[ \w"]*[,;\t| ][ "]*(?:[-+(]|\xe2\x88\x92)*\.?\d"""
_TABLE = (_TWO_NUMBERS, "a CSV file with rows of numbers")
_KINDS = {"mesh": (re.escape(_MESH), "a Gmsh .msh file"), "cad": (_STEP, "a STEP file"), "table": _TABLE,
          "points": _TABLE, "parts": (rb"""(?i)\b(?:ends|parts)["']?\s*:""", "a domain file with 'ends' or 'parts'"),
          "touchstone": (_TWO_NUMBERS, "a Touchstone file")}
_TOUCHSTONE = re.compile(r"(?i).*\.(s\d+p|ts)")
_MOST_PARTS = 256
_MOST_FILE_BYTES = 64 << 20
_MARKS = ((codecs.BOM_UTF32_LE, "utf-32"), (codecs.BOM_UTF32_BE, "utf-32"), (codecs.BOM_UTF16_LE, "utf-16"),
          (codecs.BOM_UTF16_BE, "utf-16"))


def _plain(value: object) -> object:
    """What JSON has for a value that it does not know."""
    if isinstance(value, complex):
        return f"{value.real:.17g}{value.imag:+.17g}i"
    if isinstance(value, (np.ndarray, np.generic)):
        return value.tolist()
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Mapping):
        return dict(value)
    raise InputError(f"a domain cannot hold a {type(value).__name__}: {value!r}")


def _as_json(document: Mapping[str, Any]) -> str:
    """With a line for each key and for each item of a list, so that the line of an error says where it is."""
    def line(value: object) -> str:
        return json.dumps(value, default=_plain, ensure_ascii=False)

    def lines(value: object) -> str:
        return "[\n  " + ",\n  ".join(map(line, value)) + "]" if isinstance(value, (list, tuple)) else line(value)

    return "{" + ",\n ".join(f"{line(key)}: {lines(value)}" for key, value in document.items()) + "}\n"


def _named_files(node: Any, key: str, seen: set[tuple[int, str]]) -> Iterator[tuple[str, str]]:
    """Each file's kind and name. `node` stands under `key`."""
    if (id(node), key) in seen:
        return
    seen.add((id(node), key))
    if isinstance(node, yaml.SequenceNode):
        for item in node.value:
            yield from _named_files(item, key if key in _KINDS else "", seen)
    elif isinstance(node, yaml.MappingNode):
        for name, value in node.value:
            inner = name.value.lower() if isinstance(name, yaml.ScalarNode) else ""
            if inner == "file" and key in _KINDS and isinstance(value, yaml.ScalarNode) and value.value:
                yield "touchstone" if key == "parts" and _TOUCHSTONE.fullmatch(value.value) else key, value.value
            yield from _named_files(value, key if inner == "<<" else inner, seen)


def _read(path: Path, kind: str) -> bytes:
    mark, description = _KINDS[kind]
    if not path.is_file():
        raise InputError(f"cannot read {path}: it is not a file, and should be {description}")
    if path.stat().st_size > _MOST_FILE_BYTES:
        raise InputError(f"{path} is too large: the limit max_request_bytes is {_MOST_FILE_BYTES}")
    content = path.read_bytes()
    if not re.search(mark, content.replace(b"\0", b"")):  # UTF-16 has a zero in every other byte.
        raise InputError(f"{path} is not {description}")
    return content


class Domain:
    """A waveguide, as a dict with the keys of a domain file, or as the text of one.

    The files that it names are read now, from `folder`, unless `attachments` has their bytes. For the `file` of a
    part, `attachments` may have a Domain or a dict instead.
    """

    def __init__(self, document: Mapping[str, Any] | str | bytes, *, folder: "str | os.PathLike[str]" = ".",
                 attachments: "Mapping[str, bytes | Domain | Mapping[str, Any]] | None" = None,
                 label: str = "") -> None:
        text = _as_json(document) if isinstance(document, Mapping) else document
        self._message = common_pb2.Domain(document=text.encode() if isinstance(text, str) else text, label=label)
        self._attach(Path(folder), attachments or {}, [], [])

    def _attach(self, folder: Path, given: "Mapping[str, bytes | Domain | Mapping[str, Any]]", within: list[Path],
                parts: list[Path]) -> None:
        """`within` has the files of the systems that it lies in, and `parts` every part that has been read."""
        for kind, name in self._files():
            content = given[name] if name in given else _read(folder / name, kind)
            if kind == "parts":
                part = content if isinstance(content, Domain) else self._part(content, folder / name, within, parts)
                self._message.parts.add(name=name, domain=part.message())
            elif not isinstance(content, bytes):
                raise InputError(f"the attachment {name!r} must be bytes")
            elif kind == "mesh":
                self._message.mesh_file = content
            else:
                self._message.attachments.add(name=name, content=content)

    @staticmethod
    def _part(content: bytes | Mapping[str, Any], path: Path, within: list[Path], parts: list[Path]) -> "Domain":
        if path.resolve() in within:
            cycle = " → ".join(file.name for file in [*within[within.index(path.resolve()):], path])
            raise InputError(f"a cycle of files: each of {cycle} is a part of the one before")
        parts.append(path)
        if len(parts) > _MOST_PARTS:
            raise InputError(f"the parts pass the limit max_parts of {_MOST_PARTS}")
        part = Domain(b"", label=path.name.encode(errors="replace").decode())
        part._message.document = content if isinstance(content, bytes) else _as_json(content).encode()
        part._attach(path.parent, {}, [*within, path.resolve()], parts)
        return part

    @classmethod
    def load(cls, path: "str | os.PathLike[str]") -> "Domain":
        """Reads a domain file. The files that it names are relative to it."""
        file = Path(path).expanduser()
        content = file.read_bytes()
        if content.lstrip().startswith(_STEP):
            raise InputError(f"{file} is a STEP file, not a domain; name it in one: "
                             + repr({"unit": "m", "body": [{"cad": {"file": str(file)}}], "ends": []}))
        is_mesh = content.startswith(_MESH)
        domain = cls(b"" if is_mesh else content, folder=file.parent, label=file.name.encode(errors="replace").decode())
        if is_mesh:
            domain._message.mesh_file = content  # The server refuses it with a document that names its groups.
        return domain

    @classmethod
    def stored(cls, model_id: str) -> "Domain":
        """A model that the server has already, by its id."""
        domain = cls(b"")
        domain._message.model_id = model_id
        return domain

    @property
    def text(self) -> str:
        """The document."""
        content: bytes = self._message.document
        encoding = next((name for mark, name in _MARKS if content.startswith(mark)), "utf-8-sig")
        return content.decode(encoding, errors="replace").replace("\0", "")

    def _files(self) -> list[tuple[str, str]]:
        if "file" not in self.text.lower():
            return []
        try:
            # The server allows tabs and no-break spaces in more places than PyYAML does.
            text = re.sub("[\t\xa0]", " ", self.text)
            root = yaml.compose(text, yaml.BaseLoader)  # type: ignore[no-untyped-call]
            return sorted(set(_named_files(root, "", set())))
        except (yaml.YAMLError, RecursionError):
            return []  # The server says what is wrong with it.

    def message(self) -> Any:
        """As the API has it."""
        return self._message

    def located(self, problem: str) -> str:
        """An error's message with the name of the file, or else with the line that it speaks of."""
        found = re.match(r"line (\d+)", problem)
        if not found:
            return problem
        if self._message.label:
            return f"{self._message.label}: {problem}"
        line = "".join(self.text.split("\n")[int(found[1]) - 1:][:1]).strip()
        return f"{problem}\n    {line:.200}"

    def __repr__(self) -> str:
        if self._message.model_id:
            return f"Domain.stored({self._message.model_id!r})"
        return f"<Domain {self._message.label or 'from text'}, of {len(self.text.splitlines())} lines>"


def as_domain(given: "Domain | Mapping[str, Any] | str | os.PathLike[str]") -> Domain:
    """A dict is a document, and text is a file's path."""
    if isinstance(given, Domain):
        return given
    return Domain(given) if isinstance(given, Mapping) else Domain.load(given)
