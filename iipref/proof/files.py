"""Certificates on disk: VIPR 1.0, and our own format for unboundedness, which VIPR cannot state."""

import dataclasses

from iipref import files
from iipref.errors import InputError
from iipref.proof.checker.certificate import Certificate

MAX_BYTES = 4096 * files.MIB


def write_certificate(certificate: Certificate, path: files.Path) -> None:
    """Write the file whole or not at all, packed if its name ends in .gz, .bz2 or .xz."""
    from iipref.proof.vipr import writer

    if not isinstance(certificate, Certificate):
        raise InputError(f"expected a certificate, not {type(certificate).__name__}")
    files.write_atomically(path, writer.lines(certificate))


def read_certificate(path: files.Path) -> Certificate:
    """Read a certificate, ours or another solver's, for `verify` to check.

    One that is cut short, garbled or unfinished raises `ProofError`. Any other bad file raises `InputError`.
    """
    certificate = stream_certificate(path)
    return dataclasses.replace(certificate, steps=tuple(certificate.steps))


def stream_certificate(path: files.Path) -> Certificate:
    """As `read_certificate`, for one check: the steps are read as they are needed, and then forgotten."""
    from iipref.proof.vipr import reader

    return reader.parse(files.read_pieces(path, MAX_BYTES), files.display_name(path))
