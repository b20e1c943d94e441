// Which sites the extension runs on: those that a served study audits and that the person has allowed.

const SCRIPTS = ["page/frames.js", "page/snapshot.js", "page/slots.js", "page/watch.js"];

export function audits(study, url) {
  const origin = URL.parse(url)?.origin ?? "";
  return study.sites.some((site) => new RegExp(`^${site.split("*").map(RegExp.escape).join(".*")}$`).test(origin));
}

export const EVERY_SITE = { origins: ["https://*/*", "http://*/*"] };

/** Why a page is not read. */
export function unaudited(studies, url) {
  const local = URL.parse(url)?.hostname.startsWith("127.0.0.");
  return local && studies.some(({ source }) => source === "sandbox")
    ? "A sandbox gets a new address at each start of xray serve. Open the new one, under Studies in XRay's popup."
    : "No study audits this site, so XRay does not read it.";
}

export function isAllowed(origin) {
  return chrome.permissions.contains({ origins: [`${origin}/*`] });
}

export async function runOn(studies) {
  const granted = (await chrome.permissions.getAll()).origins.map((pattern) => pattern.replace(/\/\*$/, ""));
  const matches = [];
  for (const origin of new Set([...studies.flatMap((study) => study.sites), ...granted])) {
    const audited = !origin.includes("*") && studies.some((study) => audits(study, origin));
    if (audited && (await isAllowed(origin))) matches.push(`${origin}/*`);
  }
  const [registered] = await chrome.scripting.getRegisteredContentScripts();
  if (String(registered?.matches.toSorted()) === String(matches.toSorted())) return;
  await chrome.scripting.unregisterContentScripts();
  if (!matches.length) return;
  await chrome.scripting.registerContentScripts([{ id: "xray", js: SCRIPTS, matches, persistAcrossSessions: false }]);
  for (const tab of await chrome.tabs.query({ url: matches })) {
    // Not awaited: a frozen tab would never answer, and one that shows an error page refuses.
    chrome.scripting.executeScript({ target: { tabId: tab.id }, files: SCRIPTS }).catch(() => {});
  }
}

export async function giveBackPermissions() {
  const needed = chrome.runtime.getManifest().host_permissions;
  const origins = (await chrome.permissions.getAll()).origins.filter((origin) => !needed.includes(origin));
  if (origins.length) await chrome.permissions.remove({ origins });
}
