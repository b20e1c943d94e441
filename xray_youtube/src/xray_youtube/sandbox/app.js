// Builds the page from its JSON. As on the real site, later pages change the elements and leave
// ytInitialData as it was, a finished video leads to the next, and a hovered one plays.
const HOVER_MS = 600;
const AUTOPLAY_MS = 300;
const pages = document.querySelector("ytd-page-manager");
const session = ytcfg.data_.XSRF_TOKEN ?? "none";
document.cookie = `SAPISID=${session}; path=/`;

function el(tag, attributes = {}, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") node[name] = value;
    else node.setAttribute(name, value);
  }
  node.append(...children.flat().filter(Boolean));
  return node;
}

function find(value, key) {
  if (!value || typeof value !== "object") return undefined;
  if (key in value) return value[key];
  for (const child of Object.values(value)) {
    const found = find(child, key);
    if (found !== undefined) return found;
  }
}

const words = (text) => text?.content ?? text?.runs?.[0].text ?? "";

// Signed ahead of time: a pause between a scroll and its call would look like the end of the feed.
const signature = (async () => {
  const now = Math.floor(Date.now() / 1000);
  const secret = document.cookie.match(/SAPISID=([^;]+)/)[1];
  const hash = await crypto.subtle.digest("SHA-1", new TextEncoder().encode(`${now} ${secret} ${origin}`));
  const digest = [...new Uint8Array(hash)].map((byte) => byte.toString(16).padStart(2, "0")).join("");
  return `SAPISIDHASH ${now}_${digest}`;
})();

async function call(endpoint, body) {
  const headers = { "Content-Type": "application/json", Authorization: await signature };
  const reply = await fetch(`/youtubei/v1/${endpoint}`, { method: "POST", headers, body: JSON.stringify(body) });
  return reply.json();
}

const hue = (text) => `--hue:${[...text].reduce((sum, letter) => (sum * 31 + letter.codePointAt(0)) % 360, 7)}`;

function thumbnail(href, label, title, video) {
  const picture = el("yt-thumbnail-view-model", { style: hue(title), "data-label": label });
  const link = el("a", { href, "aria-hidden": "true", tabindex: -1 }, picture);
  let timer;
  link.onmouseover = () => {
    timer ??= video && setTimeout(async () => {
      const response = await call("player", { videoId: video });
      if (timer && response.playbackTracking) startPlayer(picture, response, { preRoll: false });
    }, HOVER_MS);
  };
  link.onmouseleave = () => {
    timer = clearTimeout(timer);
    picture.replaceChildren();
  };
  return link;
}

function feedbackButton(label, source) {
  const token = find(source, "feedbackToken");
  const onclick = () => call("feedback", { feedbackTokens: [token] }).then(() => location.reload());
  return token && el("button", { onclick }, label);
}

function adBody(href, metadata) {
  const title = words(metadata.headline);
  const advertiser = words(find(metadata.adDetailsLine, "text"));
  return [
    thumbnail(href, advertiser, title),
    el("feed-ad-metadata-view-model", {},
      el("span", { class: "ytwFeedAdMetadataViewModelHostTextsStyleStandardHeadline" }, el("a", { href }, title)),
      el("ad-badge-view-model", {}, "Sponsored"),
      el("ad-details-line-view-model", {}, el("span", {}, advertiser))),
  ];
}

const shelf = (tag, title, entries) => el(tag, {}, el("h2", {}, words(title)), el("div", { id: "items" }, build(entries)));

const BUILDERS = {
  lockupViewModel({ contentId, metadata }) {
    const href = `/watch?v=${contentId}`;
    if (metadata.feedAdMetadataViewModel) {
      return el("yt-lockup-view-model", {}, adBody(href, metadata.feedAdMetadataViewModel));
    }
    const title = words(metadata.lockupMetadataViewModel.title);
    const channel = words(find(metadata, "metadataParts")[0].text);
    return el("yt-lockup-view-model", {}, thumbnail(href, channel, title, contentId),
      el("yt-lockup-metadata-view-model", {},
        el("h3", { title }, el("a", { href }, title)),
        el("yt-content-metadata-view-model", {}, el("div", {}, el("span", {}, channel))),
        feedbackButton("Remove from watch history", metadata)));
  },
  shortsLockupViewModel(card) {
    const href = `/shorts/${find(card, "videoId")}`;
    const title = words(card.overlayMetadata.primaryText);
    return el("ytm-shorts-lockup-view-model", {}, thumbnail(href, "", title), el("h3", {}, el("a", { href }, title)));
  },
  videoRenderer({ videoId, title, longBylineText, menu }) {
    const href = `/watch?v=${videoId}`;
    return el("ytd-video-renderer", {}, thumbnail(href, words(longBylineText), words(title), videoId),
      el("div", {},
        el("h3", {}, el("a", { id: "video-title", href }, words(title))),
        el("ytd-channel-name", {}, el("span", { id: "text" }, words(longBylineText))),
        feedbackButton("Remove from watch history", menu)));
  },
  adSlotRenderer(slot) {
    const href = find(slot, "url");
    const old = find(slot, "displayAdRenderer");
    if (!old) return el("ytd-ad-slot-renderer", {}, adBody(href, find(slot, "feedAdMetadataViewModel")));
    const [title, advertiser] = [old.titleText, old.secondaryText].map(words);
    return el("ytd-ad-slot-renderer", {}, thumbnail(href, advertiser, title),
      el("ytd-display-ad-renderer", {},
        el("a", { id: "title-link", href }, title), el("div", { id: "secondary-text" }, advertiser)));
  },
  brandVideoShelfRenderer: ({ title, content }) => shelf("ytd-brand-video-shelf-renderer", title, content),
  richItemRenderer: ({ content }) => el("ytd-rich-item-renderer", {}, build([content])),
  richSectionRenderer: ({ content }) => el("ytd-rich-section-renderer", {}, build([content])),
  richShelfRenderer: ({ title, contents }) => shelf("ytd-rich-shelf-renderer", title, contents),
  reelShelfRenderer: ({ title, items }) => shelf("ytd-reel-shelf-renderer", title, items),
  itemSectionRenderer: ({ contents }) => el("ytd-item-section-renderer", {}, build(contents)),
  feedNudgeRenderer: ({ title }) => el("ytd-feed-nudge-renderer", {}, el("h2", { id: "title" }, words(title))),
  backgroundPromoRenderer: ({ title }) => el("ytd-background-promo-renderer", {}, el("h2", {}, words(title))),
  continuationItemRenderer(entry) {
    const node = el("ytd-continuation-item-renderer");
    const observer = new IntersectionObserver(async (changes) => {
      if (!changes.some((change) => change.isIntersecting)) return;
      observer.disconnect();
      const reply = await call("browse", { continuation: find(entry, "token") });
      node.replaceWith(...build(find(reply, "continuationItems")));
    }, { rootMargin: "200px" });
    observer.observe(node);
    return node;
  },
};

