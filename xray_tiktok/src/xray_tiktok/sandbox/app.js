// The sandbox's page. It times each item on screen, and sends those times when it asks for more.
const scope = JSON.parse(document.getElementById("__UNIVERSAL_DATA_FOR_REHYDRATION__").textContent).__DEFAULT_SCOPE__;
const context = scope["webapp.app-context"];
const { load, speed, hurdle } = context.sandbox;
const list = document.getElementById("column-list-container");
const next = document.querySelector('[data-e2e="feed-navigation-next"]');
const HURDLE_AT = 5;
const items = [];
const watched = [];
let [current, since, cursor, fruitless, asking] = [-1, 0, 0, 0, false];

function element(tag, attributes, ...children) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

async function call(path, query, method = "GET") {
  const answer = await fetch(`${path}?${new URLSearchParams({ ...query, load, msToken: `ms-${load}` })}`, { method });
  return answer.json().catch(() => ({}));
}

function button(attributes, label, path, item) {
  const made = element("button", attributes, label);
  made.onclick = () => (context.user ? call(path, { item: item.id }, "POST") : standInTheWay("prompt"));
  return made;
}

function draw(item) {
  const channel = item.author?.uniqueId ?? item.liveRoomInfo.ownerInfo.uniqueId;
  const article = element(
    "article",
    { "data-scroll-index": items.length, "data-e2e": "recommend-list-item-container" },
    element("section", { "data-e2e": "feed-video" }),
    element("a", { href: `/@${channel}${item.id ? "" : "/live"}` }, channel),
    element("p", { "data-e2e": "video-desc" }, item.id ? item.desc : "LIVE now", item.isAd ? " (Sponsored)" : ""),
    button({ "data-e2e": "like-icon" }, "Like", "/api/commit/item/digg/", item),
    button({ "data-e2e": "feed-follow" }, "Follow", "/api/commit/follow/user/", item),
  );
  items.push(item);
  list.append(article);
}

function standInTheWay(kind) {
  const isPuzzle = kind === "puzzle";
  const marks = isPuzzle ? { id: "captcha-verify-container-main-page" } : { "data-e2e": "login-modal" };
  const overlay = element("div", { ...marks, class: "overlay" }, isPuzzle ? "Drag the slider" : "Log in to TikTok");
  if (kind === "prompt") {
    overlay.append(element("button", { "data-e2e": "modal-close-inner-button" }, "Close"));
    overlay.lastChild.onclick = () => overlay.remove();
  }
  document.body.append(overlay);
}

// Only the item on screen holds a player, and photo posts and live rooms never do.
function play(place) {
  const now = performance.now();
  // The first item was on screen while the page loaded, which no speed shortens, so it is not timed.
  if (current > 0) watched.push(`${items[current].id}:${(((now - since) * speed) / 1000).toFixed(1)}`);
  [current, since] = [place, now];
  list.querySelector('[id^="xgwrapper-"]')?.remove();
  if (items[place].video?.playAddr) {
    list.children[place].firstChild.append(element("div", { id: `xgwrapper-0-${items[place].id}` }, element("video", {})));
  }
  if (hurdle && place === HURDLE_AT) standInTheWay(hurdle);
  askForMore();
}

// When one item is left, so a batch is chosen before the lingering on it. Two answers that add nothing end the feed.
async function askForMore() {
  while (!asking && fruitless < 2 && items.length - current <= 2) {
    asking = true;
    const reply = await call("/api/recommend/item_list/", { cursor: cursor++, watched: watched.splice(0).join(",") });
    fruitless = reply.itemList?.length ? 0 : fruitless + 1;
    reply.itemList?.forEach(draw);
    asking = false;
    next.disabled = fruitless === 2;
  }
}

if (context.user) {
  const profile = element("a", { "data-e2e": "nav-profile", href: `/@${context.user.uniqueId}` }, "Profile");
  document.querySelector("header").append(" ", profile);
}
if (location.pathname === "/search") {
  call("/api/search/general/full/", { keyword: new URLSearchParams(location.search).get("q") }).then((reply) =>
    list.append(...reply.data.map(({ item }) => element("p", { "data-e2e": "search_top-item" }, item.desc))),
  );
} else {
  scope["webapp.updated-items"].forEach(draw);
  list.onscroll = () => {
    const place = Math.round(list.scrollTop / list.clientHeight);
    if (place !== current) play(place);
  };
  next.onclick = () => list.children[current + 1]?.scrollIntoView();
  play(0);
}
