"""JUnit files, in the part of the format that the schema of Jenkins's xUnit plugin accepts."""

import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Literal, NamedTuple
from xml.etree import ElementTree

from iipref import files

_NOT_IN_XML = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


class Case(NamedTuple):
    """One test. `message`, `kind` and `text` belong to its outcome, and `output` to the test itself."""

    group: str
    name: str
    outcome: Literal["passed", "failure", "error", "skipped"] = "passed"
    message: str = ""
    kind: str = ""
    text: str = ""
    output: str = ""
    seconds: float | None = None


def write(path: Path, name: str, seconds: float, cases: Sequence[Case]) -> None:
    counts = Counter(case.outcome for case in cases)
    totals = {"tests": len(cases), "failures": counts["failure"], "errors": counts["error"]}
    shared = {"name": name, "time": f"{seconds:.3f}"} | {key: str(total) for key, total in totals.items()}
    root = ElementTree.Element("testsuites", shared)
    # The schema has `skipped` on a suite, but not on the root.
    suite = ElementTree.SubElement(root, "testsuite", shared, skipped=str(counts["skipped"]))
    suite.extend([_element(case) for case in cases])
    ElementTree.indent(root)
    text = _NOT_IN_XML.sub("\ufffd", ElementTree.tostring(root, encoding="unicode"))
    files.write_atomically(path, f'<?xml version="1.0" encoding="utf-8"?>\n{text}\n')


def _element(case: Case) -> ElementTree.Element:
    element = ElementTree.Element("testcase", classname=case.group, name=case.name)
    if case.seconds is not None:
        element.set("time", f"{case.seconds:.3f}")
    if case.outcome != "passed":
        kind = {"type": case.kind} if case.kind else {}
        ElementTree.SubElement(element, case.outcome, kind, message=case.message).text = case.text
    if case.output:
        ElementTree.SubElement(element, "system-out").text = case.output
    return element
