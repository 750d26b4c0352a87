"""Runs random grammars on random text with votetag and with VISL CG-3, and prints each difference, made small.

    cg_agreement.py VOTETAG [--cases N] [--seed N] [--family NAME]... [--peer VISLCG3]...
    cg_agreement.py VOTETAG --known

With several peers, a case counts only where they agree with each other. Exits 1 if any output differs.

The random grammars keep clear of the known differences from CG-3 1.3.9. `--known` runs a small grammar for each.
"""

from __future__ import annotations

import argparse
import itertools
import random
import re
import resource
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from measure import print_table

HEADING = """DELIMITERS = "<.>" ; SOFT-DELIMITERS = "<w0>" ;
LIST A = a b ; LIST B = c (d e) "l1" ; LIST G = m f (a e) ; LIST M = @x @y ; LIST F = a d ^c ;
SET C = A - B OR (f) ; SET D = A OR (c) OR (m) ; SET H = G OR D ; SET E = A ^ (m) OR B ;
TEMPLATE one = 1 A LINK 1 B ; TEMPLATE two = (-1 (c)) OR (1C A) ; TEMPLATE row = [A, (c)] ;
"""
# Seconds. CG-3 can hang in the middle of a crash, where it takes no CPU time.
PATIENCE = 5
TAGS = ["a", "b", "c", "d", "e", "f", "m"]


@dataclass(frozen=True)
class Case:
    """A rule is its pieces, of which those that start with a blank can be left out. A cohort is its lines."""

    rules: list[list[str]]
    cohorts: list[list[str]]
    flags: list[str]

    def grammar(self) -> str:
        return "".join(" ".join(piece.strip() for piece in rule) + "\n" for rule in self.rules)

    def text(self) -> str:
        return "".join(line + "\n" for cohort in self.cohorts for line in cohort)

    def smaller(self) -> Iterator[Case]:
        for at, rule in enumerate(self.rules):
            yield replace(self, rules=self.rules[:at] + self.rules[at + 1 :])
            for piece in (piece for piece, text in enumerate(rule) if text.startswith(" ")):
                yield replace(self, rules=[*self.rules[:at], rule[:piece] + rule[piece + 1 :], *self.rules[at + 1 :]])
        for at in range(len(self.flags)):
            yield replace(self, flags=self.flags[:at] + self.flags[at + 1 :])
        for size in (32, 16, 8, 4, 1):
            for at in range(0, len(self.cohorts) if size < len(self.cohorts) <= 12 * size else 0, size):
                yield replace(self, cohorts=self.cohorts[:at] + self.cohorts[at + size :])
        for at, cohort in enumerate(self.cohorts if len(self.cohorts) <= 8 else []):
            for line in range(1, len(cohort) if len(cohort) > 2 else 0):
                shorter = cohort[:line] + cohort[line + 1 :]
                yield replace(self, cohorts=[*self.cohorts[:at], shorter, *self.cohorts[at + 1 :]])


def small(grammar: str, text: str, *flags: str) -> Case:
    """In `text`, `|` parts the cohorts, `/` starts a reading, and `//` a sub-reading. Each starts with its lemma."""
    text = re.sub(r" (/+)(\w+)", lambda start: "\n" + "\t" * len(start[1]) + f'"{start[2]}"', text)
    return Case([[grammar]], [re.sub(r"^\w+", r'"<\g<0>>"', it).split("\n") for it in text.split(" | ")], list(flags))


