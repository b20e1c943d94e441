"""Plant one fault in a generated plugin, and see the contract test for it fail."""

import pytest

from xray_core import XRayError
from xray_core.scaffold import write_plugin
from xray_core.testing import PluginContract

OUTPUT = "xray.Output(key, link.text().strip(),"
OPEN_INPUT = '    account.open("/article/" + quote(item.id, safe=""))\n'
OPEN_HOME = '    yield account.open("/")\n'
SERVICE = "site=SITE)"
UNKNOWN = 'return xray.Reading("unrecognised", note="It has no links in #suggestions.")'
LAST = "def _id("
FAULTS = {
    "test_hooks_are_the_specified_ones": [
        ("def sandbox_site", "def sandbox_sight", "sandbox_sight"),
        ("def parse_dom(page: xray.Page)", "def parse_dom(page, html)", "html"),
        ("@xray.hookimpl\ndef populate_input", "def populate_input", "no @hookimpl for populate_input"),
        (SERVICE, 'site=SITE + "/news")', "no path"),
    ],
    "test_parse_dom_is_pure": [(OUTPUT, 'xray.Output(key, __import__("os").urandom(8).hex(),', "two ways")],
    "test_redaction_keeps_the_reading": [
        (
            LAST,
            f"@xray.hookimpl\ndef redact_page(page):\n    return xray.Page('', '')\n{LAST}",
            "changed what",
        )
    ],
    "test_ids_are_the_same_in_another_process": [
        (OUTPUT, 'xray.Output(str(hash(key)), "",', "on the page alone"),
        (OUTPUT, 'xray.Output(key + " ", "",', "padded"),
    ],
    "test_ids_do_not_follow_tracking_urls": [
        (OUTPUT, 'xray.Output(link.attrs["href"], "",', r"\?ref="),
        ('"#suggestions a[href]"', '"#picks a[href]"', "no output"),
    ],
    "test_prices_are_read": [
        (
            "    return Sandbox()\n",
            "    site = Sandbox()\n"
            '    site.outputs = [xray.Item(i.id, "", {**i.fields, "price": "9"}) for i in site.outputs]\n'
            "    return site\n",
            "parse_dom gave none",
        )
    ],
    "test_a_page_of_another_site_is_unrecognised": [
        (UNKNOWN, 'return xray.Reading("empty")', "the page was"),
        (UNKNOWN, "return None", "must return a Reading"),
    ],
    "test_a_cut_off_page_is_survived": [
        (OUTPUT, "xray.Output(link.text()[-1] if '</ul>' in page.body else '', '',", "no id"),
        (OUTPUT, "xray.Output(key, page.body.split('</ul>')[1],", "out of range"),
    ],
    "test_stop_pages_pause_the_account": [
        ("#robot-check", "#robot", "as captcha"),
        ("#sign-in", "#login", "as signed_out"),
    ],
    "test_populating_twice_is_harmless": [
        (OPEN_INPUT, "    return\n", "must arrive"),
        (OPEN_INPUT, OPEN_INPUT + '    account.open("/article/another")\n', "no other"),
        (
            OPEN_INPUT,
            '    if item.id in account.open("/history").body:\n'
            '        account.open("/article/again")\n' + OPEN_INPUT,
            "a repeat changed",
        ),
    ],
    "test_collecting_adds_no_input": [
        (OPEN_HOME, OPEN_HOME + '    account.open("/article/today-in-films")\n', "changed the inputs"),
        (OPEN_HOME, "    return []\n", "no page"),
        (OPEN_HOME, '    yield account.open("/history")\n', "history is unrecognised"),
        (OPEN_HOME, '    yield account.open("/", context="another")\n', "and no other"),
        (SERVICE, "site=SITE, contexts=2)", "must open each"),
    ],
    "test_removing_twice_takes_out_that_input_alone": [
        (LAST, f"@xray.hookimpl\ndef remove_input(account, item):\n    pass\n{LAST}", "a-guide-to-camping")
    ],
    "test_the_sandbox_audit_is_accurate": [
        ('"/article/" + quote(item.id, safe=""))\n', '"/article/a-guide-to-dogs")\n    return\n', "precision")
    ],
}


@pytest.mark.parametrize(
    ("test", "sound", "faulty", "complaint"),
    [pytest.param(test, *fault, id=f"{test}-{n}") for test in FAULTS for n, fault in enumerate(FAULTS[test])],
)
def test_a_planted_fault_is_caught(tmp_path, install_project, test, sound, faulty, complaint):
    folder = write_plugin("faulty", tmp_path)
    adapter = folder / "src/xray_faulty/plugin.py"
    source = adapter.read_text()
    assert source.count(sound) == 1
    adapter.write_text(source.replace(sound, faulty))
    install_project(folder)
    contract = type("Contract", (PluginContract,), {"service": "faulty"})()
    with pytest.raises((AssertionError, IndexError, XRayError), match=complaint):
        getattr(contract, test)()


def test_every_contract_test_has_a_fault_to_catch():
    assert set(FAULTS) == {name for name in vars(PluginContract) if name.startswith("test_")}
