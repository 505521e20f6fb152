"""The CBC program behind PuLP. Builds differ in tolerances and in the digits printed, so it is asked."""

import importlib.metadata
import math
import re
import shutil
import subprocess
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from iipref.crosscheck.protocol import Precision
from oracles.inputs import bad_option, limit_option

DIGITS_WRITTEN = 13
"""The significant digits that PuLP keeps in an MPS file."""

_COMPLAINT = re.compile(r"match|unrecognized|illegal|possible options|was provided for", re.I)
_CURRENT = re.compile(r"current ([-+\d.e]+)>")
_SAMPLE = (
    "Maximize\n third + long\nSubject To\n a: 3 third <= 1\n b: long <= 1234567891\nGeneral\n long\nEnd\n"
)


class CbcProgram:
    """The first CBC that runs on this machine: PuLP's own, then that of cbcbox, then one on the PATH."""

    def __init__(self, pulp: Any) -> None:
        bundled = getattr(getattr(pulp, "PULP_CBC_CMD", None), "pulp_cbc_path", None)
        offered = [bundled, pulp.COIN_CMD().path, "cbc"]
        paths = [found for path in offered if path and (found := shutil.which(path))]
        if not paths:
            raise ModuleNotFoundError("PuLP has no CBC")
        failures = []
        for self.path in dict.fromkeys(paths):
            try:
                self.digits_of_fractions, self.digits_of_integers = self._digits_printed()
                return
            except OSError as error:
                failures.append(error.strerror or str(error))
        raise OSError(f"its CBC program cannot run here ({failures[0]}); put one that can on the PATH")

    def version(self) -> str:
        if "cbcbox" in self.path:
            return f"cbcbox {importlib.metadata.version('cbcbox')}"
        found = re.search(r"Version: *(\d\S*)", self._say())
        return found[1] if found else "devel"

    def check_options(self, options: Mapping[str, str]) -> None:
        """CBC would go on without a word to us, and the user would take the option for tried."""
        for key, text in options.items():
            if len(key) >= 3 and "seconds".startswith(key.lstrip("-").lower()):  # Any beginning will do.
                raise limit_option(key)
            if len(f"{key} {text}".split()) != 2 or _COMPLAINT.search(self._say(f"-{key}", text)):
                raise bad_option(key, text)
            held = _CURRENT.findall(self._say(f"-{key}", text, f"-{key}??"))
            if len(held) == 1 and not _reads_as(text, float(held[0])):
                raise bad_option(key, text)

    def precision(self, settings: Sequence[str]) -> Precision:
        """What it promises under `settings`, each an option and its value."""
        words = [word for setting in settings for word in f"-{setting}".split()]
        usual = {"primalT": 1e-6, "integerT": 1e-6, "dualT": 1e-6, "ratio": 0, "allow": 0, "increment": 1e-4}
        held = _CURRENT.findall(self._say(*words, *(f"-{name}??" for name in usual)))
        # A build that does not tell gets the loosest defaults of those that we know.
        value = dict(zip(usual, map(float, held), strict=True)) if len(held) == len(usual) else usual
        return Precision(
            feasibility=value["primalT"],
            integrality=value["integerT"],
            relative_gap=value["ratio"],
            absolute_gap=max(value["allow"], value["increment"]),
            digits=DIGITS_WRITTEN,
            unsure_when_unbounded=True,
            optimality=value["dualT"],
            digits_printed=min(self.digits_of_fractions, self.digits_of_integers),
        )

    def _digits_printed(self) -> tuple[int, int]:
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "sample.lp").write_text(_SAMPLE)
            self._say("sample.lp", "-solve", "-solution", "sample.sol", folder=folder)
            solution = Path(folder, "sample.sol")
            text = solution.read_text() if solution.exists() else ""
        third = re.search(r"third +0\.(3+)", text)
        if third is None:
            raise OSError("it fails on a problem of two variables")
        digits = len(third[1])
        return digits, max(digits, DIGITS_WRITTEN) if re.search("long +1234567891", text) else digits

    def _say(self, *arguments: str, folder: str | None = None) -> str:
        run = subprocess.run(
            [self.path, *arguments, "-quit"],
            cwd=folder,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            errors="replace",
        )
        return re.sub(r"(?m)^ *(command line|args).*", "", run.stdout + run.stderr)


def _reads_as(text: str, held: float) -> bool:
    """CBC shows six digits of what it holds."""
    try:
        return math.isclose(float(text), held, rel_tol=1e-5)
    except ValueError:
        return False
