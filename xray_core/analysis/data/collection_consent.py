"""Say, site by site, whether a consent banner was answered."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from xray_core.analysis.note import Note, caveat, obstacle
from xray_core.spelling import counted
from xray_core.study.consent import KIND, Standing
from xray_core.study.store import Study

_ANSWERS = {
    Standing.ACCEPTED: "All cookies were accepted on {}.",
    Standing.REFUSED: "Consent was refused on {}, so the result describes a visitor who refuses it there.",
    Standing.PRESSED: "The consent banner was answered with the chosen button on {}.",
}
_NAME_IT = "Give the button's selector as `accept`, or answer it in each account with `xray login`."
_UNANSWERED = {
    Standing.UNANSWERED: (
        "A consent banner was not answered on {}.",
        "In a new study, choose all or necessary as `accept`, which is an option or a recipe's key.",
    ),
    Standing.NO_BUTTON: (
        "A consent banner was not answered on {}, as XRay found no free button for the chosen answer.",
        _NAME_IT,
    ),
    Standing.STAYED: ("A consent banner stayed after it was answered on {}.", _NAME_IT),
    Standing.UNSEEN: (
        "Consent software showed no banner that XRay could find on {}. It may hide from automated browsers.",
        "Look at the site with `xray login`.",
    ),
}


def about_consent(study: Study) -> Iterator[Note]:
    sites = _accounts_by_site(study)
    for standing, sentence in _ANSWERS.items():
        if sites[standing]:
            yield caveat(f"consent_{standing}", sentence.format(", ".join(sorted(sites[standing]))))
    for standing, (sentence, remedy) in _UNANSWERED.items():
        if met := sorted(sites[standing].items()):
            where = ", ".join(f"{site} ({counted(len(names), 'account')})" for site, names in met)
            text = f"{sentence.format(where)} Without consent, a site may neither track nor target."
            yield obstacle(f"consent_{standing}", text, remedy=remedy)
    asking = {site for standing, met in sites.items() if standing is not Standing.ABSENT for site in met}
    if silent := sorted(sites[Standing.ABSENT].keys() - asking):
        text = f"No consent banner was found on {', '.join(silent)}."
        if asking:
            yield caveat("consent_absent", text)
        else:
            yield obstacle("consent_absent", f"{text} The chosen answer was never given.", remedy=_NAME_IT)


def _accounts_by_site(study: Study) -> defaultdict[Standing, dict[str, set[str]]]:
    sites: defaultdict[Standing, dict[str, set[str]]] = defaultdict(dict)
    sql = "SELECT DISTINCT detail, target, account FROM actions WHERE kind = ?"
    for standing, site, account in study.rows(sql, KIND):
        sites[Standing(standing)].setdefault(site, set()).add(account)
    return sites