# Where a fault is CG-3's, the grammar has two rules that mean the same, or two cohorts that are alike, and it treats
# them differently. docs/cg.md describes each.
KNOWN = {
    "twins": small("", "w /l2 b a c //l1 m /l2 m a c //l1 b"),
    "remembered sets": small("ADD (x) (a) (0/1 (m)) ; ADD (y) (a) (0 (m)) ; ADD (z) (a) (0/1 (m)) ;", "w /l a //k m"),
    "other readings": small("ADD (x) (n) (0 (e)) ; ADD (y) (e) (0t (e)) ; ADD (z) (n) (0 (e)) ;", "w /l e /m n"),
    "all parts": small("ADD SUB:1 (x) (m) ; REMOVE SUB:* (c) ;", "w /l c //k f /l d //k m"),
    "templates": small(
        "ADD (x) A (1 A LINK 1 (c) LINK 1* T:two) ; ADD (y) A (T:row LINK 1* T:two) ;",
        "w /l b | w /l b | w /l c | w /l a",
    ),
    "splitting": small('SPLITCOHORT ("<x>" "x" n "<y>" "y" n) (a) ;', "w /l a | w /l a"),
    "removing": small('ADDCOHORT ("<x>" "x" *) BEFORE (a) ; REMCOHORT (b) ;', "w /l a b"),
    "variables": small(
        "SECTION\nSETVARIABLE (u) (1) (b) ; REMOVE (e) ;\n"
        "REMOVE (a) (0 (VAR:u)) (0 (VAR:v)) ; SETVARIABLE (v) (1) (b) ;",
        "w /l a /l b /l e",
    ),
    "jumping": small("SECTION\nJUMP (END) (a) ; REMOVE (b) ;\nSECTION\nREMOVE (c) ;", "w /l a /l b /l c"),
    "unsafe IFF": small("IFF UNSAFE (a) (0 (b)) ;", "w /l a b /l c | w /l a"),
    "mapping tags": small("ADD (@x) (a) ; ADD (n) (a) ;", "w /l a"),
    "SUBSTITUTE (*)": small("SUBSTITUTE (*) (z) (n) - (z) ;", "w /l n"),
    "trace of DELIMIT": small("DELIMIT (a) ;", "w /l a | w /l b", "--trace"),
    "trace of APPEND": small('APPEND ("x" n) (a) ;', "w /l a", "--trace"),
    "trace of SUB": small("SELECT SUB:1 (a) ;", "w /l m /l m //k a", "--trace"),
    "trace of MOVE": small("REMCOHORT (b) ; MOVE (a) AFTER (1 (c)) ;", "w /l a | w /l b | w /l c", "--trace"),
}


