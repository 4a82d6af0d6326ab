"""Keep users' text from being read as Markdown."""

import re


def literal(text: object) -> str:
    """Return Markdown that shows `text` as it is."""
    escaped = re.sub(r"[!-/:-@\[-`{-~]", r"\\\g<0>", " ".join(str(text).split()))
    # Emoji codes and bare addresses are matched after escapes are undone; a word joiner stops that.
    return re.sub(r"(\\:|\\@|(?i:www))(?=\S)", "\\1\u2060", escaped)


def refusal(error: object) -> str:
    """Return an error as Markdown, without the flags that it names for the command line."""
    return literal(re.sub(r" \(--?[a-z-]+\)", "", str(error)))
