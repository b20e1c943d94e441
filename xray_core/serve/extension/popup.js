// Pairing, permission for a site, the page's findings as a list, and the choice to track an input.

import { TOKEN, withFrames } from "./framed.js";
import { ask, badge, element, sandboxMark, sentences } from "./parts.js";
import { EVERY_SITE, audits, isAllowed, unaudited } from "./sites.js";

const GRADES = ["confirmed", "likely", "untargeted", "unknown"];
const STANDINGS = {
  tracked: "The study tracks it.",
  waiting: "It is waiting for xray run to place it in the shadow accounts.",
  closed: "The study cannot take new inputs, since xray forget was run on it.",
};

const [main, problem, pairing, code, unpair] = ["main", "#problem", "#pairing", "#code", "#unpair"].map((selector) =>
  document.querySelector(selector),
);

async function reporting(action) {
  problem.hidden = true;
  try {
    await action();
  } catch (error) {
    problem.textContent = error.message;
    problem.hidden = false;
  }
}

function button(text, action) {
  const made = element("button", text);
  made.addEventListener("click", async () => {
    made.disabled = true;
    await reporting(action);
    made.disabled = false;
  });
  return made;
}

function allowButton(origin) {
  return button(`Allow on ${new URL(origin).host}`, async () => {
    if (await chrome.permissions.request({ origins: [`${origin}/*`] })) close();
  });
}

function offerSection({ study, subject, standing, note }, tabId) {
  const heading = element("h2", `This ${study.input_kind}`);
  if (standing !== "new") {
    return element("section", heading, element("b", subject.title), element("p.muted", STANDINGS[standing] ?? note));
  }
  // All that would be copied is shown, and what is shown is what is sent.
  const [first, ...rest] = new Set([subject.title, subject.id, ...Object.values(subject.fields)].filter(Boolean));
  const copied = element("div.copied", element("b", first), ...rest.map((text) => element("div", text)));
  const where = study.source === "live" ? `on the real ${study.title}` : "in the sandbox";
  const share = study.design === "stepped" ? "all" : "about half";
  const outcome = element(
    "p.muted",
    `Tracking copies the text above into the study “${study.name}”, and from there into ${share} of its ` +
      `shadow accounts ${where}. Reports will show its title.`,
  );
  outcome.role = "status";
  const track = button(`Track this ${study.input_kind}`, async () => {
    const { message } = await ask("track", { study: study.number, subject });
    outcome.replaceChildren(element("b", "Tracked. "), message);
    track.remove();
    await chrome.action.setBadgeText({ tabId, text: "" });
  });
  track.classList.add("track");
  return element("section", heading, copied, outcome, track);
}

function findingsSection({ outputs, note }) {
  const distinct = [...new Map(outputs.toReversed().map((output) => [output.id, output])).values()].reverse();
  const groups = Map.groupBy(distinct, ({ grade }) => grade);
  const present = GRADES.filter((name) => groups.has(name));
  // The report's own words, so that a result is counted here as it is there.
  const standings = [...Map.groupBy(present.flatMap((name) => groups.get(name)), ({ standing }) => standing)];
  const tally = standings.map(([standing, own]) => `${own.length} ${standing.toLowerCase()}`).join("; ");
  const rows = standings.flatMap(([, own]) => own).map((output) => {
    const summary = element("summary", element("span.title", output.title || output.id), badge(output));
    return element("details", summary, ...sentences(output));
  });
  const said = tally || `No ads or recommendations were found here. ${note}`;
  return element("section", element("h2", "On this page"), element("div.muted", said), ...rows);
}

function framesSection(unread) {
  const why = element(
    "p.muted",
    `Frames of other sites that XRay may not read: ${unread}. Ads can come from any site, so Chrome will ask about ` +
      "all sites. XRay reads their frames only within the pages that a study audits.",
  );
  const allow = button("Allow ads in frames", async () => {
    if (await chrome.permissions.request(EVERY_SITE)) close();
  });
  allow.classList.add("frames");
  return element("section", element("h2", "Ads in frames"), why, allow);
}

async function pageSections(studies) {
  const [tab] = await chrome.tabs.query({ active: true, currentWindow: true });
  const saying = (text, ...more) => [element("section", element("h2", "On this page"), element("div", text), ...more)];
  const own = studies.filter((study) => audits(study, tab?.url));
  if (!own.length) return saying(unaudited(studies, tab?.url));
  const { origin } = new URL(tab.url);
  if (!(await isAllowed(origin))) return saying("XRay needs your permission to read this site.", allowButton(origin));
  const asked = { type: "snapshot", deep: own.some(({ deep }) => deep), token: TOKEN };
  const top = await chrome.tabs.sendMessage(tab.id, asked, { frameId: 0 }).catch(() => null);
  if (!top) return saying("The page is still loading. Open this again in a moment, or reload the page.");
  const { page, unread } = await withFrames(tab.id, top);
  const answer = await ask("page", page);
  const barred = unread && !(await chrome.permissions.contains(EVERY_SITE)) ? [framesSection(unread)] : [];
  return [...answer.offers.map((offer) => offerSection(offer, tab.id)), ...barred, findingsSection(answer)];
}

async function studyRow(study) {
  const [site] = study.sites;
  const link = Object.assign(element("a", new URL(site).host), { href: site, target: "_blank" });
  const about = element("div.muted", `Study “${study.name}”. Outputs seen: ${study.findings.toLocaleString("en")}`);
  const named = element("div", element("b", study.title), sandboxMark(study), about);
  return element("div.study", named, (await isAllowed(site)) ? link : allowButton(site));
}

async function render() {
  main.replaceChildren();
  let studies;
  try {
    unpair.hidden = false;
    ({ studies } = await ask("studies"));
    unpair.hidden = !studies;
  } finally {
    pairing.hidden = Boolean(studies);
    code.focus();
  }
  if (!studies) return;
  main.append(element("section", element("h2", "Studies"), ...(await Promise.all(studies.map(studyRow)))));
  main.prepend(...(await pageSections(studies)));
}

pairing.addEventListener("submit", (event) => {
  event.preventDefault();
  reporting(async () => {
    await ask("pair", { code: code.value });
    code.value = "";
    await render();
  });
});
unpair.addEventListener("click", () => reporting(() => ask("unpair").then(render)));
reporting(render);