class Generator:
    """Each family adds one part of the language to SELECT and REMOVE with plain tests."""

    FAMILIES = ("plain", "windows", "parts", "patterns", "unifiers", "templates", "marks", "tags", "buffers", "cohorts",
                "trees", "relations", "flow", "parentheses")  # fmt: skip

    def __init__(self, family: str, seed: int) -> None:
        self.family, self.random = family, random.Random(f"{family}{seed}")
        self.serial = itertools.count()
        self.has_templates = True

    def pick(self, *choices: str) -> str:
        return self.random.choice(choices)

    def maybe(self, odds: float, *choices: str) -> str:
        return self.pick(*choices) if self.random.random() < odds else ""

    def during(self, family: str, odds: float, *choices: str) -> str:
        return self.maybe(odds, *choices) if self.family == family else ""

    def operand(self) -> str:
        return (
            self.during("patterns", 0.6, '("l[12]"r)', '("<W1>"i)', "(<W>3>)", "(<W=MAX>)", "(<W<=2> a)",
                        "(/^[a-c]$/r)", '("<w(.)>"r)', '("L.*"ri)', "(<W=MIN>)", '(".*"r)', '("<.*2>"r c)')
            or self.during("unifiers", 0.6, "$$G", "$$G", "&&D", "$$A", "$$G + A", "$$D", "$$H")
            or self.during("tags", 0.3, "M", "(@x)", "(@y)", "(n)")
            or self.during("parentheses", 0.2, "_LEFT_", "_RIGHT_", "_ENCL_", "_PAREN_")
            or self.during("marks", 0.15, "_TARGET_", "_MARK_")
            or self.during("flow", 0.2, "(VAR:v)", "(VAR:v=1)")
            or self.maybe(0.1, "(*)", "(>>>)", "(<<<)", '("<w1>")', '("l2")', "(a c)")
            or self.maybe(0.5, "A", "B", "C", "D", "E", "F", "G")
            or f"({self.pick(*TAGS)})"
        )  # fmt: skip

    def set(self) -> str:
        text = self.operand() + (f" {self.pick('OR', '+', '-')} {self.operand()}" if self.random.random() < 0.2 else "")
        # Known: remembered sets. No two are the same.
        return text + self.during("parts", 1, f" - (s{next(self.serial)})")

    def link(self, may_negate: bool = True) -> str:
        negation = self.maybe(0.3 * may_negate, "NOT ", "NOT ", "NEGATE ")
        if template := self.during("templates", 0.5 * self.has_templates, "T:one", "T:two", "T:row", "or"):
            if template == "or":
                return f"{negation.replace('NOT ', '')}({self.link()}) OR ({self.test()})"
            return negation + template
        if place := self.during("trees", 0.6, "p", "c", "s", "cc", "p*", "c*", "pS", "cS", "lc", "rc", "llc", "rrs"):
            return f"{negation or self.maybe(0.2, 'ALL ', 'NONE ')}{place}{self.maybe(0.2, 'C')} {self.set()}"
        if place := self.during("relations", 0.5, "r:u", "r:v", "r:*", "Cr:u"):
            return f"{negation or self.maybe(0.2, 'ALL ', 'NONE ')}{place} {self.set()}"
        scan = self.maybe(0.45, "*", "*", "**")
        position = (
            self.pick("-2", "-1", "-1", "0", "1", "1", "2") + scan + self.maybe(0.3, "C")
            + self.during("windows", 0.6, "W", "<", ">", "@")
            + self.during("marks", 0.6, "X", "x", "O", "o", "S" if scan else "X")
            + self.during("buffers", 0.5, "D", "d", "I")
            + self.during("parts", 0.6, "/1", "/-1", "/*", "/2")
        )  # fmt: skip
        barrier = self.maybe(0.5, " BARRIER ", " CBARRIER ") if scan else ""
        return f"{negation}{position} {self.set()}{barrier and barrier + self.set()}"

    def test(self) -> str:
        return " LINK ".join(self.link() for _ in range(self.random.choice([1, 1, 1, 2, 2, 3])))

    def rule_test(self) -> str:
        position = self.during("templates", 0.3, "-1", "2", "1*", "-1**")
        # Known: templates. One with a position is the only one in its test.
        self.has_templates = not position
        if not position:
            return self.test()
        template = f"{self.maybe(0.3, 'NOT ', 'NEGATE ')}{position} {self.pick('T:one', 'T:two', 'T:row')}"
        after = self.maybe(0.3 * ("two" not in template), f" LINK {self.link()}")
        return self.maybe(0.3, f"{self.link()} LINK ") + template + after

    def tests(self) -> list[str]:
        return [f" ({self.rule_test()})" for _ in range(self.random.choice([0, 1, 1, 1, 2, 2]))]

    def rule(self) -> list[str]:
        head = (
            self.during("tags", 0.75, "MAP (@x)", "MAP (@y @z)", "ADD (@y)", "ADD (n @x)", "ADD (n)", "MAP (n)",
                        "SUBSTITUTE (a) (n)", "SUBSTITUTE (c d) (n @z)", "SUBSTITUTE (@x) (*)", "REPLACE (n c)",
                        "MAP M", "UNMAP",
                        'APPEND ("new" n)', "COPY (n)", "COPY (n) EXCEPT A", 'SUBSTITUTE ("l1") ("l2")', "UNMAP UNSAFE")
            or self.during("parts", 0.4, "SELECT SUB:1", "REMOVE SUB:-1", "REMOVE SUB:*", "ADD SUB:1 (n)",
                           "SUBSTITUTE SUB:1 (a) (n)", "MAP SUB:-1 (@x)")
            or self.during("patterns", 0.3, "ADD (<$1>v)", 'SUBSTITUTE ("l(.)"r) ("%Uk$1"v)')
            or self.during("unifiers", 0.2, "ADD $$G", "ADD &&D")
            or self.during("buffers", 0.6, "REMOVE DELAYED", "SELECT DELAYED", "REMOVE IGNORED", "RESTORE A", "PROTECT",
                           "RESTORE DELAYED (*)", "UNPROTECT", "REMOVE UNSAFE", "SELECT LOOKDELETED")
            or self.during("cohorts", 0.7, 'ADDCOHORT ("<new>" "new" n) AFTER', 'ADDCOHORT ("<new>" "new" *) BEFORE',
                           "REMCOHORT", "MOVE", "SWITCH", "DELIMIT", 'MERGECOHORTS ("<new>" "new" n)',
                           'SPLITCOHORT ("<x>" "x" n "<y>" "y" *)')
            or self.during("trees", 0.7, "SETPARENT", "SETPARENT", "SETCHILD", "SETPARENT NEAREST", "REMCOHORT")
            or self.during("relations", 0.7, "ADDRELATION (u)", "SETRELATION (u)", "ADDRELATIONS (u) (v)",
                           "REMRELATION (u)")
            or self.during("flow", 0.5, "SETVARIABLE (v) (1)", "SETVARIABLE (v) (2)", "REMVARIABLE (v)", "JUMP (END)")
            or self.during("parentheses", 0.4, "SELECT ENCL_INNER", "REMOVE ENCL_OUTER", "REMOVE ENCL_FINAL")
            or self.maybe(0.05, "IFF")
            or self.pick("SELECT", "REMOVE")
        )  # fmt: skip
        far = {"MOVE": self.pick("BEFORE", "AFTER"), "SWITCH": "WITH", "MERGECOHORTS": "WITH"}.get(head.split()[0])
        far = "TO" if re.match("SETPARENT|SETCHILD|...RELATION", head) else far
        target = self.operand() if self.family in ("marks", "flow") else self.set()
        if head == "ADD (<$1>v)":
            target = f'("<w(.)>"r) + {self.pick("A", "B")}'
        elif head in ("ADD $$G", "ADD &&D"):
            target = head[4:]
        # Known: splitting, which is asked only of a window's last cohort; and removing, after `*` has copied that one.
        last = ["(0 (<<<))"] if head.startswith("SPLITCOHORT") else ["(NOT 0 (<<<))"] if "*) BEFORE" in head else []
        return [
            self.maybe(0.05, ' "<w1>"', ' "<w1>"', ' "l1"', ' "<w[12]>"r'),
            head,
            target,
            *last,
            # CG-3 crashes now and then when a test follows an arc to a cohort that its own rule has just removed.
            *([] if (head, self.family) == ("REMCOHORT", "trees") else self.tests()),
            *([far, f"({self.link(False)})"] if far else []),
            ";",
        ]

    def reading(self) -> str:
        tags = self.random.sample(TAGS, self.random.randint(1, 3))
        tags += [self.during("patterns", 0.7, "<W:1>", "<W:2>", "<W:5>"), self.during("tags", 0.1, "@x", "@y @z")]
        # Known: twins. No two parts are the same.
        tags += [self.during("parts", 1, f"r{next(self.serial)}")]
        return f'"l{self.random.randint(1, 4)}" {" ".join(filter(None, tags))}'

    def cohort(self) -> list[str]:
        lines = ['"<.>"' if self.random.random() < 0.15 else f'"<w{self.random.randint(0, 4)}>"']
        for _ in range(self.random.choice([1, 1, 2, 2, 3, 4])):
            depth = self.random.choice([1, 1, 2, 3]) if self.family == "parts" else 1
            lines.append("\n".join("\t" * (level + 1) + self.reading() for level in range(depth)))
        return lines

    def case(self) -> Case:
        rules = [['PARENTHESES = ("<w1>" "<w2>") ;']] if self.family == "parentheses" else []
        if self.family == "trees":
            rules += [["SETPARENT A TO (1* B) ;"], ["SETPARENT (*) - A TO (0* G) ;"]]
        if self.family == "relations":
            rules += [["ADDRELATIONS (u) (v) A TO (1* B) ;"]]
        for _ in range(self.random.randint(1, 5)):
            rule = self.rule()
            # Rules that add or move things may never stop in a section.
            repeats = self.family not in ("cohorts", "tags", "patterns", "parts", "buffers", "unifiers")
            if "VARIABLE" in rule[1] or "SUB:*" in rule[1]:
                # Known: variables, all parts. These rules come first.
                rules.insert(0, rule)
            elif rule[1] == "REMCOHORT" and repeats:
                # In a section CG-3 now and then tries other rules again after it; see docs/cg.md.
                rules.insert(rules.index(["SECTION"]) if ["SECTION"] in rules else len(rules), rule)
            else:
                rules += [["SECTION"], rule] if repeats and self.random.random() < 0.4 else [rule]
        heads = " ".join(rule[1] for rule in rules if len(rule) > 1)
        if "JUMP" in heads:
            # Known: jumping. There is always a rule to land on.
            rules = [rule for rule in rules if rule != ["SECTION"]] + [["REMOVE (*) (0 (never)) ;"]]
        # Known: the traces.
        moves_removed = re.search("MOVE |SWITCH|MERGE", heads.replace("REMOVE", "") + " ") and "COHORT" in heads
        may_trace = not (moves_removed or re.search("DELIMIT|APPEND|SELECT SUB:1", heads))
        flags = [
            self.maybe(0.7 * may_trace, "--trace"),
            self.maybe(0.1, "--unsafe", "--single-run", "--sections 1", "--no-pass-origin", "--split-mappings"),
            self.during("windows", 0.5, "--num-windows 1", "--soft-limit 4", "--hard-limit 6", "--always-span"),
        ]
        # Known: unsafe IFF.
        flags = [flag for flag in flags if flag != "--unsafe" or "IFF" not in heads]
        return Case(rules, [self.cohort() for _ in range(96)], list(filter(None, flags)))


