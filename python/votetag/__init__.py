"""Tags text by voting constraints, and runs Constraint Grammars.

>>> Tagger().tag(["The", "dog", "is", "here"])
[('The', 'DT'), ('dog', 'NN'), ('is', 'VBZ'), ('here', 'RB')]
"""

from ._native import Error, Grammar, Tagger, __version__, train

__all__ = ["Error", "Grammar", "Tagger", "__version__", "train"]
