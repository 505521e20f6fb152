"""What a solver claims by the words of its status."""

import re

from iipref.formats.solutions.solution import Status, Stop

_NO_POINT = "no point"
# What people's scripts save is any library's word, such as "HighsModelStatus.kInfeasible" or "INF_OR_UNBD".
# The first pattern that is found decides.
_SCRIPT_WORDS = {
    r"no (\w+ )?solution|not? ?(solved|found|feasible)|unsolved|no incumbent": _NO_POINT,
    r"undefined|unknown|not ?set|error|fail|invalid|abnormal": _NO_POINT,
    r"gap|optimal.*tol": "gap",
    r"limit|time|stop|(sub|non|not|near|nearly|almost|local|locally).?optim": "limit",
    r"\b(not?|unprove[dn])\b.*optim": "limit",
    r"inf.?or.?unb|dual.?infeasible": "infeasible or unbounded",
    r"optimal|optimum": "optimal",
    r"infeasible.*unbounded|unbounded.*infeasible": "infeasible or unbounded",
    r"infeasible": "infeasible",
    r"unbounded": "unbounded",
    r"feasible": "feasible",
    r"^([-+.\d]*|none|true|ok|solved|done|complete.*|finished|converged|.*\bsuccess.*)$": "",
}


def claim_of(words: str, has_point: bool) -> tuple[Status, Stop]:
    """What a solver's own wording claims. With no words, a point comes with no claim.

    >>> claim_of("Optimal (within gap tolerance)", True), claim_of("Time limit reached", False)
    (('feasible', 'gap'), ('unknown', ''))
    """
    words = words.lower()
    if "infeasible" in words:
        return "infeasible-or-unbounded" if "unbounded" in words else "infeasible", ""
    if "unbounded" in words:
        return "unbounded", ""
    if not has_point or words == _NO_POINT:
        return "unknown", ""
    if "gap" in words:
        return "feasible", "gap"
    if words.startswith(("optimal", "empty")):
        return "optimal", ""
    return "feasible", "limit" if words else ""


def script_words(text: str) -> str:
    """A status that someone's own script saved, in the words that `claim_of` takes.

    A bare code, or a word of success, says as much as no status. Any other word that we do not know, such as
    "interrupted", is no claim that the point is optimal.

    >>> [script_words(text) for text in ("TerminationCondition.optimal", "FEASIBLE", "2")]
    ['optimal', 'feasible', '']
    """
    text = text.lower().replace("_", " ").strip()
    return next((words for pattern, words in _SCRIPT_WORDS.items() if re.search(pattern, text)), "limit")
