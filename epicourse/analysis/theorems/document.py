"""The claims about a model, as Markdown for a notebook and as a LaTeX document."""

import re
import unicodedata
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

import sympy as sp

from ...core import checks
from ...core.report import Report, escape, table

TITLES = {
    "positive": "Positivity",
    "bounded": "Boundedness",
    "free local": "Local stability of the disease-free equilibrium",
    "free global": "Global stability of the disease-free equilibrium",
    "endemic exists": "Existence of the endemic equilibrium",
    "endemic local": "Local stability of the endemic equilibrium",
    "endemic global": "Global stability of the endemic equilibrium",
}
HEADINGS = {
    "proved": ("Theorem", "Proof"),
    "refuted": ("Refuted claim", "Counterexample"),
    "undecided": ("Undecided claim", "What was tried"),
}
PREAMBLE = r"""\documentclass{article}
\usepackage{amsmath, amssymb, amsthm, graphicx}
\setcounter{MaxMatrixCols}{20}
\newtheorem{proved}{Theorem}
\newtheorem{refuted}[proved]{Refuted claim}
\newtheorem{undecided}[proved]{Undecided claim}
% A displayed formula, made smaller if it is wider than the page.
\newcommand{\fitted}[1]{\sbox0{$\displaystyle #1$}%
  \[\ifdim\wd0>\linewidth\resizebox{\linewidth}{!}{\usebox0}\else\usebox0\fi\]}
\begin{document}"""
SPECIAL = {character: "\\" + character for character in "&%#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "$": r"\mbox{\char36}",
    "–": "--",
    "é": r"\'e",
}


@dataclass(frozen=True, repr=False, eq=False)
class Claim(Report):
    """One claim of :func:`analyse`.

    Attributes
    ----------
    verdict
        "proved", "refuted" or "undecided".
    statement, working
        The claim; and the paragraphs of its proof, its counterexample or what was tried.
    parameters, point
        For a refuted claim, the values at which it fails.
    """

    name: str
    verdict: str
    statement: str
    working: tuple[str, ...]
    parameters: dict[str, float] | None = None
    point: dict[str, float] | None = None

    def _markdown(self) -> str:
        kind, opening = HEADINGS[self.verdict]
        ending = " ∎" if self.verdict == "proved" else ""
        body = "\n\n".join(self.working)
        gap = "\n\n" if body.startswith("$$") else " "
        head = f"> **{kind} ({TITLES[self.name]}).** {self.statement}"
        return f"{head}\n\n**{opening}.**{gap}{body}{ending}"


@dataclass(frozen=True, repr=False, eq=False)
class Analysis(Report, Mapping[str, Claim]):
    """The result of :func:`analyse`. Look a :class:`Claim` up by name, as in ``["free global"]``.

    Attributes
    ----------
    disease_free, endemic
        For each state, its value at the equilibrium as a formula; ``None`` if none was found.
    r0
        The basic reproduction number as a formula, or ``None``.
    setting
        The paragraphs that state the model, the hypotheses and the notation.
    """

    name: str
    setting: tuple[str, ...]
    claims: dict[str, Claim] = field(default_factory=dict)
    disease_free: dict[str, sp.Expr] | None = None
    endemic: dict[str, sp.Expr] | None = None
    r0: sp.Expr | None = None

    def __getitem__(self, name: str) -> Claim:
        return self.claims[checks.one_of(name, self.claims, "a claim of this analysis")]

    def __contains__(self, name: object) -> bool:
        return name in self.claims

    def __iter__(self) -> Iterator[str]:
        return iter(self.claims)

    def __len__(self) -> int:
        return len(self.claims)

    def _markdown(self) -> str:
        verdicts = table(["claim", "verdict"], [(f"`{k}`", c.verdict) for k, c in self.items()])
        title = f"**Analysis of {escape(self.name or 'the model')}**"
        return "\n\n".join(
            [title, verdicts, *self.setting, *(c._markdown() for c in self.values())]
        )

    def to_latex(self) -> str:
        """Return the analysis as a whole LaTeX document, which ``pdflatex`` compiles."""
        lines = [PREAMBLE, rf"\section*{{Analysis of {_text(self.name or 'the model')}}}"]
        lines.append(_paragraphs(self.setting))
        for claim in self.values():
            kind, opening = claim.verdict, HEADINGS[claim.verdict][1]
            title, body = TITLES[claim.name], _paragraphs(claim.working)
            lines.append(f"\\begin{{{kind}}}[{title}]\n{_latex(claim.statement)}\n\\end{{{kind}}}")
            if kind == "proved":
                lines.append(f"\\begin{{proof}}\n{body}\n\\end{{proof}}")
            else:
                lines.append(rf"\noindent\emph{{{opening}.}} {body}")
        return "\n\n".join([*lines, "\\end{document}\n"])


def _paragraphs(paragraphs: tuple[str, ...]) -> str:
    text = _latex("\n\n".join(paragraphs))
    return re.sub(r"\n\n(?=\\fitted)|(?<=\}%)\n\n", "\n", text)


def _latex(markdown: str) -> str:
    """Convert our own Markdown, which holds only mathematics, code and bold text."""
    pieces = []
    for piece in re.split(r"(\$\$.*?\$\$|\$.*?\$|`.*?`|\*\*.*?\*\*)", markdown, flags=re.DOTALL):
        if piece.startswith("$$"):
            pieces.append(rf"\fitted{{{_ascii(piece[2:-2])}}}%")
        elif piece.startswith("$"):
            pieces.append(_ascii(piece))
        elif piece.startswith("`"):
            pieces.append(rf"\texttt{{{_text(piece[1:-1])}}}")
        elif piece.startswith("**"):
            pieces.append(rf"\emph{{{_text(piece[2:-2])}}}")
        else:
            pieces.append(_text(piece))
    return "".join(pieces)


def _text(text: str) -> str:
    return _ascii("".join(SPECIAL.get(character, character) for character in text))


def _ascii(text: str) -> str:
    """Spell out what ``pdflatex`` has no font for: Greek by name, other letters without accents."""

    def spelt(match: re.Match[str]) -> str:
        words = unicodedata.name(match[0], "").split()
        if words[:1] == ["GREEK"] and len(words) == 4:
            name = words[3].lower().replace("lamda", "lambda")
            name = name.capitalize() if words[1] == "CAPITAL" else name
            return rf"\ensuremath{{{sp.latex(sp.Symbol(name))}}}"
        if words[:1] == ["LATIN"] and len(words) > 3 and len(words[3]) == 1:
            return words[3] if words[1] == "CAPITAL" else words[3].lower()
        plain = unicodedata.normalize("NFKD", match[0])
        return plain if plain.isascii() and plain.isalnum() else rf"\mbox{{[U+{ord(match[0]):X}]}}"

    return re.sub(r"[^\x00-\x7f]", spelt, text)
