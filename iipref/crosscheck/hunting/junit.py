"""A campaign as a JUnit file: a test case for each solver, and a failing one for each group of findings."""

import re
from collections.abc import Sequence
from pathlib import Path
from xml.etree import ElementTree

from iipref import files
from iipref.crosscheck.hunting.findings import Finding
from iipref.crosscheck.hunting.ledger import Ledger

_NOT_IN_XML = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


def write(path: Path, ledger: Ledger, groups: Sequence[Sequence[Finding]]) -> None:
    suite = ElementTree.Element("testsuite", name="iipref fuzz", time=f"{ledger.seconds:.3f}")
    for solver, outcomes in ledger.outcomes.items():
        case = ElementTree.SubElement(suite, "testcase", classname=solver, name="gives answers")
        if not ledger.has_answered(solver):
            ElementTree.SubElement(
                case, "skipped", message=ledger.complaints.get(solver, "no answer in time")
            )
        counts = ", ".join(f"{outcome}: {count}" for outcome, count in sorted(outcomes.items()))
        ElementTree.SubElement(case, "system-out").text = counts
    for group in groups:
        best = group[0]
        case = ElementTree.SubElement(suite, "testcase", classname=best.solver, name=best.group)
        message = f"answered {best.answer}, but the truth is {best.truth}"
        failure = ElementTree.SubElement(case, "failure", type=best.kind, message=message)
        failure.text = "\n".join(f"{finding.name}/report.md" for finding in group)
    totals = {
        "tests": len(suite),
        "failures": len(groups),
        "errors": 0,
        "skipped": len(suite.findall("*/skipped")),
    }
    suite.attrib |= {key: str(total) for key, total in totals.items()}
    root = ElementTree.Element("testsuites", suite.attrib)
    root.append(suite)
    ElementTree.indent(root)
    text = _NOT_IN_XML.sub("\ufffd", ElementTree.tostring(root, encoding="unicode"))
    files.write_atomically(path, f'<?xml version="1.0" encoding="utf-8"?>\n{text}\n')
