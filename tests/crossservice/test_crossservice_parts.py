import pytest

from xray_core import Plugin, XRayError
from xray_core.testing import PluginContract, parse, sandbox_account

LINKED_MAILBOXES = {"source": "gmail", "linked": "yes"}


class TestContract(PluginContract):
    service = "crossservice"


def test_the_description_takes_inputs_from_the_source_and_visits_from_the_target():
    service = Plugin("crossservice", {"target.tabs": "social"}).service
    source, target = Plugin("youtube", {}).service, Plugin("gmail", {"tabs": "social"}).service
    assert (service.title, service.input_kind, service.site) == ("YouTube to Gmail", "video", target.site)
    assert (service.contexts, service.rounds) == (0, 2 * target.rounds)
    assert service.pages_per_visit == target.pages_per_visit < Plugin("gmail", {}).service.pages_per_visit
    assert set(service.caveats) > {*source.caveats, *target.caveats}
    assert [part.own_profile for part in service.parts.values()] == [False, False]


def test_a_linked_account_has_a_profile_of_its_own():
    assert Plugin("crossservice", LINKED_MAILBOXES).service.parts["source"].own_profile


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"source": "gmail"}, "linked=yes"),
        ({"target": "nowhere"}, "No service named 'nowhere'"),
        ({"source": "crossservice"}, "part of itself"),
        ({"target.watch_seconds": "1"}, "gmail has no option 'watch_seconds'"),
    ],
)
def test_a_bad_pair_is_refused(options, cause):
    with pytest.raises(XRayError, match=cause):
        Plugin("crossservice", options)


def test_a_bad_switch_is_refused():
    with (
        pytest.raises(XRayError, match="switch sharing is 'maybe'"),
        sandbox_account("crossservice", switches={"sharing": "maybe"}),
    ):
        pass


def test_inputs_are_read_as_the_source_reads_them(tmp_path):
    assert (
        Plugin("crossservice", {}).parse_input({"input": "https://youtu.be/abcdefghijk"}).id == "abcdefghijk"
    )
    (tmp_path / "a.eml").write_text("Subject: Minutes\n\nAttached.")
    assert [item.id for item in Plugin("crossservice", LINKED_MAILBOXES).read_inputs(tmp_path)] == ["Minutes"]


def test_the_input_and_its_quota_are_the_sources_alone():
    options = {**LINKED_MAILBOXES, "source.daily_quota": 7, "target.daily_quota": 100}
    item = Plugin("gmail", {}).parse_input({"input": "Minutes"})
    with sandbox_account("crossservice", options=options) as (account, source):
        account.populate_input(item)
        assert (source.inputs, account.input_allowance(2)) == (["Minutes"], 5)
        target = account.part("target")
        assert "Minutes" in account.part("source").open("/mail/u/0/h/all").body
        mailbox = target.open("/mail/u/0/h/all")
        assert target.read(mailbox).state == "empty" and "Minutes" not in mailbox.body
        assert {page.part for page in account.collect_outputs()} == {"target"}


@pytest.mark.parametrize("with_address", [False, True])
def test_a_saved_page_gives_inputs_from_the_source_and_outputs_from_the_target(with_address):
    with sandbox_account("youtube") as (account, _):
        watch = account.open("/watch?v=abcdefghijk")
        assert account.read(watch).outputs
    url = "https://www.youtube.com/watch?v=abcdefghijk" if with_address else ""
    reading = parse("crossservice", watch.body, url)
    assert (reading.outputs, reading.subject.id, reading.subject.trackable) == ((), "abcdefghijk", True)
    reading = parse("crossservice", watch.body, url, {"source": "gmail", "target": "youtube"})
    assert reading.outputs and not reading.subject.trackable