def limit_time() -> None:
    """CG-3 never stops on some grammars. A limit on CPU time does not depend on the machine's load."""
    resource.setrlimit(resource.RLIMIT_CPU, (1, 1))
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))


def run(command: Sequence[str], case: Case) -> list[str] | None:
    """The lines of the output that are not blank, or None if the program fails or does not stop."""
    with tempfile.NamedTemporaryFile("w", suffix=".cg3") as grammar:
        grammar.write(HEADING + case.grammar())
        grammar.flush()
        flags, patience = " ".join(case.flags).split(), PATIENCE if len(command) == 1 else None
        try:
            done = subprocess.run([*command, "-g", grammar.name, *flags], input=case.text(), capture_output=True,
                                  text=True, timeout=patience, check=True, preexec_fn=limit_time)  # fmt: skip
        except subprocess.SubprocessError:
            return None
    # CG-3 gives up on a loop with a warning, where votetag stops with an error.
    if "Endless loop" in done.stderr:
        return None
    return [line for line in done.stdout.splitlines() if line.strip()]


def with_mappings_last(lines: list[str] | None) -> list[str] | None:
    """Known: mapping tags. They come after the other tags, and before the trace."""

    def rank(tag: str) -> int:
        return 1 if tag.startswith("@") else 2 if re.match(r"[A-Z]+:", tag) else 0

    return lines and [" ".join(sorted(line.split(" "), key=rank)) if " @" in line else line for line in lines]