function build(entries = []) {
  return entries.flatMap(Object.entries).map(([kind, entry]) => BUILDERS[kind](entry));
}

function showWatch(data, response) {
  const id = find(data.currentVideoEndpoint, "videoId") ?? "";
  const title = words(find(data, "videoPrimaryInfoRenderer")?.title);
  const results = find(data, "secondaryResults")?.secondaryResults.results;
  const { status, reason } = response.playabilityStatus;
  const player = el("div", { id: "movie_player", class: "html5-video-player", style: hue(title) });
  pages.querySelector("ytd-watch-flexy")?.remove();
  for (const page of pages.children) page.hidden = true;
  pages.append(el("ytd-watch-flexy", { "video-id": id },
    el("div", { id: "primary" },
      status === "OK" ? player : el("yt-playability-error-supported-renderers", {}, el("div", { id: "reason" }, reason)),
      el("ytd-watch-metadata", {}, el("h1", {}, title), words(find(data, "videoOwnerRenderer")?.title))),
    el("div", { id: "secondary" }, el("ytd-watch-next-secondary-results-renderer", {}, build(results)))));
  document.title = `${title} - YouTube`;
  const cards = results?.flatMap((entry) => entry.itemSectionRenderer?.contents ?? entry);
  const next = find(cards?.find((card) => card.videoRenderer ?? card.lockupViewModel?.contentType), "videoId");
  const onEnd = () => next && setTimeout(() => player.isConnected && navigate(next), AUTOPLAY_MS);
  if (status === "OK") startPlayer(player, response, { preRoll: true, onEnd });
}

async function navigate(videoId) {
  const [data, response] = await Promise.all([call("next", { videoId }), call("player", { videoId })]);
  history.pushState(null, "", `/watch?v=${videoId}`);
  showWatch(data, response);
  scrollTo(0, 0);
}

function show(data) {
  const list = () => el("ytd-section-list-renderer", {}, build(find(data, "sectionListRenderer").contents));
  if (data.contents.twoColumnWatchNextResults) {
    showWatch(data, ytInitialPlayerResponse);
  } else if (data.contents.twoColumnSearchResultsRenderer) {
    pages.append(el("ytd-search", {}, list()));
  } else if (find(data, "tabIdentifier") === "FEhistory") {
    const toggle = find(data, "buttonRenderer");
    const resume = find(toggle, "feedbackToken") === "resume" && feedbackButton(words(toggle.text), toggle);
    pages.append(el("ytd-browse", { "page-subtype": "history" }, el("h1", {}, "Watch history"), resume, list()));
  } else {
    const grid = el("ytd-rich-grid-renderer", {}, build(find(data, "richGridRenderer").contents));
    pages.append(el("ytd-browse", { "page-subtype": "home" }, grid));
  }
  if (data.topbar) {
    const answers = ["disableP13nButton", "agreeButton"].map((name) => {
      const { text, command } = find(data.topbar, name).buttonRenderer;
      const save = () => fetch(find(command, "savePreferenceUrl"), { method: "POST" });
      return el("button", { onclick: () => save().then(() => location.reload()) }, words(text));
    });
    const title = el("h1", {}, words(find(data.topbar, "interstitialTitle")));
    pages.after(el("ytd-consent-bump-v2-lightbox", {}, el("div", { class: "plain" }, title, answers)));
  }
}

addEventListener("click", (event) => {
  const link = event.target.closest('a[href^="/watch?"]');
  if (!link || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  navigate(new URL(link.href).searchParams.get("v"));
});
addEventListener("popstate", () => location.reload());
show(ytInitialData);
