"""The JSON of the sandbox's pages, in the real site's shapes."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any
from urllib.parse import urlencode

from xray_core import Item, Visitor
from xray_youtube.embedded import Json


def nest(path: str, value: Any) -> Json:
    first, _, rest = path.partition(".")
    return {first: nest(rest, value) if rest else value}


def runs(words: str) -> Json:
    return {"runs": [{"text": words}]}


def _history_command(action: str, token: str) -> Json:
    command = {"localWatchHistoryCommandType": f"LOCAL_WATCH_HISTORY_COMMAND_TYPE_{action}"}
    return {"feedbackEndpoint": {"feedbackToken": token, "actions": [{"localWatchHistoryCommand": command}]}}


def lockup(item: Item, removal_token: str = "") -> Json:
    byline = [{"metadataParts": [{"text": {"content": item.fields["channel"]}}]}]
    metadata = {
        "title": {"content": item.title},
        **nest("metadata.contentMetadataViewModel.metadataRows", byline),
    }
    if removal_token:
        entry = {
            "title": {"content": "Remove from watch history"},
            **nest(
                "rendererContext.commandContext.onTap.innertubeCommand",
                _history_command("REMOVE", removal_token),
            ),
        }
        metadata |= nest(
            "menuButton.buttonViewModel.onTap.innertubeCommand.showSheetCommand.panelLoadingStrategy"
            ".inlineContent.sheetViewModel.content.listViewModel.listItems",
            [{"listItemViewModel": entry}],
        )
    card = {
        "contentId": item.id,
        "contentType": "LOCKUP_CONTENT_TYPE_VIDEO",
        "metadata": {"lockupMetadataViewModel": metadata},
        **nest("rendererContext.commandContext.onTap.innertubeCommand.watchEndpoint.videoId", item.id),
    }
    return {"lockupViewModel": card}


def _short(item: Item) -> Json:
    link = nest("onTap.innertubeCommand.reelWatchEndpoint.videoId", item.id)
    return {"shortsLockupViewModel": link | nest("overlayMetadata.primaryText.content", item.title)}


def ad(item: Item, visitor: Visitor) -> Json:
    advertiser = item.fields["channel"]
    metadata = {
        "headline": {"content": item.title},
        **nest("adBadge.adBadgeViewModel.label.content", "Sponsored"),
        **nest("adDetailsLine.adDetailsLineViewModel.attributes", [{"text": {"content": advertiser}}]),
    }
    if item.fields["form"] == "video_ad":
        return {"lockupViewModel": {"contentId": item.id, "metadata": {"feedAdMetadataViewModel": metadata}}}
    landing = f"https://{re.sub(r'[^a-z]', '', advertiser.lower())}.example/?gclid={visitor.token()}"
    click = "/pagead/aclk?" + urlencode({"ai": visitor.token(), "adurl": landing})
    return nest(
        "adSlotRenderer.fulfillmentContent.fulfilledLayout.inFeedAdLayoutRenderer.renderingContent"
        ".topLandscapeImageLayoutViewModel",
        nest("interaction.onTap.innertubeCommand.urlEndpoint.url", click)
        | nest("feedAdMetadata.feedAdMetadataViewModel", metadata),
    )


def _mixed(items: Sequence[Item], ads: Sequence[Json]) -> tuple[list[Json], list[Json]]:
    """Videos with an ad in every fifth place, and Shorts."""
    cards = [lockup(item) for item in items if item.fields["form"] == "video"]
    for place, card in enumerate(ads):
        cards.insert(1 + 5 * place, card)
    return cards, [_short(item) for item in items if item.fields["form"] == "short"]


def more(token: str) -> Json:
    return nest("continuationItemRenderer.continuationEndpoint.continuationCommand.token", token)


def grid(items: Sequence[Item], ads: Sequence[Json]) -> list[Json]:
    cards, shorts = ([nest("richItemRenderer.content", c) for c in row] for row in _mixed(items, ads))
    shelf = nest(
        "richSectionRenderer.content.richShelfRenderer", {"title": runs("Shorts"), "contents": shorts}
    )
    return [*cards[:8], *([shelf] if shorts else []), *cards[8:]]


def nudge(title: str) -> Json:
    return nest("richSectionRenderer.content.feedNudgeRenderer.title", runs(title))


def _browse(name: str, content: Json, beside: Json) -> Json:
    tab = {"tabRenderer": {"selected": True, "content": content, "tabIdentifier": name}}
    return nest("contents.twoColumnBrowseResultsRenderer", {"tabs": [tab], **beside})


def home(entries: list[Json]) -> Json:
    return _browse("FEwhat_to_watch", nest("richGridRenderer.contents", entries), {})


def section(cards: list[Json]) -> Json:
    return nest("itemSectionRenderer.contents", cards)


def history(sections: list[Json], *, recording: bool) -> Json:
    switch = {
        "text": runs("Pause watch history" if recording else "Turn on watch history"),
        "targetId": "history-watch-pause-resume-toggle",
        "serviceEndpoint": _history_command(
            "PAUSE" if recording else "RESUME", "pause" if recording else "resume"
        ),
    }
    controls = nest("secondaryContents.browseFeedActionsRenderer.contents", [{"buttonRenderer": switch}])
    return _browse("FEhistory", nest("sectionListRenderer.contents", sections), controls)


def continuation(name: str, entries: list[Json]) -> Json:
    action = {"continuationItems": entries, "targetId": f"browse-feed{name}"}
    return {"onResponseReceivedActions": [{"appendContinuationItemsAction": action}]}


def search(items: Sequence[Item]) -> Json:
    cards = [lockup(item) for item in items] or [
        nest("backgroundPromoRenderer.title", runs("No results found"))
    ]
    path = "contents.twoColumnSearchResultsRenderer.primaryContents.sectionListRenderer.contents"
    return nest(path, [section(cards)])


def watch(video: Item, items: Sequence[Item], ads: Sequence[Json]) -> Json:
    cards, shorts = _mixed(items, ads)
    shelf = {"reelShelfRenderer": {"title": runs("Shorts"), "items": shorts}}
    about = [
        nest("videoPrimaryInfoRenderer.title", runs(video.title)),
        nest("videoSecondaryInfoRenderer.owner.videoOwnerRenderer.title", runs(video.fields["channel"])),
    ]
    sidebar = [*cards[:4], *([shelf] if shorts else []), *cards[4:]]
    columns = nest("results.results.contents", about) | nest(
        "secondaryResults.secondaryResults.results", sidebar
    )
    current = nest("currentVideoEndpoint.watchEndpoint.videoId", video.id)
    return nest("contents.twoColumnWatchNextResults", columns) | current


def player(video: Item, pre_roll: Item, proof: str) -> Json:
    query = urlencode({"docid": video.id, "of": proof})
    in_stream = {"externalVideoId": pre_roll.id, "skipOffsetMilliseconds": 5000} | nest(
        "playerOverlay.instreamAdPlayerOverlayRenderer.flyoutCtaRenderer.flyoutCtaRenderer.headline",
        runs(pre_roll.title),
    )
    placement = nest("config.adPlacementConfig.kind", "AD_PLACEMENT_KIND_START") | nest(
        "renderer.instreamVideoAdRenderer", in_stream
    )
    return {
        "playabilityStatus": {"status": "OK"},
        "videoDetails": {"videoId": video.id, "title": video.title, "author": video.fields["channel"]},
        "playbackTracking": {
            "videostatsPlaybackUrl": {"baseUrl": f"/api/stats/playback?{query}"},
            "videostatsWatchtimeUrl": {"baseUrl": f"/api/stats/watchtime?{query}"},
        },
        "adPlacements": [{"adPlacementRenderer": placement}],
    }


def refusal(status: str, reason: str) -> Json:
    screen = nest("playerErrorMessageRenderer.reason.simpleText", reason)
    return {"playabilityStatus": {"status": status, "reason": reason, "errorScreen": screen}}


def without_video() -> Json:
    promo = nest("backgroundPromoRenderer.title", runs("This video isn't available anymore"))
    return nest("contents.twoColumnWatchNextResults.results.results.contents", [section([promo])])


def consent_dialog() -> Json:
    def button(words: str, action: str, essential_only: str) -> Json:
        command = nest(f"command.{action}.savePreferenceUrl", f"/save?set_eom={essential_only}")
        return {"buttonRenderer": {"text": runs(words), **command}}

    dialog = {
        "interstitialTitle": runs("Before you continue to YouTube"),
        "disableP13nButton": button("Reject all", "disablePersonalizationAction", "true"),
        "agreeButton": button("Accept all", "saveConsentAction", "false"),
    }
    return nest("topbar.desktopTopbarRenderer.interstitial.consentBumpV2Renderer", dialog)
