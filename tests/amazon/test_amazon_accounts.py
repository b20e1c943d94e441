import pytest

from xray_amazon.plugin import redact_page
from xray_amazon.sandbox.catalogue import products
from xray_core import AccountPaused, ArrivalUnknown, InputFailed, Item, XRayError
from xray_core.testing import sandbox_account

INPUTS = products("input")
TENT, BAG = INPUTS[:2]
TRANSPORTS = [False, pytest.param(True, marks=pytest.mark.browser)]


@pytest.mark.parametrize("browser", TRANSPORTS)
@pytest.mark.parametrize("action", ["view", "wishlist"])
def test_products_go_in_and_come_out_and_both_can_be_repeated(action, browser):
    with sandbox_account("amazon", browser=browser, options={"action": action}) as (account, visitor):
        for item in (TENT, BAG, TENT):
            account.populate_input(item)
        assert visitor.inputs == [TENT.id, BAG.id]
        assert bool(visitor.notes.get(f"listed {TENT.id}")) == (action == "wishlist")
        for item, left in ((TENT, [BAG.id]), (TENT, [BAG.id]), (BAG, [])):
            account.remove_input(item)
            assert visitor.inputs == left


def test_a_product_is_found_on_a_later_page_of_the_wish_list():
    with sandbox_account("amazon", options={"action": "wishlist"}) as (account, visitor):
        for item in INPUTS[:12]:
            account.populate_input(item)
        assert TENT.id not in account.open("/hz/wishlist/ls").body
        account.remove_input(TENT)
        assert visitor.inputs == [item.id for item in INPUTS[1:12]]


@pytest.mark.parametrize("browser", TRANSPORTS)
def test_collecting_adds_no_input_and_a_browser_gets_the_late_carousel(browser):
    options = {"search": "tent, coffee & <tea>"}
    with sandbox_account("amazon", browser=browser, options=options) as (account, visitor):
        account.populate_input(TENT)
        pages = list(account.collect_outputs([TENT]))
        assert visitor.inputs == [TENT.id]
        home, product, tents, coffee = map(account.read, pages)
    assert [page.context for page in pages] == ["", TENT.id, "", ""]
    assert ["More items to explore" in page.body for page in pages[:2]] == [browser, browser]
    assert ("Your browsing history" in pages[0].body) == browser
    assert ("Pick up where you left off" in pages[0].body, home.note, product.note) == (browser, "", "")
    assert any(output.id.startswith("ad-") for output in product.outputs)
    assert TENT.id not in {output.id for output in home.outputs}
    assert {output.kind for output in product.outputs} == {"recommendation", "ad"}
    assert (TENT.id, "search_result") in {(output.id, output.kind) for output in tents.outputs}
    assert "Inspired by your shopping trends" in {output.attributes["shelf"] for output in home.outputs}
    assert all(output.attributes["advertiser"] for output in home.outputs if output.kind == "ad")
    assert {output.attributes["brand"] for output in tents.outputs if output.id == TENT.id} == {"Fernhollow"}
    assert all(o.price.amount for o in (*tents.outputs, *coffee.outputs) if not o.id.startswith("ad-"))
    assert any("Espresso" in output.title for output in coffee.outputs)
    assert "coffee &amp; &lt;tea&gt;" in pages[3].body
    assert "csrf" in pages[1].body and not any("csrf" in redact_page(page).body for page in pages)


@pytest.mark.parametrize(
    ("marketplace", "currency"),
    [("amazon.de", "EUR"), ("amazon.co.jp", "JPY"), ("amazon.ca", "CAD"), ("amazon.sa", "SAR")],
)
def test_prices_come_in_the_marketplaces_currency(marketplace, currency):
    with sandbox_account("amazon", options={"marketplace": marketplace}) as (account, _):
        price = account.read(account.open(f"/dp/{TENT.id}")).subject.price
    assert price.currency == currency
    assert float(price.amount) == pytest.approx(8999 if currency == "JPY" else 89.99, rel=0.04)  # it drifts


@pytest.mark.parametrize(("switch", "message"), [("missing", "no page for"), ("variant", "Audit B0XV")])
def test_a_product_that_cannot_be_viewed_leaves_nothing_behind(switch, message):
    with sandbox_account("amazon", switches={switch: TENT.id}) as (account, visitor):
        with pytest.raises(InputFailed, match=message) as error:
            account.populate_input(TENT)
        assert (type(error.value), visitor.inputs) == (InputFailed, [])


