import re
from importlib.resources import files
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from xray_core import Page, Plugin, XRayError
from xray_core.site.recipe import load
from xray_core.testing import parse

EXAMPLE = files("xray_core.site").joinpath("example.toml").read_text("utf-8")
VISIT = 'visit = "/product/{input}"'
PACE_LINE = EXAMPLE[: EXAMPLE.index("pace = 5")].count("\n") + 1


@pytest.mark.parametrize(
    ("old", "new", "complaint"),
    [
        ("arrived =", "arived =", "input.arived is not a known key. Did you mean input.arrived?"),
        ("[stop]", "[Stops]", "Stops is not a known key. Did you mean stop?"),
        (
            'kind = "ad"',
            'colour = "ad"',
            "outputs[2].colour is not a known key. The keys under outputs[2]: item",
        ),
        ('kind = "ad"', 'kind = "advert"', "outputs[2].kind is 'advert'. Use one of: recommendation, ad"),
        ('kind = "ad"', 'id = "@a]"', "outputs[2].id is '@a]'"),
        ('kind = "ad"', 'on = "product/*"', "outputs[2].on has 'product/*'"),
        ('"aside .ad"', '"//aside/div"', "outputs[2].item is '//aside/div', which is not a CSS selector"),
        ("{ brand =", "{ rank =", "outputs[1].attributes.rank has a name that XRay uses"),
        ("{ brand =", '{ "The brand" =', "outputs[1].attributes has the name 'The brand'"),
        ('".brand"', '"@"', "outputs[1].attributes.brand is '@', which is not a CSS selector"),
        ("heading =", 'shelf = "Picks"\nheading =', "outputs[1].shelf and heading both"),
        ('"form#sign-in"', '"form["', "stop.signed_out is 'form['"),
        ('"form#sign-in"', '" "', "stop.signed_out must be text in quotes"),
        ('item = "aside .ad"', "", 'outputs[2].item is missing. Add item = "..." under outputs[2]'),
        ("optional = true", 'optional = "yes"', "outputs[2].optional must be true or false"),
        ("require =", "wait_for = 'p:lexbor-contains(\"a\")' #", "pages.wait_for has :lexbor-contains"),
        ("pace = 5", "pace = nan", "pace must be a number from 0.1"),
        ("inputs = 3", "inputs = 2.5", "pages.inputs must be a whole number"),
        ("inputs = 3", "inputs = true", "pages.inputs must be a whole number"),
        ('"USD"', '"dollars"', "currency is 'DOLLARS'"),
        ('"https://larkspur.example"', '"larkspur.example"', "site must be an address"),
        ('"https://larkspur.example"', '"https://larkspur.example/shop"', "site must be an address"),
        ('"https://larkspur.example"', '"https://me:word@larkspur.example"', "site must be an address"),
        ('"/offers"', '"https://other.example/"', "pages.read has 'https://other.example/'"),
        ('"/offers"', '"//other.example/"', "pages.read has '//other.example/'"),
        ('"/offers"', '"https://larkspur.example.org/"', "pages.read has 'https://larkspur.example.org/'"),
        ('"/offers"', '"/product/{input}"', "pages.read has {input}"),
        ('["/", "/offers"]', "[]", "pages.read is missing"),
        (VISIT, "", "input.visit or input.search"),
        (VISIT, 'search = { form = "form", field = "q" }\nsubmit = "form"', "submit needs input.visit"),
        (VISIT, 'visit = "/product/"', "input.visit must have {input} once"),
        (VISIT, 'visit = "/product?ref={input}"', "Inputs would all look alike"),
        (VISIT, 'visit = "/#/product/{input}"', "Inputs would all look alike"),
        (VISIT, 'search = "form"', "input.search must be one table"),
        (VISIT, 'search = { form = "form", field = "q" }', "history.name is missing"),
        ('empty = ".history-empty"', "", "history.empty is missing"),
        ("noise =", "trim =  ['('] #", "urls.trim is not a regular expression"),
        (', parameter = "to"', "", "urls.redirects[1].parameter is missing"),
        ("pace = 5", "pace 5", f"at line {PACE_LINE}: pace 5"),
        ("pace = 5", "pace\u00a0= 5", "no-break space"),
        ('"USD"', "“USD”", "Use straight quotes"),
        ('"aside .ad"', '"a[rel="ad"]"', "single quotes"),
        ("pace = 5", "pace = " + "[" * 5000, "too deeply nested"),
        ("pace = 5", "pace = " + "1" * 5000, "too long"),
        ("pace = 5", "#" * 100_000, "longer than 100,000 characters"),
        (EXAMPLE, "\n", "is empty"),
    ],
    ids=lambda text: ascii(text[:20]),
)
def test_a_mistake_is_named(old, new, complaint):
    assert EXAMPLE.count(old) == 1
    with pytest.raises(XRayError, match=re.escape(complaint)):
        load(EXAMPLE.replace(old, new))


