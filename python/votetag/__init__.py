"""Tags text by voting constraints, and runs Constraint Grammars.

>>> Tagger().tag(["The", "dog", "is", "here"])
[('The', 'DT'), ('dog', 'NN'), ('is', 'VBZ'), ('here', 'RB')]
"""

from ._native import Error, Grammar, Tagger, Word, __version__, cross_validate, train

__all__ = ["Error", "Grammar", "Tagger", "Word", "__version__", "cross_validate", "train"]
