from collections.abc import Iterable, Mapping, Sequence
from os import PathLike
from typing import Any, Literal, TypeAlias, TypedDict, final, type_check_only

from typing_extensions import Unpack

__all__ = ["Error", "Grammar", "Tagger", "Word", "__version__", "cross_validate", "train"]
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
class Change(TypedDict):
    token: int
    reading: int

@type_check_only
class Rival(TypedDict):
    changes: list[Change]
    lexical: int
    votes: list[RuleVote]

@type_check_only
class ExplainedToken(TypedDict):
    form: str
    margin: int | None
    readings: list[ExplainedReading]
    rival: Rival | None

@type_check_only
class Explanation(TypedDict):
    score: int
    tokens: list[ExplainedToken]

@type_check_only
class Report(TypedDict):
    gold: str
    tokens: int
    sentences: int
    system: str
    accuracy: float | None
    systems: list[dict[str, Any]]
    comparisons: list[dict[str, Any]]
    rules: list[dict[str, Any]]
    columns: list[dict[str, Any]]

@type_check_only
class _MoreOptions(TypedDict, total=False):
    top: str | None
    lexicon_from: _Paths | None
    silver: _Paths | None
    vectors: _Path | None
    max_rules: int | None
    templates: _Path | None
    fit_written: bool
    format: str | None
    encoding: str | None

@type_check_only
class _TrainingOptions(_MoreOptions, total=False):
    method: Literal["learned", "kgram"]
    column: str
    rules: _Paths | None
    readings: _Path | None
    grammar: _Path | None
    hybrid: _Hybrid | None

class Error(ValueError): ...

@final
class Word:
    @property
    def form(self) -> str: ...
    @property
    def tag(self) -> str: ...
    @property
    def lemma(self) -> str | None: ...
    @property
    def upos(self) -> str | None: ...
    @property
    def xpos(self) -> str | None: ...
    @property
    def feats(self) -> dict[str, str] | None: ...
    @property
    def start(self) -> int | None: ...
    @property
    def end(self) -> int | None: ...
    @property
    def margin(self) -> int | None: ...
    @property
    def others(self) -> list[tuple[str, int | None]]: ...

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
        column: str | None = None,
        margins: bool = False,
        within: int | None = None,
    ) -> Tagger: ...
    @property
    def hybrid(self) -> _Hybrid | None: ...
    def tag(self, tokens: Iterable[str]) -> list[tuple[str, str]]: ...
    def tag_sents(self, sentences: Iterable[Iterable[str]]) -> list[list[tuple[str, str]]]: ...
    def tag_text(self, text: str) -> list[list[tuple[str, str]]]: ...
    def analyse(self, tokens: Iterable[str]) -> list[Word]: ...
    def analyse_text(self, text: str) -> list[list[Word]]: ...
    def tag_stream(self, stream: str, format: str) -> str: ...
    def explain(self, tokens: Iterable[str]) -> Explanation: ...
    def accuracy(self, gold: Iterable[Iterable[Sequence[str]]]) -> float: ...
    def evaluate(
        self,
        gold: _Path,
        *,
        raw: bool = False,
        readings: _Path | None = None,
        systems: Mapping[str, _Path] | None = None,
        format: str | None = None,
        encoding: str | None = None,
    ) -> Report: ...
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
    **options: Unpack[_MoreOptions],
) -> Tagger: ...
def cross_validate(gold: _Path, folds: int = 10, **options: Unpack[_TrainingOptions]) -> Report: ...
