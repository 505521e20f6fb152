"""Our own records on disk: JSON that names its format and version, and is checked as it is read."""

import json
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from iipref import files
from iipref.errors import InputError

_Record = TypeVar("_Record")


class Format(NamedTuple):
    file_name: str
    version: int

    @property
    def tag(self) -> str:
        return f"iipref-{self.file_name.removesuffix('.json')}"

    def save(self, folder: Path, content: Mapping[str, Any]) -> None:
        document = {"format": self.tag, "version": self.version, **content}
        files.write_atomically(folder / self.file_name, json.dumps(document, indent=1) + "\n")

    def load(self, folder: Path, build: Callable[[dict[str, Any]], _Record]) -> _Record:
        """`build` may fail in any of the usual ways on a damaged record."""
        path = folder / self.file_name
        text = files.read_text(path)
        try:
            document = json.loads(text)
            tag, version = document.pop("format"), document.pop("version")
            if tag == self.tag and version <= self.version:
                return build(document)
        except (ArithmeticError, AttributeError, LookupError, RecursionError, TypeError, ValueError) as error:
            raise InputError(f"{path}: the record is damaged ({type(error).__name__}: {error})") from None
        cause = "a newer iipref wrote it" if tag == self.tag else f"this is not an {self.tag} record"
        raise InputError(f"{path}: {cause}")


def typed(kind: type[_Record], value: object) -> _Record:
    if not isinstance(value, kind):
        raise TypeError(f"expected {kind.__name__}, not {type(value).__name__}")
    return value


FINDING = Format("finding.json", 1)
CAMPAIGN = Format("campaign.json", 2)
KNOWN_FAULTS = Format("known-faults.json", 1)
FINDING_PROBLEM = "problem.json"
