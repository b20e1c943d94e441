import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from xray_core import Page
from xray_core.testing import parse
from xray_youtube import parser
from xray_youtube.redaction import redact

A, B, C, OPEN = (letter * 11 for letter in "abcw")
WATCH_URL = f"https://www.youtube.com/watch?v={OPEN}"


def nest(path, value):
    for key in reversed(path.split(".")):
        value = {key: value}
    return value


def lockup(name, title="A title", kind="VIDEO"):
    card = {"contentId": name, "contentType": f"LOCKUP_CONTENT_TYPE_{kind}"}
    return {"lockupViewModel": card | nest("metadata.lockupMetadataViewModel.title.content", title)}


def ad_slot(layout):
    return nest(
        "adSlotRenderer.fulfillmentContent.fulfilledLayout.inFeedAdLayoutRenderer.renderingContent", layout
    )


def ad_metadata(title="Kites for less", advertiser="Windwright"):
    details = nest("adDetailsLine.adDetailsLineViewModel.attributes", [{"text": {"content": advertiser}}])
    return {"feedAdMetadataViewModel": {"headline": {"content": title}, **details}}


def watch(*cards, **more):
    sidebar = nest("contents.twoColumnWatchNextResults.secondaryResults.secondaryResults.results", cards)
    return sidebar | nest("currentVideoEndpoint.watchEndpoint.videoId", OPEN) | more


def browse(*cards, name="FEwhat_to_watch"):
    grid = nest("richGridRenderer.contents", [nest("richItemRenderer.content", card) for card in cards])
    tab = {"tabRenderer": {"tabIdentifier": name, "content": grid}}
    return nest("contents.twoColumnBrowseResultsRenderer.tabs", [tab])


def html(data=None, player=None, elements=""):
    return (
        f"<body><ytd-app>{elements}</ytd-app><script>var ytInitialPlayerResponse = {json.dumps(player)};"
        f"var other = 1;</script><script>var ytInitialData = {json.dumps(data)};</script></body>"
    )


def card(name, extra=""):
    link = f'<a href="/watch?v={name}{extra}">Title {name}</a>'
    return f'<yt-lockup-view-model data-xray-node="n-{name[0]}"><h3>{link}</h3></yt-lockup-view-model>'


def home_elements(cards, hidden=""):
    grid = f"<ytd-rich-grid-renderer>{cards}</ytd-rich-grid-renderer>"
    return f'<ytd-browse page-subtype="home" {hidden}>{grid}</ytd-browse>'


def watch_elements(cards, video=OPEN, hidden="", player=""):
    sidebar = (
        f"<ytd-watch-next-secondary-results-renderer>{cards}</ytd-watch-next-secondary-results-renderer>"
    )
    return f'<ytd-watch-flexy video-id="{video}" {hidden}>{player}{sidebar}</ytd-watch-flexy>'


def read(body, url=""):
    return parse("youtube", body if isinstance(body, str) else json.dumps(body), url)


def names(reading):
    return [output.id for output in reading.outputs]


@pytest.mark.parametrize(
    ("entry", "name"),
    [
        (lockup(A), A),
        (lockup("PLkites", kind="PLAYLIST"), "PLkites"),
        ({"compactVideoRenderer": {"videoId": A, "title": {"simpleText": "A title"}}}, A),
        ({"compactRadioRenderer": {"playlistId": "RDa", "title": {"simpleText": "A title"}}}, "RDa"),
        ({"videoRenderer": {"videoId": A, "title": {"runs": [{"text": "A "}, {"text": "title"}]}}}, A),
        ({"reelItemRenderer": {"videoId": A, "headline": {"simpleText": "A title"}}}, A),
        (nest("itemSectionRenderer.contents", [lockup(A)]), A),
        (
            {
                "shortsLockupViewModel": nest("onTap.innertubeCommand.reelWatchEndpoint.videoId", A)
                | nest("overlayMetadata.primaryText.content", "A title")
            },
            A,
        ),
    ],
)
def test_old_and_new_cards_read_alike_in_a_page_and_a_reply(entry, name):
    element = f'<script id="yt-initial-data" type="application/json">\n{json.dumps(watch(entry))}</script>'
    for body in (
        watch(entry),
        html(watch(entry)),
        element,
        ")]}'\n" + json.dumps([{"response": watch(entry)}]),
    ):
        reading = read(body)
        assert [(o.id, o.title, o.kind) for o in reading.outputs] == [(name, "A title", "recommendation")]
        assert reading.subject.id == OPEN


