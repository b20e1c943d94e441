import pytest

from xray_core import InputFailed, Item, XRayError, read_factors
from xray_core.steps import setting_steps
from xray_core.testing import sandbox_account

RECIPE = """site = "https://larkspur.example"
[input]
steps = [
  { open = "/" }, { fill = "form.search [name=q]" }, { click = "form.search" },
  { open = "/history" }, { expect = "ul.history li", text = "{input}" },
]
[pages]
read = ["/"]
[[outputs]]
item = ".suggestions .card"
"""
OPEN, PROOF = '{ open = "/" }', '{ expect = "b", text = "{level}" }'


@pytest.mark.parametrize("browser", [False, pytest.param(True, marks=pytest.mark.browser)])
def test_an_input_is_given_by_steps(recipe, browser):
    with sandbox_account("site", browser=browser, options=recipe(text=RECIPE)) as (account, visitor):
        account.populate_input(Item("salt & 'pepper'"))
        assert list(visitor.inputs) == ["salt & 'pepper'"]


@pytest.mark.parametrize(
    ("old", "new", "error", "said"),
    [
        ('text = "{input}"', 'text = "ten"', InputFailed, r"steps\[5\] .* nothing that says 'ten'"),
        ('"/history"', '"/nowhere"', InputFailed, "status 404"),
        (' { click = "form.search" },', "", XRayError, "no click that sends its form"),
        ('click = "form.search"', 'click = "footer"', XRayError, "only a browser"),
        (', { expect = "ul.history li", text = "{input}" }', "", XRayError, "must end with an expect"),
    ],
)
def test_a_step_that_cannot_be_taken_is_named(recipe, old, new, error, said):
    options = recipe(old, new, text=RECIPE)
    with pytest.raises(error, match=said), sandbox_account("site", options=options) as (account, _):
        account.populate_input(Item("tent"))


def test_a_recipe_declares_a_factor(recipe):
    text = (
        RECIPE + f'[factors.wish]\nsteps = [{{ open = "/search?q={{level}}" }}, {PROOF.replace("b", "h1")}]'
    )
    with sandbox_account("site", options=recipe(text=text), levels={"wish": "tent"}) as (_, visitor):
        assert list(visitor.inputs) == ["tent"]


def test_a_level_stays_text_in_an_address_and_in_a_selector():
    [factor] = read_factors("""factors.a.steps = [{ open = "/?q={level}" }, { expect = '[x="{level}"]' }]""")
    assert [step.target for step in setting_steps(factor, '"],&')] == [
        "/?q=%22%5D%2C%26",
        r'[x="\000022\00005d\00002c\000026"]',
    ]


@pytest.mark.parametrize(
    ("steps", "said"),
    [
        (OPEN, "must end with proof"),
        (f'{OPEN}, {{ expect = ".saved" }}', "must end with proof"),
        (PROOF, "must start on a page"),
        (f'{{ open = "file:///a" }}, {PROOF}', "opens no page"),
        (f'{{ open = "https://{{levl}}/" }}, {PROOF}', "only {level}"),
        (f'{OPEN}, {{ click = "[" }}, {PROOF}', r"steps\[2\].* no CSS selector"),
        (f'{OPEN}, {{ fill = "a", with = "b" }}, {PROOF}', "'with'"),
        (f"{OPEN}, {{ click = 3 }}, {PROOF}", "text in quotes"),
        (f'{OPEN}, "click", {PROOF}', "must have one of"),
        ("{", "not valid TOML"),
    ],
)
def test_a_mistake_in_a_factor_is_named(steps, said):
    with pytest.raises(XRayError, match=said):
        read_factors(f"[factors.postcode]\nsteps = [{steps}]")
