from dataclasses import replace
from random import Random

import pytest

from xray_core import Item, Output, Page, Reading
from xray_core.plugins.on_screen import Screen, shares_of_pages, with_screen, without_screen

HABITS = [Item("a --> b", "<!-- é", {"topic": "x>y"})]


@pytest.mark.parametrize("after", ["", "<!--xray consent: accepted-->"])
def test_the_record_comes_off_a_page_as_it_went_on(after):
    page, screen = Page("/feed", '{"clips": []}'), Screen(["7", "", "-->"], HABITS)
    marked = with_screen(page, screen)
    stored = replace(marked, body=marked.body + after)
    assert without_screen(stored) == (replace(page, body=page.body + after), screen)


@pytest.mark.parametrize("text", ["{}-->", "[1]-->", "nonsense-->", '{"shown": [], "habits": []}--><p>More'])
def test_a_sites_own_text_is_no_record(text):
    page = Page("/", f"<p>Hello\n<!--xray-screen {text}")
    assert without_screen(page) == (page, None)


@pytest.mark.parametrize("seed", range(20))
def test_each_item_that_was_shown_counts_once_at_its_first_place(seed):
    draw = Random(seed)
    fetched = [draw.choices("abcdefghijkl", k=draw.randrange(6)) for _ in range(4)]
    shown = draw.choices("abcdefghijkl", k=10)
    counted = [
        (output.position, output.id)
        for keys, share in zip(fetched, shares_of_pages(fetched, shown), strict=True)
        for output in Screen(share).counted(Reading("ok", [Output(key) for key in keys])).outputs
    ]
    known = {key for keys in fetched for key in keys}
    assert sorted(counted) == sorted((shown.index(key) + 1, key) for key in known & set(shown))


def test_a_mended_parser_finds_an_item_that_was_shown_but_not_read():
    _, second = shares_of_pages([["a"], ["b"]], ["a", "b", "missed"])
    reading = Screen(second).counted(Reading("ok", [Output("b"), Output("missed"), Output("ahead")]))
    assert [(each.id, each.position) for each in reading.outputs] == [("b", 2), ("missed", 3)]


def test_a_batch_that_was_never_shown_is_empty_and_a_failed_page_stays_failed():
    assert Screen(["a"]).counted(Reading("ok", [Output("b")])).state == "empty"
    assert Screen(["a"]).counted(Reading("unrecognised")).state == "unrecognised"