def test_the_description_and_the_open_video_are_not_outputs():
    assert names(read(watch(lockup(A), lockup(OPEN), engagementPanels=[lockup(B)]))) == [A]


@pytest.mark.parametrize(
    ("key", "target", "kinds"),
    [
        ("onResponseReceivedActions", "browse-feedFEwhat_to_watch", ["recommendation"]),
        ("onResponseReceivedEndpoints", "watch-next-feed", ["recommendation"]),
        ("onResponseReceivedCommands", "search-feed", ["search_result"]),
        ("onResponseReceivedActions", "browse-feedFEhistory", []),
        ("onResponseReceivedActions", "browse-feedFEsubscriptions", []),
    ],
)
def test_a_continuation_belongs_to_its_feed(key, target, kinds):
    action = {"appendContinuationItemsAction": {"targetId": target, "continuationItems": [lockup(A)]}}
    assert [output.kind for output in read({key: [action]}).outputs] == kinds


def test_an_ad_lockup_is_an_ad_under_its_video_id():
    ad = {"lockupViewModel": {"contentId": B, "metadata": ad_metadata()}}
    for entry in (ad, ad_slot({"videoDisplayButtonGroupLayoutViewModel": {"videoLockup": ad}})):
        found = read(browse(lockup(A), entry)).outputs[1]
        assert (found.id, found.title, found.kind) == (B, "Kites for less", "ad")


def test_a_pre_roll_is_an_ad_and_a_forecast_is_not():
    placements = [{"clientForecastingAdRenderer": {}}, {"instreamVideoAdRenderer": {"externalVideoId": B}}]
    player = {"adPlacements": [nest("adPlacementRenderer.renderer", p) for p in placements]}
    assert [(o.id, o.kind) for o in read(html(watch(lockup(A)), player)).outputs] == [
        (A, "recommendation"),
        (B, "ad"),
    ]


def test_one_ad_has_one_id_behind_any_link_and_in_either_layer():
    def served(click, **words):
        layout = nest("onTap.urlEndpoint.url", click) | {"feedAdMetadata": ad_metadata(**words)}
        return names(read(browse(ad_slot({"topLandscapeImageLayoutViewModel": layout}))))

    drawn = (
        '<ytd-ad-slot-renderer><feed-ad-metadata-view-model><span class="xHeadline">Kites for\n less</span>'
        "<ad-details-line-view-model><span>Windwright</span></ad-details-line-view-model>"
        "</feed-ad-metadata-view-model></ytd-ad-slot-renderer>"
    )
    (name,) = served("https://ads.example/aclk?ai=1&adurl=https://kites.example/?gclid=1")
    assert served("https://ads.example/aclk?ai=2") == [name] == names(read(home_elements(drawn)))
    assert served("", advertiser="Another") != [name] != served("", title="Kites for more")


def test_cards_that_came_by_scrolling_join_those_in_the_json():
    first = [digit * 11 for digit in "12345"]
    reading = read(
        html(browse(*map(lockup, [*first, C])), elements=home_elements("".join(map(card, [*first, B]))))
    )
    assert names(reading) == [*first, B, C]
    assert [output.anchor for output in reading.outputs[-3:]] == ["n-5", "n-b", ""]


def byline(entry, *rows):
    parts = [{"metadataParts": [nest("text.content", words) for words in row]} for row in rows]
    lines = nest("metadata.contentMetadataViewModel.metadataRows", parts)
    entry["lockupViewModel"]["metadata"]["lockupMetadataViewModel"] |= lines
    return entry


def drawn_byline(name, *rows):
    lines = "".join(f"<div>{''.join(f'<span>{words}</span>' for words in row)}</div>" for row in rows)
    return card(name).replace(
        "</h3>", f"</h3><yt-content-metadata-view-model>{lines}</yt-content-metadata-view-model>"
    )


def test_both_layers_keep_the_shelf_and_the_channel():
    views = ("9 views", "a day ago")
    old = {"videoRenderer": {"videoId": C, "ownerText": {"runs": [{"text": "Knots"}]}}}
    shelf = {"richShelfRenderer": {"title": {"simpleText": "Popular near you"}, "contents": [old]}}
    served = browse(byline(lockup(A), ["Kite Club"], views), shelf, byline(lockup(B), views))
    drawn = home_elements(
        drawn_byline(A, ["Kite Club"], views)
        + '<ytd-rich-shelf-renderer><h2><span id="title">Popular near you</span> New</h2><ytd-video-renderer>'
        f'<a href="/watch?v={C}"></a><ytd-channel-name><p id="text">Knots</p></ytd-channel-name>'
        "</ytd-video-renderer></ytd-rich-shelf-renderer>" + drawn_byline(B, views)
    )
    for body in (served, drawn, html(served, elements=home_elements(card(A) + card(C) + card(B)))):
        said = [output.attributes for output in read(body).outputs]
        assert said == [{"channel": "Kite Club"}, {"shelf": "Popular near you", "channel": "Knots"}, {}]


