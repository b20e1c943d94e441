// Holds the pairing, and passes the overlay's and the popup's requests to the server.

import { call, checkCode, readCode } from "./server.js";
import { audits, giveBackPermissions, isAllowed, runOn, unaudited } from "./sites.js";

// By default, scripts that run inside a web page's process could read the token.
const storageIsPrivate = chrome.storage.local.setAccessLevel({ accessLevel: "TRUSTED_CONTEXTS" });
let registering = Promise.resolve();

async function saved() {
  const { pairing, studies = [] } = await chrome.storage.local.get(["pairing", "studies"]);
  return { pairing, studies };
}

function register() {
  registering = registering.catch(() => {}).then(async () => runOn((await saved()).studies));
  return registering;
}

async function auditing(url) {
  const { studies } = await saved();
  const own = studies.filter((study) => audits(study, url));
  if (!own.length) throw new Error(unaudited(studies, url));
  if (!(await isAllowed(new URL(url).origin))) throw new Error("Permission for this site was withdrawn.");
  return own;
}

async function aboutPage(route, body) {
  await auditing(body.url);
  return call((await saved()).pairing, route, body);
}

async function forOverlay({ type, body }, tab) {
  const own = ["page", "get_assoc"].includes(type) && new URL(body.url).origin === new URL(tab.url).origin;
  if (!own && type !== "deep") throw new Error("The overlay may ask only about its own page.");
  const signal = (text, title) => {
    chrome.action.setBadgeText({ tabId: tab.id, text }).catch(() => {});
    chrome.action.setTitle({ tabId: tab.id, title }).catch(() => {});
  };
  try {
    if (type === "deep") return (await auditing(tab.url)).some(({ deep }) => deep);
    const answer = await aboutPage(type, body);
    const offer = answer.offers?.find(({ standing }) => standing === "new");
    if (offer) signal("+", `XRay: track this ${offer.study.input_kind}`);
    else if (type === "page") signal("", "XRay");
    return { outputs: answer.outputs };
  } catch (error) {
    signal("!", `XRay: ${error.message}`);
    throw error;
  }
}

const forPopup = {
  async pair({ code }) {
    const pairing = readCode(code);
    await checkCode(pairing);
    const { studies } = await call(pairing, "studies");
    await storageIsPrivate;
    await chrome.storage.local.set({ pairing, studies });
    await register();
  },
  async unpair() {
    await chrome.storage.local.clear();
    await register();
    await giveBackPermissions();
  },
  async studies() {
    const { pairing } = await saved();
    return pairing ? call(pairing, "studies") : {};
  },
  page: (body) => aboutPage("page", body),
  track: async (body) => call((await saved()).pairing, "track", body),
};

async function answer(message, sender) {
  // Only the popup can add an input, and no web page can frame, cover or click the popup.
  const from = sender.origin === location.origin && new URL(sender.url).pathname;
  if (from === "/popup.html") return forPopup[message.type](message.body);
  if (from === "/overlay.html") return forOverlay(message, sender.tab);
  throw new Error("Only the popup and the overlay may ask.");
}

chrome.runtime.onMessage.addListener((message, sender, respond) => {
  answer(message, sender).then(
    (value) => respond({ value }),
    (error) => respond({ error: error.message }),
  );
  return true;
});
// No event tells that the extension was switched on again, so every start of the worker registers.
register();
chrome.runtime.onStartup.addListener(register); // this starts the worker with the browser
chrome.permissions.onAdded.addListener(register);
chrome.permissions.onRemoved.addListener(register);
