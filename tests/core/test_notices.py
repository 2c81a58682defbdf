"""Warnings keep their cause, effect and remedy apart, and only the remedy speaks to the user."""

import ast
import re
from pathlib import Path

from prerecruit.core.facts import Facts
from prerecruit.core.feedback import Feedback
from prerecruit.core.statements import under_map

ROOT = Path(__file__).resolve().parents[2]
TO_THE_USER = re.compile(
    r"\b[A-Z]{2,}_[A-Z_]+\b|\b(SPAWNING|NURSERY|REGION|SPECIES|DISTRIBUTION|ZONES|OUTPUT)\b"
    r"|\(s\)|(^|\. )(Give|Set|Use|Check|Add|Choose|Run) |\byour?\b"
)


def printed_texts():
    """The fixed words of each cause, effect and assumption that a page may print."""
    for path in (*ROOT.glob("core/**/*.py"), *ROOT.glob("algorithms/**/*.py")):
        for call in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            function = getattr(call, "func", None)
            name = getattr(function, "attr", getattr(function, "id", ""))
            if name in ("warn", "caveat", "assume", "Notice"):
                effects = [own.value for own in call.keywords if own.arg == "effect"]
                for text in (*call.args[:1], *effects):
                    for part in getattr(text, "values", [text]):
                        if isinstance(part, ast.Constant):
                            yield path.name, part.value


def test_what_is_printed_never_speaks_to_whoever_ran_the_tool():
    texts = list(printed_texts())
    assert len(texts) > 300
    assert [own for own in texts if TO_THE_USER.search(own[1])] == []


def test_a_page_gets_the_weightiest_warnings_whole_and_without_remedies():
    feedback = Feedback()
    feedback.caveat("Some cells are empty.")
    feedback.warn_of_run("The style is not saved.")
    feedback.warn("St. Abbs.csv has no unit.", effect="It is taken as kg.", remedy="Set UNIT.")
    assert feedback.warnings[0] == "St. Abbs.csv has no unit. It is taken as kg. Set UNIT."
    assert under_map(Facts(), feedback.for_readers) == (
        "St. Abbs.csv has no unit. It is taken as kg. Some cells are empty."
    )
    feedback.caveat("Long. " * 180)
    assert under_map(Facts(), feedback.for_readers).endswith(
        "empty. This page has no room for 1 more caution."
    )