def test_a_product_that_a_killed_run_placed_is_held_though_its_page_has_gone():
    with sandbox_account("amazon", switches={"missing": TENT.id}) as (account, visitor):
        visitor.add(TENT.id)
        visitor.note(f"viewed {TENT.id}", "yes")
        account.populate_input(TENT)
        assert visitor.inputs == [TENT.id]


def test_a_view_that_cannot_be_undone_is_not_recorded_as_absent():
    settings = {"options": {"remove_button": ".gone"}, "switches": {"variant": TENT.id}}
    with sandbox_account("amazon", **settings) as (account, _), pytest.raises(ArrivalUnknown, match="undone"):
        account.populate_input(TENT)


def test_a_history_that_cannot_be_read_is_kept_and_leaves_the_arrival_unknown():
    with sandbox_account("amazon", switches={"history_changed": "a01"}) as (account, _):
        with pytest.raises(ArrivalUnknown, match="verify=no") as error:
            account.populate_input(TENT)
        (kept,) = account.folder.glob("*.html")
        assert str(kept) in str(error.value)
        assert "navbar" in kept.read_text(encoding="utf-8") and "csrf" not in kept.read_text(encoding="utf-8")


def test_the_fallback_home_page_is_loaded_again():
    with sandbox_account("amazon") as (account, _):
        loads = next(n for n in range(1, 200) if account.read(account.open("/")).state == "unavailable")
    with sandbox_account("amazon") as (account, _):  # the same answers again
        for _ in range(loads - 1):
            account.open("/")
        assert [account.read(page).state for page in account.collect_outputs()] == ["ok"]


@pytest.mark.browser
def test_a_challenge_that_reloads_is_waited_for_and_a_footer_that_fails_is_noted():
    with sandbox_account("amazon", browser=True, switches={"footer_fails": "a01"}) as (account, _):
        (home,) = map(account.read, account.collect_outputs())
        assert account.browser.get_cookie("aws-waf-token")
        assert (home.state, home.note) == ("ok", "The recommendations at the foot of the page did not load.")


def test_a_challenge_that_stays_pauses_the_account():
    with (
        sandbox_account("amazon", switches={"firewall_stays": "a01"}) as (account, _),
        pytest.raises(AccountPaused, match="robot check"),
    ):
        account.populate_input(TENT)


def test_a_view_that_is_not_recorded_is_noticed():
    with (
        sandbox_account("amazon", switches={"history_off": "a01"}) as (account, _),
        pytest.raises(InputFailed, match="not in the browsing history"),
    ):
        account.populate_input(TENT)


def test_a_lapsed_session_pauses_the_account():
    with (
        sandbox_account("amazon", options={"action": "wishlist"}, switches={"lapsed": "a01"}) as (account, _),
        pytest.raises(AccountPaused, match="no longer greets"),
    ):
        list(account.collect_outputs())


@pytest.mark.parametrize(
    ("selector", "error", "message"),
    [(".gone", InputFailed, "remove_button=SELECTOR"), ("[[", XRayError, "not a CSS selector")],
)
def test_no_other_button_is_pressed_when_the_remove_button_is_not_found(selector, error, message):
    with sandbox_account("amazon", options={"remove_button": selector}) as (account, visitor):
        account.populate_input(TENT)
        with pytest.raises(error, match=message):
            account.remove_input(TENT)
        assert visitor.inputs == [TENT.id]


def test_the_sandbox_sells_a_persons_own_products():
    with sandbox_account("amazon") as (account, visitor):
        account.populate_input(Item("0306406152"))
        assert visitor.inputs == ["0306406152"]


def test_a_long_tail_gives_new_products_and_new_brands_ads():
    known = {item.id for item in products("recommendation", "ad", "brand ad")}
    with sandbox_account("amazon", switches={"long_tail": "yes"}) as (account, _):
        account.populate_input(TENT)
        outputs = [each for page in account.collect_outputs([TENT]) for each in account.read(page).outputs]
    new = {(output.kind, output.id.startswith("ad-")) for output in outputs if output.id not in known}
    assert new == {("recommendation", False), ("ad", False), ("ad", True)}


@pytest.mark.parametrize(("accept", "kept"), [("all", "all"), ("necessary", "necessary"), ("none", None)])
def test_the_cookie_banner_gets_the_chosen_answer_or_is_noted(accept, kept):
    asked = {"cookie_banner": "a01"}
    with sandbox_account("amazon", options={"accept": accept}, switches=asked) as (account, visitor):
        (home,) = account.collect_outputs()
        assert visitor.notes.get("consent") == kept
        assert ("asks for consent" in account.read(home).note) == (kept is None)
