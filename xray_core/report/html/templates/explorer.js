// Search, filter and sort every output. Only a screenful is ever drawn, so a large study stays quick.

const FIRST = 25;
const MORE = 100;
const PRINTED = 600;

const controls = byId("controls");
const { words, unit, show, sort } = controls.elements;

const data = await unpack(byId("data").textContent);
// Each picture is in the file once, so they are gathered before the list is drawn anew.
const images = [byId("list"), byId("pictures").content].flatMap((part) => [...part.querySelectorAll("img")]);
const pictures = new Map(images.map((image) => [image.dataset.output, image]));
const standings = Object.keys(data.standings);
const loosely = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
const reach = (entry) => entry.arms.reduce((sum, [, seen]) => sum + seen, 0);
const collator = new Intl.Collator("en", { numeric: true });
// Entries come strongest first, and sorting is stable.
const ORDERS = {
  input: (a, b) => a.unit - b.unit,
  strength: () => 0,
  reach: (a, b) => reach(b.entry) - reach(a.entry),
  title: (a, b) => collator.compare(a.entry.title, b.entry.title),
};

let lines = []; // what matches, in order; a rule of several inputs has a line under each
let drawn = 0;
let totals = {};

function matching() {
  const wanted = loosely(words.value).split(/\s+/).filter(Boolean);
  const searched = (entry) =>
    (entry.searched ??= loosely([entry.title, entry.id, ...entry.units.map((index) => data.units[index])].join(" ")));
  return data.entries.filter(
    (entry) =>
      (!show.value || (show.value === "less" ? entry.less : entry.standing === show.value)) &&
      (!unit.value || entry.units.includes(Number(unit.value))) &&
      wanted.every((word) => searched(entry).includes(word)),
  );
}

function list(entries, byInput = sort.value === "input") {
  totals = {};
  lines = entries.flatMap((entry) => {
    totals[entry.standing] = (totals[entry.standing] ?? 0) + 1;
    const units = byInput && entry.units.length ? (unit.value ? [Number(unit.value)] : entry.units) : [-1];
    return units.map((index) => ({ entry, unit: index, rank: standings.indexOf(entry.standing) }));
  });
  lines.sort((a, b) => a.rank - b.rank || ORDERS[sort.value](a, b));
  drawn = 0;
  byId("list").replaceChildren();
  drawUpTo(FIRST);
}

function drawUpTo(end) {
  for (; drawn < Math.min(end, lines.length); drawn++) {
    const [before, line] = [lines[drawn - 1], lines[drawn]];
    if (before?.rank !== line.rank) byId("list").append(standingHeading(line.entry.standing));
    if (line.unit >= 0 && (before?.rank !== line.rank || before.unit !== line.unit)) {
      byId("list").append(element("h4", "", data.units[line.unit]));
    }
    byId("list").append(row(line.entry));
  }
  const matches = Object.values(totals).reduce((sum, number) => sum + number, 0);
  const listed = new Set(lines.slice(0, drawn).map(({ entry }) => entry)).size;
  const all = counted(data.entries.length, "output");
  const selection = matches === data.entries.length ? all : `${grouped(matches)} of ${all}`;
  byId("status").textContent = matches
    ? `${selection}${listed < matches ? `; the first ${grouped(listed)} are listed` : ""}.`
    : "No output matches.";
  byId("more").hidden = drawn === lines.length;
}

function standingHeading(name) {
  const [label, meaning] = data.standings[name];
  return element("h3", `standing ${name}`, `${label} (${grouped(totals[name])}) `, element("small", "", meaning));
}

function filled(template, values) {
  const made = byId(template).content.firstElementChild.cloneNode(true);
  for (const slot of made.querySelectorAll("[data-slot]")) slot.textContent = values[slot.dataset.slot];
  return made;
}

function row(entry) {
  const made = filled("row", entry);
  for (const marked of [made, made.querySelector(".badge")]) marked.classList.add(entry.standing);
  for (const [label, seen, accounts, side] of entry.arms) {
    const share = filled("share", { label, figure: `${grouped(seen)} of ${grouped(accounts)}` });
    share.className = `share ${side}`;
    share.querySelector(".fill").setAttribute("width", `${(100 * seen) / (accounts || 1)}%`);
    made.querySelector(".shares").append(share);
  }
  const picture = () => pictures.get(entry.id)?.cloneNode();
  if (pictures.has(entry.id)) made.querySelector(".what").prepend(picture());
  const explain = () => {
    made.querySelector(".evidence").replaceChildren(...evidenceOf(entry, data, picture()));
    showPlots(entry.id, made.querySelector(".own-plots"));
  };
  made.addEventListener("toggle", explain, { once: true });
  return made;
}

function follow(hash) {
  const input = /^#input-(\d+)$/.exec(hash)?.[1];
  const output = new URLSearchParams(hash.slice(1)).get("output");
  const entry = data.entries.find(({ id }) => id === output);
  if (!input && !entry) return;
  words.value = entry?.title ?? "";
  unit.value = input ?? "";
  show.value = "";
  list(entry ? [entry] : matching(), !entry);
  const first = byId("list").querySelector("details");
  if (entry) first.open = true;
  byId("findings").scrollIntoView();
  first?.firstElementChild.focus({ preventScroll: true });
}

const alphabetical = [...data.units.keys()].sort((a, b) => collator.compare(data.units[a], data.units[b]));
for (const index of alphabetical) unit.add(new Option(data.units[index], index));
controls.hidden = false;
document.body.classList.add("scripted");
words.addEventListener("input", () => list(matching()));
for (const choice of [unit, show, sort]) choice.addEventListener("change", () => list(matching()));
controls.addEventListener("submit", (event) => event.preventDefault());
byId("more").addEventListener("click", () => {
  const next = drawn;
  drawUpTo(drawn + MORE);
  byId("list").querySelectorAll(".entry > summary")[next].focus();
});
addEventListener("hashchange", () => follow(location.hash));
// A link to where the address already points raises no hashchange.
addEventListener("click", ({ target }) => {
  if (target.closest("a")?.getAttribute("href") === location.hash) follow(location.hash);
});
addEventListener("beforeprint", () => {
  drawUpTo(Math.min(PRINTED, lines.filter(({ entry }) => entry.units.length).length));
  for (const rest of document.querySelectorAll("details.rest")) rest.open = true;
});
list(matching());
follow(location.hash);
