"""Choosing the reader, files as they are really saved, and damaged files."""

import bz2
import gc
import gzip
import io
import lzma
import random
import re
import subprocess
import sys
import warnings

import pytest

import iipref
from iipref import InputError, Problem
from iipref.formats import dumps, is_model_file, read_solution
from tests.formats import test_json, test_lp_reader, test_mps_reader, test_solutions, test_writing

SAMPLES = {
    suffix: (module.MODEL.replace("cap", "größe"), module.PROBLEM.replace(row_names=["größe"]))
    for suffix, module in [("mps", test_mps_reader), ("lp", test_lp_reader)]
}
SAMPLES["json"] = (
    test_json.MODEL.replace('"c"', '"variables": ["größe", "x2"], "c"'),
    test_json.PROBLEM.replace(variables=["größe", "x2"]),
)
SAVINGS = {
    "utf-8-sig": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "utf-16-le": lambda text: text.encode("utf-16-le"),
    "utf-16-be": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "carriage returns": lambda text: text.replace("\n", "\r").encode(),
    "blank lines": lambda text: ("\n \n" + text.replace("\n", " \n\n").rstrip()).encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
    "bz2": lambda text: bz2.compress(text.encode("utf-16")),
    "xz": lambda text: lzma.compress(text.encode()),
}


@pytest.mark.parametrize("suffix", SAMPLES)
class TestEachFormat:
    @pytest.mark.parametrize("saving", SAVINGS)
    def test_as_really_saved(self, load, suffix, saving):
        text, problem = SAMPLES[suffix]
        assert load(SAVINGS[saving](text), name=f"MODEL.{suffix.upper()}") == problem

    def test_in_a_code_page(self, load, suffix):
        text, problem = SAMPLES[suffix]
        assert load(text.encode("cp1252"), "read as Windows-1252") == problem

    def test_misnamed(self, load, suffix):
        text, problem = SAMPLES[suffix]
        assert load(text, name="model.mps") == load(text, name="model.txt") == problem

    def test_from_standard_input(self, monkeypatch, suffix):
        text, problem = SAMPLES[suffix]
        for stream in (io.TextIOWrapper(io.BytesIO(gzip.compress(text.encode()))), io.StringIO(text)):
            monkeypatch.setattr(sys, "stdin", stream)
            assert iipref.read("-") == problem

    @pytest.mark.parametrize("packing", [".gz", ".BZ2", ".xz"])
    def test_written_packed(self, tmp_path, suffix, packing):
        path, problem = tmp_path / f"model.{suffix}{packing}", SAMPLES[suffix][1]
        iipref.write(problem, path)
        assert path.read_bytes().startswith({".gz": b"\x1f\x8b", ".BZ2": b"BZh", ".xz": b"\xfd7z"}[packing])
        assert iipref.read(path) == problem


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (" \n", "line 1: the file is empty"),
        ("\n\nhello", "line 3: this is not a model in JSON, MPS or LP form"),
        ("* only a comment", "line 1: this is not a model"),
        ("% proof\nVER 1.0", "line 2: this is a certificate, not a model"),
    ],
)
def test_what_is_no_model(load, text, message):
    with pytest.raises(InputError, match=message):
        load(text)


def test_model_names():
    assert all(map(is_model_file, ["a.json", "A.MPS", "a.b.lp.xz"]))
    assert not any(map(is_model_file, ["a.gz", "lp", "a.vipr", "a.mps.zip"]))


def test_lines_are_counted_across_blocks(load):
    with pytest.raises(InputError, match="line 3009: the file is cut off"):
        load(("\\" + "-" * 999 + "\n") * 3000 + test_lp_reader.MODEL.removesuffix("End\n"))


def test_reading_leaves_the_collector_as_it_was(load):
    with pytest.raises(InputError):
        load("{")
    assert gc.isenabled()
    gc.disable()
    try:
        load(test_json.MODEL)
        assert not gc.isenabled()
    finally:
        gc.enable()


def test_only_the_needed_reader_is_imported(tmp_path):
    iipref.write(Problem([1]), tmp_path / "model.json")
    script = "import iipref, sys; iipref.read(sys.argv[1]); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script, tmp_path / "model.json"], text=True)
    assert re.findall(r"\w+\.(?:reader|writer)\b|gzip|difflib", loaded) == ["json.reader"]


NOISE = ["", "9" * 5000, *'\n-²[]{}":,*$\\\x85=', "1e30", "1e400", "-inf", '"inf"', "nan", "null", "true"]
NOISE += ["[[]]", "End", "RANGES", "FR", "free", "'MARKER'"]


def damaged(text, generator):
    words = re.findall(r"[\w.]+|\s+|.", text)
    for _ in range(generator.randint(1, 3)):
        start = generator.randrange(len(words))
        words[start : start + generator.choice([0, 1, 1, 1, 5])] = [
            generator.choice(generator.choice([words, NOISE]))
        ]
    return "".join(words)


def fuzz(seed, count, folder):
    """The number of damaged files that were read. Any error but our own escapes."""
    generator = random.Random(seed)
    notable = test_writing.awkward_problem(generator).replace(
        variables=["a b", "x", "y", "z"], row_names=None
    )
    models = [text for text, _ in SAMPLES.values()] + [dumps(notable, suffix) for suffix in SAMPLES]
    solutions = [getattr(test_solutions, name) for name in ("CBC", "HIGHS", "HIGHS_TABLE", "SCIP")] + [
        "x 1\nv2 2"
    ]
    path, read = folder / "damaged.lp", 0
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", iipref.InputWarning)
        for text in generator.choices(models + solutions, k=count):
            path.write_text(damaged(text, generator), encoding="utf-8")
            try:
                iipref.read(path) if text in models else read_solution(path, test_solutions.PROBLEM)
            except InputError as error:
                assert re.match(r".*damaged\.lp, line \d+: .{1,300}$", str(error))  # noqa: PT017
            else:
                read += 1
    return read


def test_a_damaged_file_ends_in_a_result_or_our_own_error(tmp_path):
    assert 100 < fuzz(0, 1500, tmp_path) < 1200
