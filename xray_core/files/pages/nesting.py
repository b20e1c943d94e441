"""How deeply a page nests, measured in linear time and without building it."""

from __future__ import annotations

import re
from collections import Counter
from itertools import accumulate

HTML_DEPTH_LIMIT = 10_000
JSON_DEPTH_LIMIT = 200
TAG_LIMIT = 1_000_000
ATTRIBUTE_LIMIT = 5_000

# At each tag a parser may look through all open elements, and at each option through all before it.
_WORK_LIMIT = 500_000_000
_BLOCK = 4096
# Stray end tags can hide depth from mere counting. With fewer tags than this, parsing stays short anyway.
_ALWAYS_SCAN_FROM = 60_000

_ATTRIBUTE = r"""[\s/]*+[^\s/>][^\s/>=]*+(?:\s*+=\s*+(?:"[^"]*+"|'[^']*+'|[^\s>]*+))?+"""
_CROWDED_TAG = re.compile(rf"<[a-zA-Z][^\s/>]*+(?:{_ATTRIBUTE}){{{ATTRIBUTE_LIMIT + 1}}}")
# Each branch runs on to the end of the text rather than fail, so that nothing is scanned twice.
_TOKEN = re.compile(
    r"<!--.*?(?:--!?>|\Z)|<(script|style|textarea|title|xmp|iframe|noembed|noframes)(?=[\s/>]).*?(?:</\1|\Z)"
    r"""|<(/?)([a-z][^\s/>]*+)((?:[^>=]++|=\s*+(?:"[^"]*+"?|'[^']*+'?)?)*+)""",
    re.IGNORECASE | re.DOTALL,
)
# Elements that hold nothing, or that the next of their kind ends: repeating them adds no depth.
_FLAT = re.compile("a|area|base|br|col|embed|hr|img|input|link|meta|option|p|param|source|t[dhr]|track|wbr")
_LIST_ITEMS = {"li": ("li",), "dd": ("dd", "dt"), "dt": ("dd", "dt")}

_BRACKETS = bytes.maketrans(b"{}", b"[]")
_NOT_STRUCTURE = bytes(set(range(256)) - set(b'[]{}"'))


def html_problem(text: str) -> str | None:
    """The limit that this HTML is past, if any."""
    return None if _plainly_within_limits(text) else _scan(text)


def _plainly_within_limits(text: str) -> bool:
    """Clear an ordinary page by counting alone, which costs far less than parsing it."""
    blocks = []
    start = text.find("<")
    while start >= 0:
        end = start + _BLOCK
        blocks.append((start, text.count("<", start, end)))
        last, start = text.rfind("<", start, end), text.find("<", end)
        long_gap = not 0 <= start < last + 2 * ATTRIBUTE_LIMIT
        if long_gap and _CROWDED_TAG.match(text, last, len(text) if start < 0 else start):
            return False
    remaining = sum(tags for _, tags in blocks)
    if remaining >= _ALWAYS_SCAN_FROM:
        return False
    unclosed = 0  # an overestimate: it takes void elements and each "<" in a script for open elements
    for start, tags in blocks:
        if unclosed + remaining <= HTML_DEPTH_LIMIT:
            break
        if unclosed + tags > HTML_DEPTH_LIMIT:
            return False
        unclosed = max(0, unclosed + tags - 2 * text.count("</", start, start + _BLOCK + 1))
        remaining -= tags
    return True


def _scan(text: str) -> str | None:
    """Follow the open elements, roughly as a parser would."""
    if text.count("<") > TAG_LIMIT:
        return f"it has more than {TAG_LIMIT:,} tags"
    stack: list[str] = []
    open_now: Counter[str] = Counter()
    work = options = 0
    for token in _TOKEN.finditer(text):
        _, closing, name, attributes = token.groups()
        if name is None:
            continue
        if len(attributes) > ATTRIBUTE_LIMIT and _CROWDED_TAG.match(text, token.start()):
            return f"a tag has more than {ATTRIBUTE_LIMIT:,} attributes"
        name = name.lower()
        drawing = name == "svg" or open_now["svg"] or open_now["math"]  # XML's rules hold there
        if closing:
            while open_now[name]:
                open_now[last := stack.pop()] -= 1
                if last == name:
                    break
        elif not (attributes.endswith("/") if drawing else _FLAT.fullmatch(name)):
            if stack and stack[-1] in _LIST_ITEMS.get(name, ()):
                open_now[stack.pop()] -= 1
            stack.append(name)
            open_now[name] += 1
        if len(stack) > HTML_DEPTH_LIMIT:
            return f"its elements are nested more than {HTML_DEPTH_LIMIT:,} deep"
        options = options + (name == "option" and not closing) if open_now["select"] else 0
        work += len(stack) + options * (name == "option" and not closing)
        if work > _WORK_LIMIT:
            return "it has too many tags that are deeply nested, or in one drop-down list"
    return None


def json_problem(text: str) -> str | None:
    """The limit that this JSON is past, if any."""
    data = text.encode(errors="replace")
    if b"\\" in data:
        data = re.sub(rb'\\[\\"]', b"", data)
    skeleton = data.translate(_BRACKETS, _NOT_STRUCTURE).replace(b'""', b"")
    brackets = b"".join(skeleton.split(b'"')[::2])
    depth = 0
    for start in range(0, len(brackets), JSON_DEPTH_LIMIT):
        block = brackets[start : start + JSON_DEPTH_LIMIT]
        opened = block.count(b"[")
        if depth + opened > JSON_DEPTH_LIMIT:
            steps = (1 if bracket == ord("[") else -1 for bracket in block)
            if depth + max(accumulate(steps)) > JSON_DEPTH_LIMIT:
                return f"its JSON is nested more than {JSON_DEPTH_LIMIT} deep"
        depth += 2 * opened - len(block)
    return None