def show(title: str, case: Case, peer: str, ours: Sequence[str]) -> None:
    print(f"== {title} {' '.join(case.flags)}\n{case.grammar()}", end="")
    for name, lines in (("input", case.text().splitlines()), ("peer", run([peer], case)), ("ours", run(ours, case))):
        print(f"{name:6}", " ".join(["failed"] if lines is None else lines).replace("\t", "/"), flush=True)


def shrink(case: Case, differs: Callable[[Case], bool]) -> Case:
    while smaller := next(filter(differs, case.smaller()), None):
        case = smaller
    return case


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("votetag", type=Path)
    parser.add_argument("--cases", type=int, default=100, help="for each family")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--family", action="append", choices=Generator.FAMILIES)
    parser.add_argument("--peer", action="append")
    parser.add_argument("--show", type=int, default=2, help="how many differences to print for each family")
    parser.add_argument("--known", action="store_true", help="show the known differences; exits 1 if one is gone")
    options = parser.parse_args()
    ours, (peer, *others) = [str(options.votetag.resolve()), "cg", "run"], options.peer or ["vislcg3"]
    if options.known:
        for name, case in KNOWN.items():
            show(name, case, peer, ours)
        gone = [name for name, case in KNOWN.items() if run(ours, case) in (None, run([peer], case))]
        sys.exit(f"no longer a difference: {', '.join(gone)}" if gone else 0)

    unanswered: Counter[str] = Counter()

    def differs(case: Case, family: str = "") -> bool:
        expected = run([peer], case)
        unanswered[family] += expected is None
        if expected is None or with_mappings_last(expected) == run(ours, case):
            return False
        # A peer that crashes now and then is asked again.
        return all(run([other], case) == expected for other in (peer, peer, *others))

    rows = []
    for family in options.family or Generator.FAMILIES:
        cases = [Generator(family, options.seed + number).case() for number in range(options.cases)]
        different = [case for case in cases if differs(case, family)]
        for case in (shrink(case, differs) for case in different[: options.show]):
            show(family, case, peer, ours)
        rows.append((family, len(cases) - unanswered[family], len(different)))
    print_table(("family", "grammars that the peer ran", "different"), rows)
    sys.exit(any(count == 0 or different > 0 for _, count, different in rows))


if __name__ == "__main__":
    main()