@pytest.mark.parametrize(
    ("said", "advertiser"),
    [
        ("Windwright Ltd.", "Windwright Ltd."),
        ("https://www.Kites.example/sale", "kites.example"),
        ("kites.example/new", "kites.example"),
    ],
)
def test_an_ad_keeps_its_advertiser(said, advertiser):
    (ad,) = read(browse(ad_slot(ad_metadata(advertiser=said)))).outputs
    assert ad.attributes == {"advertiser": advertiser}


def test_outputs_keep_their_places_on_the_page():
    player = {"adPlacements": [{"instreamVideoAdRenderer": {"externalVideoId": "p" * 11}}]}
    outputs = read(html(watch(*map(lockup, (A, B, C))), player, watch_elements(card(A) + card(C)))).outputs
    assert [(o.id, o.position) for o in outputs] == [(A, 0), (B, 0), (C, 0), ("p" * 11, 1)]


def test_a_featured_shelf_holds_ads_in_both_layers():
    served = browse(lockup(A), nest("brandVideoShelfRenderer.content", [lockup(B)]))
    drawn = f"{card(A)}<ytd-brand-video-singleton-renderer>{card(B)}</ytd-brand-video-singleton-renderer>"
    for body in (served, home_elements(drawn)):
        assert [(o.id, o.kind) for o in read(body).outputs] == [(A, "recommendation"), (B, "ad")]


def test_two_display_ads_of_one_advertiser_are_two_outputs():
    ads = "".join(
        f'<ytd-display-ad-renderer><a id="title-link">{title}</a><p id="secondary-text">Windwright</p>'
        "</ytd-display-ad-renderer>"
        for title in ("Kites", "String")
    )
    assert [output.title for output in read(home_elements(ads)).outputs] == ["Kites", "String"]


def test_a_usable_page_has_a_note_only_for_what_was_left_out():
    assert read(browse({"feedNudgeRenderer": {"title": {"simpleText": "Try searching"}}})).note == ""
    assert read(browse(lockup(A))).note == ""
    assert "left out: 1" in read(browse(lockup(A), nest("nextYearsCard.watchEndpoint.videoId", B))).note


def test_after_in_page_navigation_only_the_screen_counts():
    wall = {"playabilityStatus": {"status": "ERROR", "reason": "Video unavailable"}}
    to_watch = html(browse(lockup(A)), elements=home_elements(card(A), "hidden") + watch_elements(card(B)))
    to_next = html(watch(lockup(A), lockup(B)), wall, watch_elements(card(B), video=C))
    to_home = html(watch(lockup(A)), wall, watch_elements(card(A), hidden="hidden") + home_elements(card(B)))
    refreshed = html(browse(lockup(A)), elements=home_elements(card(B)))
    for body, subject in ((to_watch, OPEN), (to_next, C), (to_home, None), (refreshed, None)):
        reading = read(body)
        assert (names(reading), reading.subject and reading.subject.id) == ([B], subject)


def test_a_song_in_a_mix_is_a_video_and_a_stack_is_a_playlist():
    stack = card(B, "&list=PLkites").replace("<h3>", "<yt-collections-stack></yt-collections-stack><h3>")
    assert names(read(watch_elements(card(A, "&list=RDa") + stack))) == [A, "PLkites"]


HELP = "https://support.google.com/youtube/answer/3037019#zippy=%2Ccheck-that-youre-signed-into-youtube"


