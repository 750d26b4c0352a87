#!/usr/bin/env python3
"""What one more rule costs a large grammar, in instructions on one thread, start-up included.

Each kind of rule, each flag and each kind of test is added to the first section of the Spanish grammar, in a rule that
never fires. Its target is any noun, so the engine has to rule it out by its test, whose tag is in no reading.
Valgrind counts the instructions, since so short a run's time can vary by more than a fifth. Exits 1 if a rule changes
the output, or costs more than a fifth.

rules  the kinds of rule
flags  their flags
tests  the kinds of test, and of tag
"""

from __future__ import annotations

import re
import sys
import tempfile
from pathlib import Path

from measure import Arguments, Command, arguments, output, print_table, shared, write

LIMIT = 1.2
PREAMBLE = "LIST CliffSet = (never1 sg) (never2 pl) ;\nTEMPLATE cliff = (1 (never)) OR (2 (never)) ;\n"
NEVER = "(n) IF (1 (never))"

RULES = [
    *(f"{head} {NEVER}" for head in (
        "SELECT", "REMOVE", "RESTORE (v)", "PROTECT", "UNPROTECT", "MAP (@x)", "ADD (x)", "UNMAP", "SUBSTITUTE (n) (x)",
        "REPLACE (x)", 'APPEND ("x" x)', "COPY (x)", "DELIMIT", 'ADDCOHORT ("<x>" "x" x) BEFORE', "REMCOHORT",
        'SPLITCOHORT ("<x>" "x" x "<y>" "y" y)', "REMPARENT", "SWITCHPARENT", "SETVARIABLE (x) (1)", "REMVARIABLE (x)",
        "JUMP (END)", "MATCH",
    )),
    *(f"{head} (n) {word} (1* (never))" for head, word in (
        ('MERGECOHORTS ("<x>" "x" x)', "WITH"), ("COPYCOHORT (x)", "TO AFTER"), ("MOVE", "AFTER"), ("SWITCH", "WITH"),
        ("SETPARENT", "TO"), ("SETCHILD", "TO"), ("ADDRELATION (x)", "TO"), ("SETRELATION (x)", "TO"),
        ("REMRELATION (x)", "TO"), ("ADDRELATIONS (x) (y)", "TO"), ("SETRELATIONS (x) (y)", "TO"),
        ("REMRELATIONS (x) (y)", "TO"),
    )),
    # IFF acts whether its tests hold or not.
    "IFF (never) IF (1 (n))",
    "SUBSTITUTE (never) (x) (*)",
    f"WITH {NEVER} {{ ADD (x) (*) ; }}",
]  # fmt: skip

FLAGS = [
    *(f"REMOVE {flag} {NEVER}" for flag in (
        "DELAYED", "IMMEDIATE", "IGNORED", "LOOKDELETED", "LOOKDELAYED", "LOOKIGNORED", "UNSAFE", "SAFE", "UNMAPLAST",
        "REMEMBERX", "RESETX", "KEEPORDER", "VARYORDER", "ENCL_INNER", "ENCL_OUTER", "ENCL_FINAL", "ENCL_ANY",
        "ITERATE", "NOITERATE", "CAPTURE_UNIF", "REPEAT", "NOMAPPED", "NOPARENT", "SUB:1", "SUB:-1", "SUB:*",
    )),
    *(f"SETPARENT {flag} (n) TO (1* (never))" for flag in ("NEAREST", "ALLOWLOOP", "ALLOWCROSS", "REVERSE")),
    *(f"MOVE {flag} (n) AFTER (1* (never))" for flag in ("WITHCHILD (*)", "NOCHILD")),
    f"SETVARIABLE OUTPUT (x) (1) {NEVER}",
    'MERGECOHORTS DETACH ("<x>" "x" x) (n) WITH (1 (never))',
]  # fmt: skip

# ADD is tried on a noun with one reading too, which REMOVE is not.
TESTS = [
    f"ADD (x) (n) IF ({test})" for test in (
        *(f"{position} (never)" for position in (
            "1C", "1*", "-1**", "0*", "@1", "1*W", "-1*<", "1*>", "1*O", "1*o", "1X", "1x", "1A", "1w", "1D", "1d",
            "1I", "0T", "0t", "1/1", "1/*", "1f", "1jT", "p", "pp", "c", "cc", "s", "cS", "lc", "rrc", "ALL c",
            "r:x", "L", "R", "B",
        )),
        "NOT 0 (n)", "NEGATE 0 (n)", "NEGATE 0 (n) LINK 0 (*)", "1* (never) BARRIER (v) CBARRIER (adj)",
        "1* (n) LINK 1* (never)", "T:cliff", "-1 T:cliff", "(1 (never)) OR (-1* (never))",
        *(f"1 {tags}" for tags in (
            "$$CliffSet", "&&CliffSet", '("never"i)', '(".*never"r)', '("nev(e|a)r"ri)', '(".*never.*"r)',
            '("never(?!x).*"r)', "(/never/r)", "(/never/l)", "(<never>5>)", "(<never=MAX>)", "(VAR:never)",
            "(META:/never/r)", '("never$1"v)', "_TARGET_", "(never _SAME_BASIC_)",
        )),
    )
]  # fmt: skip


def measure(given: Arguments, rules: list[str], scratch: Path) -> bool:
    """Prints each rule's cost, and says whether all are within the limit and leave the output alone."""
    source, text = shared("data/cg/spa/grammar.cg3").read_text(encoding="utf-8"), shared("data/cg/spa/input.apertium")

    def command(name: str, added: str) -> list[str | Path]:
        grammar, count = re.subn(
            r"^SECTION\b.*\n", lambda line: line[0] + PREAMBLE + added, source, count=1, flags=re.M
        )
        if count == 0:
            sys.exit("the grammar has no SECTION")
        output([given.votetag, "cg", "compile", write(scratch / "grammar.cg3", grammar), "-o", scratch / name])
        return [given.votetag, "cg", "proc", "--threads", "1", scratch / name]

    def counted(command: Command) -> tuple[str, int]:
        """A command's output, and how many instructions it ran."""
        counts = scratch / "counts"
        counting = ["valgrind", "--tool=cachegrind", "--cache-sim=no", f"--cachegrind-out-file={counts}"]
        return output([*counting, *command], text), int(counts.read_text(encoding="utf-8").split()[-1])

    (expected, plain), rows = counted(command("plain", "")), []
    for rule in rules:
        got, instructions = counted(command("changed", f"{rule} ;\n"))
        rows.append((f"`{rule}`", instructions / plain, got == expected))
    rows.sort(key=lambda row: -row[1])
    print_table(("rule", "with it / without", "same output"), [(r, c, "yes" if s else "NO") for r, c, s in rows])
    return all(cost <= LIMIT and is_same for _, cost, is_same in rows)


def main() -> None:
    parts = {"rules": RULES, "flags": FLAGS, "tests": TESTS}
    given = arguments(__doc__, parts)
    with tempfile.TemporaryDirectory() as scratch:
        passed = [measure(given, parts[name], Path(scratch)) for name in given.parts]
    sys.exit(not all(passed))


if __name__ == "__main__":
    main()
