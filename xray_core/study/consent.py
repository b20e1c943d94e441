"""What became of each site's consent banner. It is kept in the log, as actions of the kind `consent`."""

from __future__ import annotations

from enum import StrEnum

KIND = "consent"


class Standing(StrEnum):
    ACCEPTED = "accepted"
    REFUSED = "refused"
    PRESSED = "pressed"  # the button that the person named
    UNANSWERED = "unanswered"  # as the person chose no answer
    NO_BUTTON = "no_button"  # for the chosen answer
    STAYED = "stayed"  # after its button was pressed
    UNSEEN = "unseen"  # consent software is at work, but no banner was found
    ABSENT = "absent"  # the person chose an answer, and nothing asked for it
    NOT_ASKED = "not_asked"


ANSWERED = (Standing.ACCEPTED, Standing.REFUSED, Standing.PRESSED)
_SO = "so it may not be personalised."
DOUBTS = {
    Standing.UNANSWERED: f"The page asks for consent, and got no answer, {_SO}",
    Standing.NO_BUTTON: f"The page asks for consent, but has no free button for the chosen answer, {_SO}",
    Standing.STAYED: f"The page still asks for consent after the answer, {_SO}",
    Standing.UNSEEN: (
        "The page has consent software but no banner that XRay could find. Such software can hide its banner "
        "from automated browsers, and XRay does not conceal that it is one. The page may not be personalised."
    ),
}
