// Draws the badges. The page's side learns which outputs there are, and never what was found about them.

import { TOKEN, withFrames } from "./framed.js";
import { ask, badge, element, sentences } from "./parts.js";

const SETTLE_MS = 150;
const REFRESH_MS = 3000;
const FRAMES_MS = 1000; // an ad may change within its frame, of which the page learns nothing
const REST_FACTOR = 8; // so that reading a page that never stops changing does not slow it down
const GAP = 6;

const badges = document.getElementById("badges");
const evidence = document.getElementById("evidence");
const tabId = (await chrome.tabs.getCurrent()).id;
const port = chrome.tabs.connect(tabId, { name: location.hash.slice(1), frameId: 0 });
const expected = new Map();

let outputs = [];
let layout = { slots: [] };
let answered; // the page that `outputs` describe
let changed = false;
let hasFrames = false;
let wake = () => {};

port.onMessage.addListener((message) => {
  if (message.changed) {
    changed = true;
    wake();
  }
  if (message.slots) {
    layout = message;
    arrange();
  }
  for (const [key, resolve] of expected) if (key in message) resolve(message[key]);
});
document.addEventListener("visibilitychange", () => wake());

function exchange(message, key) {
  port.postMessage(message);
  return new Promise((resolve) => expected.set(key, resolve));
}

function pause(milliseconds) {
  return new Promise((resolve) => setTimeout(resolve, milliseconds));
}

function show(found) {
  if (JSON.stringify(found) === JSON.stringify(outputs)) return;
  outputs = found;
  badges.replaceChildren(...outputs.map(badge));
  arrange();
}

async function place(found, locate) {
  await exchange({ outputs: found.map(({ id, title, anchor }) => ({ id, title, ...locate(anchor) })) }, "placed");
  show(found);
}

function arrange() {
  [...badges.children].forEach((drawn, index) => {
    const slot = layout.slots[index];
    drawn.hidden = !slot;
    if (!slot) return;
    drawn.classList.toggle("tall", slot.height >= 30);
    drawn.classList.toggle("narrow", slot.height > 40);
    const { x, y, width, height } = slot;
    Object.assign(drawn.style, { left: `${x}px`, top: `${y}px`, width: `${width}px`, height: `${height}px` });
  });
  explain(outputs[layout.pointed], layout.slots[layout.pointed], layout.view);
}

function explain(output, slot, view) {
  evidence.hidden = !(output && slot);
  if (evidence.hidden) return;
  evidence.replaceChildren(element("h1", output.title || output.id), badge(output), ...sentences(output));
  const { offsetWidth: width, offsetHeight: height } = evidence;
  const below = slot.y + slot.height + GAP;
  const top = below + height <= view.y + view.height ? below : Math.max(view.y, slot.y - GAP - height);
  const left = Math.max(view.x, Math.min(slot.x, view.x + view.width - width - GAP));
  Object.assign(evidence.style, { left: `${left}px`, top: `${top}px` });
}

async function readPage() {
  changed = false;
  const top = await exchange({ read: { deep: await ask("deep"), token: TOKEN } }, "page");
  const { page, locate } = await withFrames(tabId, top);
  hasFrames = top.frames.some(({ shown }) => shown);
  const same = page.url === answered?.url && page.html === answered.html;
  await place(same ? await refreshed() : (await ask("page", page)).outputs, locate);
  answered = page;
}

/** A run may have replaced the findings. */
async function refreshed() {
  const answer = await ask("get_assoc", { url: answered.url, outputs: outputs.map(({ id }) => id) });
  return outputs.map((output, index) => ({ ...output, ...answer.outputs[index] }));
}

while (true) {
  const wait = hasFrames ? FRAMES_MS : REFRESH_MS;
  if (!changed || document.hidden) await Promise.race([pause(wait), new Promise((resolve) => (wake = resolve))]);
  await pause(SETTLE_MS);
  if (document.hidden) continue;
  const start = performance.now();
  try {
    if (changed || hasFrames || !answered) await readPage();
    else show(await refreshed());
  } catch {
    // The toolbar icon says what is wrong.
    answered = undefined;
    await place([]);
    await pause(REFRESH_MS);
    continue;
  }
  await pause(Math.min(REST_FACTOR * (performance.now() - start), REFRESH_MS));
}
