// Opens the page to share in a tab of its own, and reads that tab alone, when the person asks.

import { readCards } from "./cards.js";
import { readPrice } from "./price.js";
import { terms } from "./server.js";

const SITES = { origins: chrome.runtime.getManifest().host_permissions };

/** A site may add tracking to the query, or its "www.". */
function isAt(address, wanted) {
  const [at, asked] = [new URL(address), new URL(wanted)];
  const place = (url) => url.host.replace(/^www\./, "") + url.pathname.replace(/\/$/, "");
  return place(at) === place(asked) && [...asked.searchParams].every(([name, value]) => at.searchParams.get(name) === value);
}

export function reader(address) {
  let tabId, landing;
  // The site may send its visitors on, as to their own language's page.
  chrome.tabs.onUpdated.addListener((id, { status }, { url }) => {
    if (id === tabId && status === "complete" && url?.startsWith("http")) landing ??= url;
  });

  async function open() {
    if (!(await chrome.permissions.request(SITES))) throw new Error("Without your permission for this site, please type it instead.");
    landing = undefined;
    tabId = (await chrome.tabs.create({ url: address })).id;
  }

  async function read(what) {
    const tab = tabId && (await chrome.tabs.get(tabId).catch(() => null));
    if (!tab) throw new Error("Please open the page first, with the button here, and leave it open.");
    if (!tab.url || ![address, landing].some((wanted) => wanted && isAt(tab.url, wanted))) {
      throw new Error("That tab shows another page now, so it was not read. Please open the page again.");
    }
    const func = what === "price" ? readPrice : readCards;
    const [answer] = await chrome.scripting.executeScript({ target: { tabId }, func, args: [terms] }).catch(() => []);
    if (answer?.result) return answer.result;
    throw new Error("Nothing was found on the page. Check that it has loaded and that no banner is in the way, or type it instead.");
  }

  return { open, read };
}
