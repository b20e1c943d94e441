import pytest
from run_support import declare_plugin, printed, refusal, search_path, succeeds

from xray_core import Page, XRayError
from xray_core.plugins.plugin import Plugin, options_of

FAULTS = {
    "crashing": ("raise RuntimeError('no licence')", "no licence"),
    "misspelt": (
        "from kiosk_plugin import *\n@hookimpl\ndef remove_inputs(account): pass",
        "remove_inputs",
    ),
    "misargued": ("from kiosk_plugin import *\n@hookimpl\ndef parse_dom(html): pass", "html"),
    "partial": ("from kiosk_plugin import describe_service, parse_dom", "populate_input, collect_outputs"),
}


@pytest.fixture
def install(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv("PYTHONPATH", search_path(tmp_path))

    def install(name, source):
        (tmp_path / f"{name}_plugin.py").write_text(source)
        declare_plugin(tmp_path, name, f"{name}_plugin")
        monkeypatch.syspath_prepend(tmp_path)  # clears the import system's caches

    return install


def test_broken_plugins_are_named_and_the_others_work(install):
    for name, (source, _) in FAULTS.items():
        install(name, source)
    listed = {entry["name"]: entry for entry in printed("services")["services"]}
    for name, (_, cause) in FAULTS.items():
        assert f"The plugin {name} is broken" in listed[name]["error"]
        assert cause in listed[name]["error"]
    assert listed["kiosk"]["title"] == "Kiosk"
    assert "plugin crashing is broken" in succeeds("services").stderr
    assert "no licence" in refusal("run", "--service", "crashing")


def test_an_unknown_service_lists_the_installed_ones_and_how_to_install():
    message = refusal("run", "--service", "bazaar")
    assert "kiosk" in message
    assert "pip install . ./xray_bazaar" in message


def test_a_hook_call_reaches_only_its_own_service(install):
    install("eager", "from kiosk_plugin import *\n@hookimpl\ndef parse_dom(page): return Reading('captcha')")
    page = Page("", "<li id=x>")
    assert Plugin("eager", {}).parse_dom(page).state == "captcha"
    assert Plugin("kiosk", {}).parse_dom(page).state == "ok"


def test_a_parser_that_crashes_makes_the_page_unrecognised():
    reading = Plugin("kiosk", {}).parse_dom(Page("", "<li>a card with no id"))
    assert reading.state == "unrecognised"
    assert "KeyError" in reading.note


def test_an_error_page_has_no_outputs_whatever_it_holds():
    reading = Plugin("kiosk", {}).parse_dom(Page("", "<li id=x>", status=404))
    assert (reading.state, reading.outputs) == ("unavailable", ())


def test_a_crash_in_a_hook_names_the_plugin_and_the_line(install):
    install("clumsy", "from kiosk_plugin import *\n@hookimpl\ndef populate_input(): 1 / 0")
    message = refusal("run", "--service", "clumsy")
    assert "clumsy plugin failed with ZeroDivisionError" in message
    assert "clumsy_plugin.py:3" in message


def test_options_take_the_type_of_their_default():
    options = options_of(Plugin("kiosk", {"quota": "12", "keyed": "Yes"}))
    assert (options["quota"], options["keyed"], options["card"]) == (12, True, "li")


@pytest.mark.parametrize(
    ("given", "remedy"),
    [
        ({"qouta": "1"}, "Its options: address, card, quota"),
        ({"part.quota": "1"}, "no option 'part.quota'"),
        ({"quota": "many"}, "Give a number"),
        ({"quota": "-1"}, "from 0 up"),
        ({"keyed": "perhaps"}, "Use yes or no"),
        ({"shelf": "middle"}, "top, low"),
    ],
)
def test_a_bad_option_says_what_is_allowed(given, remedy):
    with pytest.raises(XRayError, match=remedy):
        Plugin("kiosk", given)
