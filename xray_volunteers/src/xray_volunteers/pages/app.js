// Shows a newcomer the terms, and a volunteer their own page.

import { showConsent } from "./consent.js";
import { button, p, row, show, statusLine } from "./parts.js";
import { call, inLink, kept } from "./server.js";
import { showToday } from "./today.js";

let dayEnds = Infinity;

async function holderOf(key) {
  try {
    return /^[0-9a-f]{32}$/.test(key) ? await call("GET", "me", key) : null;
  } catch (error) {
    if (error.status === 401) return null;
    throw error;
  }
}

/** Take what the link brings, and clear it from the address bar. Returns what the person should be told. */
async function takeLink() {
  const [key, invitation] = ["key", "invitation"].map((name) => inLink(location.href, name));
  let news = "";
  if (invitation) kept.set("invitation", invitation);
  if (key && key !== kept.get("key")) {
    // Someone else's link must not cost a person the way to their own data.
    if (await holderOf(kept.get("key"))) news = "This browser has joined already, so that private link was not used.";
    else if (await holderOf(key)) kept.set("key", key);
    else news = "That private link is not known. It may be cut off, or its owner may have withdrawn.";
  }
  history.replaceState(null, "", location.pathname);
  return news;
}

async function refresh(news) {
  try {
    news = (await takeLink()) || news;
    const [state, me] = await Promise.all([call("GET", "state"), holderOf(kept.get("key"))]);
    dayEnds = state.ended ? Infinity : state.day_ends;
    if (me) showToday({ ...state, ...me }, refresh, news);
    else showConsent(state, refresh, news);
  } catch (error) {
    show("The study cannot be opened", p(error.message), row(button("Try again", statusLine(), () => refresh(news), "main")));
  }
}

addEventListener("hashchange", () => refresh());
// A phone keeps a tab for days.
document.addEventListener("visibilitychange", () => !document.hidden && Date.now() / 1000 > dayEnds && refresh());
refresh();
