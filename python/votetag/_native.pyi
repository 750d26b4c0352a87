from collections.abc import Iterable, Sequence
from os import PathLike
from typing import Literal, TypeAlias, TypedDict, final, type_check_only

__all__ = ["Error", "Grammar", "Tagger", "__version__", "train"]
__version__: str

_Path: TypeAlias = str | PathLike[str]
_Paths: TypeAlias = _Path | Sequence[_Path]
_Hybrid: TypeAlias = Literal["cg-first", "votes-first", "soft"]

@type_check_only
class RuleVote(TypedDict):
    file: str
    line: int
    rule: str
    vote: int

@type_check_only
class ExplainedReading(TypedDict):
    reading: str
    behind: int | None
    lexical: int
    votes: list[RuleVote]
    total: int

@type_check_only
class ExplainedToken(TypedDict):
    form: str
    margin: int | None
    readings: list[ExplainedReading]

@type_check_only
class Explanation(TypedDict):
    score: int
    tokens: list[ExplainedToken]

class Error(ValueError): ...

@final
class Grammar:
    def __new__(cls, path: _Path) -> Grammar: ...
    @staticmethod
    def parse(source: str) -> Grammar: ...
    def apply(self, stream: str, format: Literal["cg", "apertium"]) -> str: ...

@final
class Tagger:
    def __new__(
        cls,
        model: _Path | None = None,
        *,
        rules: _Paths | None = None,
        grammar: Grammar | _Path | Literal[False] | None = None,
        hybrid: _Hybrid | None = None,
    ) -> Tagger: ...
    @property
    def hybrid(self) -> _Hybrid | None: ...
    def tag(self, tokens: Iterable[str]) -> list[tuple[str, str]]: ...
    def tag_sents(self, sentences: Iterable[Iterable[str]]) -> list[list[tuple[str, str]]]: ...
    def tag_text(self, text: str) -> list[list[tuple[str, str]]]: ...
    def tag_stream(self, stream: str, format: str) -> str: ...
    def explain(self, tokens: Iterable[str]) -> Explanation: ...
    def save(self, path: _Path) -> None: ...

def train(
    corpora: _Paths,
    folder: _Path,
    *,
    method: Literal["learned", "kgram"] = "learned",
    column: str = "xpos",
    rules: _Paths | None = None,
    readings: _Paths | None = None,
    grammar: _Path | None = None,
    hybrid: _Hybrid | None = None,
) -> Tagger: ...
