"""Any program as an oracle: we write the model, it writes a solution file. No shell is involved."""

import dataclasses
import os
import re
import shlex
import shutil
import subprocess
import tempfile
import threading
import time
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import IO

from iipref import formats
from iipref.crosscheck.edits import opposite_sense
from iipref.crosscheck.judging.claims import as_answer
from iipref.crosscheck.protocol import Answer, Oracle, Precision
from iipref.errors import InputError
from iipref.exact import shorten
from iipref.parallel.worker import describe_exit
from iipref.problem import Problem

_FORMATS = ("mps", "lp", "json")
_PLACEHOLDER = re.compile(r"\{([^{}]+)\}")
_OUTPUT_KEPT = 1000


class Command(Oracle):
    """A program that reads a model file and writes a solution file."""

    takes_continuous = True

    def __init__(self, command: str, options: Mapping[str, str], tolerance: float, version: str) -> None:
        super().__init__(options)
        self._version = version
        self._folder = os.getcwd()
        try:
            self._words = shlex.split(command)
        except ValueError as error:
            raise InputError(f"--command cannot be split into words: {str(error).lower()}") from None
        named = {name for word in self._words for name in _PLACEHOLDER.findall(word)}
        self._suffixes = [suffix for suffix in _FORMATS if suffix in named]
        if not self._suffixes or "sol" not in named:
            raise InputError(
                "--command needs {mps}, {lp} or {json} for the model, and {sol} for the solution"
            )
        for key in sorted(options.keys() & {*_FORMATS, "sol", "seconds"}):
            source = "--time-limit sets it" if key == "seconds" else "it stands for a file of ours"
            raise InputError(f"{{{key}}} cannot be set by an option: {source}")
        for key in sorted(options.keys() - named):
            raise InputError(f"the option {key} has no place in --command; put {{{key}}} where it belongs")
        for suffix in self._suffixes:  # Each run is a new fork, which is not to pay for these imports.
            formats.dumps(Problem([1]), suffix)
        if shutil.which(self._words[0]) is None:
            raise InputError(f"--command: there is no program {self._words[0]!r} that can be run")
        self.precision = Precision.within(tolerance)
        self._tolerance, self._knows_the_limit = tolerance, "seconds" in named

    def version(self) -> str:
        return self._version

    def solve(self, problem: Problem, time_limit: float) -> Answer:
        with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
            warnings.simplefilter("ignore")
            paths = {suffix: Path(folder, f"model.{suffix}") for suffix in (*self._suffixes, "sol")}
            # Some readers ignore an MPS file's sense, and would be blamed for a dispute over the format.
            flipped = "mps" in paths and problem.sense == "max"
            given = opposite_sense(problem) if flipped else problem
            try:
                for suffix in self._suffixes:
                    formats.write(given if suffix == "mps" else problem, paths[suffix])
            except InputError as error:
                return Answer("out-of-range", detail=str(error))
            values = self.options | {name: str(path) for name, path in paths.items()}
            values["seconds"] = f"{time_limit:g}"
            start = time.monotonic()
            code, last_line = self._run(values)
            cut_short = self._knows_the_limit and time.monotonic() - start >= time_limit
            if code or not paths["sol"].exists():
                cause = describe_exit(code) if code else "it wrote no solution file"
                return Answer("crash", detail=f"{cause}: {last_line}" if last_line else cause)
            try:
                solution = formats.read_solution(paths["sol"], problem, allow_empty=True)
            except InputError as error:
                return Answer("unknown", detail=str(error).replace(f"{folder}{os.sep}", ""))
        answer = dataclasses.replace(as_answer(solution, problem, self._tolerance), model=given)
        # Cut short in preprocessing, CBC says "infeasible". A point is still worth having.
        if cut_short and answer.status != "feasible":
            return dataclasses.replace(answer, status="time-out", detail="it answered only at its limit")
        return answer

    def _run(self, values: Mapping[str, str]) -> tuple[int, str]:
        """The exit code, and the last line of output. The worker sees to the deadline."""
        words = [_PLACEHOLDER.sub(lambda match: values.get(match[1], match[0]), word) for word in self._words]
        process = subprocess.Popen(
            words,
            cwd=self._folder,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
        )
        tail = bytearray()
        # A child of the program may keep the pipe open, so its end cannot be waited for.
        reader = threading.Thread(target=_keep_tail, args=(process.stdout, tail), daemon=True)
        reader.start()
        code = process.wait()
        reader.join(0.1)
        return code, shorten(tail.decode(errors="replace").strip().rpartition("\n")[2], 200)


def _keep_tail(pipe: IO[bytes], tail: bytearray) -> None:
    with pipe:
        while chunk := os.read(pipe.fileno(), 1 << 16):
            tail[:] = (tail + chunk)[-_OUTPUT_KEPT:]
