"""What is to be checked: a model with the solutions given for it, from Python or from files."""

import warnings
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from iipref import files, formats
from iipref.errors import InputError, InputWarning
from iipref.formats import Model, Solution

# What is often kept beside solutions under the same stem. JSON may be either a model or a solution.
_NOT_SOLUTIONS = {".lp", ".mps", ".fmps", ".freemps", ".vipr", ".log", ".md", ".png", ".svg", ".py", ".bas"}


class Case(NamedTuple):
    title: str
    model: Model
    solutions: Sequence[tuple[str, Solution]] = ()
    """Each under the name of its line. One of the status "unknown" has its `form` say why."""


class Unread(NamedTuple):
    """A case that could not be checked."""

    title: str
    message: str


def no_solution(why: str) -> tuple[str, Solution]:
    return "solution", Solution("unknown", form=why)


def with_solutions(title: str, model: Model, solutions: Mapping[str, Solution], sense_given: bool) -> Case:
    """`solutions` are by where they came from, which names their lines if there are several."""
    named = []
    for origin, solution in solutions.items():
        if solution.sense not in (None, model.problem.sense) and not sense_given:
            raise InputError(
                f"{origin}: the solver says that it {solution.sense}imised, but {title} is read as a "
                f"{model.problem.sense}imisation; say which is meant with --sense"
            )
        if solution.status == "unknown":
            solution = no_solution("it holds no point and no verdict")[1]
        named.append((origin if len(solutions) > 1 else "solution", solution))
    return Case(title, model, named)


def read_cases(
    models: Mapping[str, Path], solutions: Sequence[Path] | Path, sense: str | None
) -> Iterator[Case | Unread]:
    """`models` are by title. `solutions` are the files for the only model, or a folder with those for all."""
    folder = solutions if isinstance(solutions, Path) else None
    paired = _pair(list(models.values()), folder) if folder else {}
    taken = {path.resolve() for paths in paired.values() for path in paths}
    for title, path in models.items():
        if path.resolve() in taken:
            continue
        given = paired[path] if isinstance(solutions, Path) else solutions
        try:
            model = formats.read_model(str(path), sense=sense)
            read = {str(each): formats.read_solution(str(each), model.problem) for each in given}
            if not folder and {each.status for each in read.values()} == {"unknown"}:
                raise InputError(
                    f"{given[0]}: it holds no point and no verdict, so there is nothing to judge"
                )
            case = with_solutions(title, model, read, sense is not None)
        except InputError as error:
            named = any(files.display_name(str(each)) in str(error) for each in (path, *given))
            yield Unread(title, str(error) if named else f"{path}: {error}")
        else:
            missing = [no_solution(f"{folder} has no file for it")]
            yield case._replace(solutions=missing) if folder and not given else case


def _pair(models: Sequence[Path], folder: Path) -> dict[Path, list[Path]]:
    """By stem. If models in several folders share one, a solution goes to those whose path is most alike."""
    by_stem = defaultdict(list)
    for model in models:
        by_stem[files.stem(model)].append(model)
    paired: dict[Path, list[Path]] = {model: [] for model in models}
    listed, strays = {model.resolve() for model in models}, []
    for path in sorted(folder.rglob("*")):
        hidden = any(part.startswith(".") for part in path.relative_to(folder).parts)
        if hidden or not path.is_file() or files.suffix(path) in _NOT_SOLUTIONS:
            continue
        owners = [model for model in by_stem[files.stem(path)] if model.resolve() != path.resolve()]
        if path.resolve() in listed and (not owners or _is_model(path)):
            continue
        likeness = {model: _shared_folders(model, path) for model in owners}
        for model in owners:
            paired[model] += [path] * (likeness[model] == max(likeness.values()))
        strays += [path] * (not owners)
    if not any(paired.values()):
        raise InputError(f"{folder}: no file in it has the stem of a model, as plan.sol has for plan.mps")
    if strays and models[1:]:
        more = f" or for {len(strays) - 1:,} more" if strays[1:] else ""
        warnings.warn(f"there is no model for {strays[0]}{more}", InputWarning, stacklevel=2)
    return paired


def _shared_folders(one: Path, other: Path) -> int:
    pairs = zip(reversed(one.resolve().parent.parts), reversed(other.resolve().parent.parts), strict=False)
    return [*(mine == theirs for mine, theirs in pairs), False].index(False)


def _is_model(path: Path) -> bool:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            formats.read_model(path)
    except InputError:
        return False
    return True