@pytest.mark.parametrize(
    ("status", "reason", "screen", "state"),
    [
        ("LOGIN_REQUIRED", "Sign in to confirm you’re not a bot", {}, "captcha"),
        ("LOGIN_REQUIRED", "ログインしてください", {"urlEndpoint": {"url": HELP}}, "captcha"),
        ("UNPLAYABLE", "This content isn’t available, try again later.", {}, "captcha"),
        ("UNPLAYABLE", "This content is unavailable. Please try again later.", {}, "captcha"),
        ("ERROR", "An error occurred. Please try again later.", {}, "unavailable"),
        ("UNPLAYABLE", "Wait", {"playerCaptchaViewModel": {}}, "captcha"),
        ("LOGIN_REQUIRED", "This video is private", {}, "unavailable"),
        ("ERROR", "Video unavailable", {}, "unavailable"),
    ],
)
def test_a_refusal_outweighs_a_full_sidebar(status, reason, screen, state):
    player = {"playabilityStatus": {"status": status, "reason": reason, "errorScreen": screen}}
    for elements in ("", watch_elements(card(A)), watch_elements(card(B))):
        reading = read(html(watch(lockup(A)), player, elements), WATCH_URL)
        assert (reading.state, reading.outputs) == (state, ())
        assert reason.rstrip(".") in reading.note


def test_a_wall_is_seen_with_the_scripts_stripped():
    tag = "yt-playability-error-supported-renderers"
    for hidden, state in (("", "captcha"), ("hidden", "ok")):
        wall = f"<{tag} {hidden}>Sign in to confirm you're not a bot</{tag}>"
        assert read(watch_elements(card(A), player=wall)).state == state


@pytest.mark.parametrize(
    ("body", "state"),
    [
        ('<form action="https://consent.youtube.com/save"></form>', "consent"),
        ('<form action="/das_captcha?fw=1"></form>', "captcha"),
        ('<input id="identifierId">', "signed_out"),
        (browse({"feedNudgeRenderer": {"title": {"simpleText": "Try searching"}}}), "empty"),
        (browse(lockup(A), name="FEhistory"), "empty"),
        (browse(lockup(A), name="FEsubscriptions"), "unrecognised"),
        (browse(), "unrecognised"),
        (browse(ad_slot(ad_metadata()), nest("nextYearsCard.watchEndpoint.videoId", A)), "unrecognised"),
        (home_elements(f'<next-years-card><a href="/watch?v={A}">A</a></next-years-card>'), "unrecognised"),
        (html(watch(lockup(A)))[:-60], "unrecognised"),
        ("<p>Something else</p>", "unrecognised"),
    ],
)
def test_only_a_page_that_says_so_is_empty(body, state):
    assert read(body).state == state


def test_a_title_cannot_pose_as_a_wall_or_as_the_pages_data():
    title = 'Confirm you\'re not a bot; var ytInitialData = {"contents": 1}; \ud83d'
    (output,) = read(html(watch(lockup(A, title)))).outputs
    assert output.title == title[:-2]


KEYS = (
    "contents lockupViewModel shortsLockupViewModel adSlotRenderer videoRenderer watchEndpoint videoId title "
    "runs text content metadata urlEndpoint url feedNudgeRenderer status errorScreen params key"
)
SCRAPS = st.recursive(
    st.none() | st.integers() | st.sampled_from([A, "", "http://[", "ERROR"]),
    lambda inner: (
        st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(KEYS.split()), inner, max_size=3)
    ),
    max_leaves=12,
)


@settings(derandomize=True, max_examples=100, deadline=None)
@given(SCRAPS)
def test_odd_json_around_a_card_never_breaks_the_parser(scrap):
    context = {"serviceTrackingParams": scrap}
    data = watch(lockup(B), scrap, responseContext=context)
    reading = parser.read(Page("", html(data, {"playabilityStatus": scrap, "adPlacements": scrap})))
    assert reading.state == "unavailable" or B in names(reading)


def test_redaction_takes_the_secrets_and_leaves_the_reading():
    secrets = {
        "XSRF_TOKEN": 'se"cret',
        "DATASYNC_ID": "secret",
        "visitorData": "secret",
        "feedbackToken": "secret",
        "url": "https://r1.googlevideo.com/videoplayback?ip=secret",
        "text": "Owner (secret@example.com)",
    }
    page = Page(WATCH_URL, html(watch(lockup(A, "A token: of thanks"), topbar=secrets)))
    assert "cret" not in redact(page).body
    assert parser.read(redact(page)) == parser.read(page)
    assert names(parser.read(page)) == [A]


def test_a_card_that_stands_twice_is_one_output_and_moves_no_other():
    data = browse(lockup(A, ""), lockup(B), lockup(C), lockup(A, "Kites"))
    assert [(each.id, each.title) for each in read(data).outputs][::2] == [(A, "Kites"), (C, "A title")]
    drawn = read(html(data, elements=home_elements(card(A) + card(B))))
    assert [each.id for each in drawn.outputs] == [A, B, C]
