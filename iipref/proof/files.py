"""Certificates on disk: VIPR 1.0, and our own formats for the claims that VIPR cannot state."""

import dataclasses
import re
from collections.abc import Iterator
from itertools import chain
from typing import TYPE_CHECKING

from iipref import files
from iipref.errors import InputError
from iipref.proof.checker.certificate import Certificate

if TYPE_CHECKING:
    from iipref.proof.answers import Answer

MAX_BYTES = 4096 * files.MIB


def write_certificate(certificate: "Certificate | Answer", path: files.Path) -> None:
    """Write the file whole or not at all, packed if its name ends in .gz, .bz2 or .xz."""
    from iipref.proof.answers import Answer
    from iipref.proof.answers import writer as answer_writer
    from iipref.proof.vipr import writer

    if not isinstance(certificate, Certificate | Answer):
        raise InputError(f"expected a certificate, not {type(certificate).__name__}")
    lines = (
        writer.lines(certificate)
        if isinstance(certificate, Certificate)
        else answer_writer.lines(certificate)
    )
    files.write_atomically(path, lines)


def read_certificate(path: files.Path) -> "Certificate | Answer":
    """Read a certificate, ours or another solver's, for `verify` to check.

    One that is cut short, garbled or unfinished raises `ProofError`. Any other bad file raises `InputError`.
    """
    certificate = stream_certificate(path)
    if not isinstance(certificate, Certificate):
        return certificate
    return dataclasses.replace(certificate, steps=tuple(certificate.steps))


def stream_certificate(path: files.Path) -> "Certificate | Answer":
    """As `read_certificate`, for one check: the steps are read as they are needed, and then forgotten."""
    return parse_certificate(files.read_pieces(path, MAX_BYTES), files.display_name(path))


def parse_certificate(pieces: Iterator[str], name: str, forgetful: bool = False) -> "Certificate | Answer":
    """As `stream_certificate`, from the pieces of a text. `vipr.reader.parse` explains `forgetful`."""
    from iipref.proof.answers import CONFLICT_HEADER, POINTS_HEADER
    from iipref.proof.answers import reader as answer_reader
    from iipref.proof.vipr import reader

    head = next(pieces, "")
    if re.match(rf"(?:\s*%.*\n)*\s*(?:{CONFLICT_HEADER}|{POINTS_HEADER})(?!\S)", head):
        return answer_reader.parse(chain([head], pieces), name)
    return reader.parse(chain([head], pieces), name, forgetful)
