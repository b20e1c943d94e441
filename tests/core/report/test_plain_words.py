"""A reader is told what the accounts did, whose ad it was, and what is no result of its own."""

import re
from dataclasses import replace

import pytest
from report_fixtures import Report, said, write_tables

from xray_core.analysis.data.design_file import DesignRecord
from xray_core.analysis.results.analyzing import of_folder
from xray_core.analysis.results.evidence import Evidence
from xray_core.analysis.rule import Rule, SteppedRule
from xray_core.errors import XRayError
from xray_core.report import deletion_sentences
from xray_core.report.html.output_list import by_unit
from xray_core.report.lookup import find_output
from xray_core.report.outputs import results_by_output
from xray_core.report.plots.overview import overview
from xray_core.report.standings import standing_of


@pytest.fixture(scope="module")
def pushed(tmp_path_factory):
    """With the tent, three ads push ten items down the page. The lamp costs the same for all."""
    rows = ["account,output,title,advertiser,rank,value"]
    for n in range(24):
        ads = [(f"ad{k}", f"Don\u2019t miss {k}", "Acme") for k in range(3 * (n % 2))]
        page = [*ads, *((f"item{k}", f"Item {k}", "") for k in range(20))]
        rows += [f"a{n},{','.join(each)},{rank},$5" for rank, each in enumerate(page, 1)]
    placement = [f"a{n},{'tent' * (n % 2)}" for n in range(24)]
    return write_tables(tmp_path_factory.mktemp("pushed") / "data", placement, rows)


@pytest.fixture(scope="module")
def page(pushed):
    return Report(pushed, pushed.parent / "report.html")


def test_a_rule_says_what_the_accounts_did_but_not_of_a_level():
    record = DesignRecord(factors={"device": ["iphone"]}, input_verb="viewed")
    assert (record.verb_for(["tent"]), record.verb_for(["tent", "device=iphone"])) == ("viewed", "")
    assert Rule([], [], "X", verb="viewed").audience() == "to accounts that viewed X"
    assert SteppedRule([], [], "X", verb="viewed").audience() == "after accounts viewed X"
    assert SteppedRule([], [], "X").audience() == "after accounts got X"


def test_an_ad_names_its_advertiser_and_a_share_its_outputs(pushed, page):
    for screen in (page.text("#story"), said("analyze", pushed)):
        assert "(advertised by Acme) was shown more" in screen
        assert "That is the advertiser of 3 outputs" in screen
    assert page.dom.css('#story a[href="#by=advertiser&value=Acme"]')
    assert [key for key, entry in page.entries.items() if entry["kinds"]] == ["ad0", "ad1", "ad2"]
    result = of_folder(pushed)
    assert find_output(result, "don't miss 1").output == "ad1"
    with pytest.raises(XRayError, match=r"is the advertiser of these outputs(.|\n)*ad2"):
        find_output(result, "acme")


def test_side_effects_are_only_listed_under_their_cause(page):
    assert len(page.dom.css("#side-effects li")) == 20
    assert "were shown more. That may explain 20 positions." in page.text("#side-effects summary")
    assert "position" not in page.text("h1, #story, #overview, #effects .plot").lower()
    assert all(effect["measure"] != "rank" for effect in page.data["effects"])
    assert [row["badge"] for row in page.entries["item3"]["rows"]] == ["Untargeted"]


def test_no_price_difference_says_what_would_have_been_seen(page):
    for section in ("#summary", "#prices"):
        assert len(re.findall("a mark-up of", page.text(section))) == 1


def test_the_overview_counts_as_the_list_does(varied_study):
    result = of_folder(varied_study)
    camp = next(claim for claim in result.findings if claim.subject == "camp")
    camp.proven = ["tent"]
    assert standing_of(camp) == "unproven"
    others = [claim for claim in result.claims if "late" not in claim.rule.units]
    findings, effects = ([c for c in claims if c in others] for claims in (result.findings, result.effects))
    evidence = Evidence(replace(result, findings=findings, effects=effects, never_tested=["late"]))
    plot = overview(evidence, by_unit(evidence, results_by_output(evidence.result)))
    notes = {line.label: line.notes for line in plot.lines}
    assert notes["Tent"] == notes["Stove"] == ["1 confirmed, cause not proven"]
    assert notes["Late arrival"] == ["never tested"]


def test_a_deletion_audit_leads_with_the_deletion_and_its_limits(varied_study, report):
    assert report.text("h1").endswith("After deletion, targeting persisted for 1 of 2 tested")
    assert re.search("Prices, .* were not tested again", report.text("#summary"))
    result = of_folder(varied_study)
    waited = replace(result, study=replace(result.study, waited_after_deletion=(600, 3 * 86_400)))
    assert "visited 10 minutes to 3.0 days after the deletion" in deletion_sentences.limits(waited)