def test_an_input_must_be_checked_somehow():
    with pytest.raises(XRayError, match=r"input\.arrived is missing"):
        load('site = "https://a.example"\n[input]\nvisit = "{input}"')


def test_a_recipe_with_no_input_table_reads_pages_and_refuses_inputs():
    text = 'site = "https://a.example"\n[[outputs]]\nitem = "a"\n[pages]\nread = "/"\n'
    plugin = Plugin("site", {"recipe": text})
    assert [each.id for each in plugin.parse_dom(Page("", '<a href="/tent">Tent</a>')).outputs] == ["/tent"]
    with pytest.raises(XRayError, match=r"has no \[input\] table.* --vary"):
        plugin.parse_input({"input": "tent"})
    for key, lines in (("pages.inputs", "inputs = 2"), ("history", '[history]\npage = "/seen"')):
        with pytest.raises(XRayError, match=re.escape(f"{key} needs an [input] table")):
            load(text + lines)


@settings(derandomize=True, deadline=None, max_examples=300)
@given(
    st.sampled_from([*re.finditer(r"(?m)^\w+ = (.*)$", EXAMPLE)]),
    st.sampled_from(["1", "-1", "inf", "true", "[]", "[1]", "[[]]", "{}", "[{}]", "2020-01-01", '""'])
    | st.text("/{input}[]:*?#%. \\", max_size=12).map("'{}'".format),
)
def test_any_value_is_taken_or_refused_by_name(line, value):
    try:
        recipe = load(EXAMPLE[: line.start(1)] + value + EXAMPLE[line.end(1) :])
    except XRayError as error:
        assert str(error).startswith("In the recipe, ")
    else:
        assert recipe.shelves


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_recipe_saved_on_windows_reads_the_same(tmp_path, encoding):
    path = tmp_path / "recipe.toml"
    path.write_text(EXAMPLE.replace("robot-check", "vérification"), encoding=encoding, newline="\r\n")
    assert parse("site", '<form id="vérification">', options={"recipe": path}).state == "captcha"


def test_the_manual_has_valid_recipes_and_every_key():
    manual = (Path(__file__).parents[3] / "docs/recipes.md").read_text(encoding="utf-8")
    recipes = [load(text) for text in re.findall(r"```toml\n(.*?)```", manual, re.DOTALL)]
    assert [bool(each.input.search) for each in recipes] == [True, False, False, False]
    assert [each.takes_inputs for each in recipes] == [True, False, True, False]
    for table in ("title =", "visit =", "entry =", "read =", 'item = "aside', "captcha =", "noise ="):
        with pytest.raises(XRayError, match="is not a known key") as refusal:
            load(EXAMPLE.replace(table, f"zzz = 1\n{table}", 1))
        for key in str(refusal.value).rpartition(": ")[2].rstrip(".").split(", "):
            assert re.search(rf"`\[*{key}\]*`", manual), key
