"""Where the sections of an LP file begin. A keyword opens one only where it cannot be a name."""

from iipref.formats.models.draft import Draft
from iipref.formats.models.lp.tokens import END, RELATIONS, SIGNS, Tokens

# Longer phrases come before their beginnings. A section that the reader does not handle may only be empty.
_PHRASES = {
    tuple(phrase.split()): section
    for section, phrases in {
        "general constraints": "general constraints",
        "rows": "subject to,such that,st,s.t.,st.",
        "bounds": "bounds,bound",
        "general": "general,generals,gen,integer,integers,int",
        "binary": "binary,binaries,bin",
        "semi-continuous variables": "semi - continuous,semis,semi",
        "SOS constraints": "sos",
        "lazy constraints": "lazy constraints",
        "user cuts": "user cuts",
        "piecewise-linear terms": "pwlobj,pwl",
        "end": "end",
    }.items()
    for phrase in phrases.split(",")
}
_KEYWORDS = {phrase[0] for phrase in _PHRASES}


class Sections:
    def __init__(self, tokens: Tokens, draft: Draft) -> None:
        self._tokens, self._draft = tokens, draft
        self.current, self._opened_at = "objective", 0

    def enter(self, section: str, at: int) -> None:
        self.current, self._opened_at = section, at

    def header_at(self, at: int) -> tuple[str, int] | None:
        """The section that begins at this token, if one does, and the index of its first token."""
        tokens, words = self._tokens, self._tokens.words
        word = words[at]
        if word.lower() not in _KEYWORDS:
            return None
        ahead = tuple(each.lower() for each in words[at : at + 3])
        phrase = next((phrase for phrase in _PHRASES if ahead[: len(phrase)] == phrase), ())
        if not phrase or (_PHRASES[phrase] == "rows" and self.current != "objective"):
            return None
        section, after = _PHRASES[phrase], at + len(phrase)
        following = "" if tokens.starts_line(after) else words[after].lower()
        if following == ":":  # A label, unless it is a header that someone has punctuated.
            return (section, after + 1) if section == "rows" else None
        if len(phrase) > 1 or (section == "end" and words[after] == END):
            return section, after
        starts_row = following in SIGNS and self.current == "rows" and tokens.starts_line(at)
        if starts_row or following in (*RELATIONS, "free"):
            return None
        if word in self._draft.columns and self.current != "objective":
            # Only the layout can tell a variable from the keyword that it is named after.
            template = "{} is both a variable and a keyword; it is a variable where it is indented"
            self._draft.source.warn(tokens.line(at), template, word)
            if not tokens.starts_line(at) or tokens.indent(at) > tokens.indent(self._opened_at):
                return None
        return section, after
