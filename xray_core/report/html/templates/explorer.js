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
// Nobody types a site's own accents, apostrophes, quotation marks or dashes.
const loosely = (text) =>
  text.normalize("NFKD").replace(/[\p{M}'`"\u02bc\u2018-\u201f]/gu, "").replace(/[\u2010-\u2015\u2212]/g, "-").toLowerCase();
// An output has a row for each claim about it: that it was shown, its price, its position.
const rows = data.entries.flatMap((entry) => entry.rows.map((row) => ({ ...row, entry })));
const reach = (row) => row.arms.reduce((sum, [, seen]) => sum + seen, 0);
const collator = new Intl.Collator("en", { numeric: true });
// Entries come strongest first, and sorting is stable.
const ORDERS = {
  input: (a, b) => a.unit - b.unit,
  strength: () => 0,
  reach: (a, b) => reach(b.row) - reach(a.row),
  title: (a, b) => collator.compare(a.row.entry.title, b.row.entry.title),
};
const EVERYTHING = { words: "", unit: "", show: "", sort: "input", only: null };

let only = null; // what a link asked for: an `output`, or those with a `value` in the column `by`
let lines = []; // what matches, in order; a rule of several inputs has a line under each
let drawn = 0;

function isAskedFor({ id, kinds }) {
  if (!only) return true;
  return only.by ? kinds.some(([by, value]) => by === only.by && value === only.value) : id === only.output;
}

function isShown(row) {
  if (show.value === "less") return row.entry.less && row.noun === "output";
  return !show.value || row.standing === show.value;
}

function matching() {
  const wanted = loosely(words.value).split(/\s+/).filter(Boolean);
  const searched = (row) => {
    const { title, id, advertiser, kinds } = row.entry;
    const causes = row.units.map((index) => data.units[index]);
    return (row.searched ??= loosely([title, id, advertiser, ...kinds.map(([, value]) => value), ...causes].join(" ")));
  };
  return rows.filter(
    (row) =>
      isAskedFor(row.entry) &&
      isShown(row) &&
      (!unit.value || row.units.includes(Number(unit.value))) &&
      wanted.every((word) => searched(row).includes(word)),
  );
}

function list() {
  const byInput = sort.value === "input" && !only;
  lines = matching().flatMap((row) => {
    const units = byInput && row.units.length ? (unit.value ? [Number(unit.value)] : row.units) : [-1];
    return units.map((index) => ({ row, unit: index, rank: standings.indexOf(row.standing) }));
  });
  lines.sort((a, b) => a.rank - b.rank || ORDERS[sort.value](a, b));
  drawn = 0;
  byId("list").replaceChildren();
  drawUpTo(FIRST);
  if (only?.output) byId("list").querySelector("details")?.setAttribute("open", "");
  byId("everything").hidden = !(only || words.value || unit.value || show.value);
}

function drawUpTo(end) {
  for (; drawn < Math.min(end, lines.length); drawn++) {
    const [before, line] = [lines[drawn - 1], lines[drawn]];
    if (before?.rank !== line.rank) byId("list").append(standingHeading(line.row.standing));
    if (line.unit >= 0 && (before?.rank !== line.rank || before.unit !== line.unit)) {
      byId("list").append(element("h4", "", data.units[line.unit]));
    }
    byId("list").append(drawnRow(line.row));
  }
  const [matches, listed] = [lines, lines.slice(0, drawn)].map((some) => new Set(some.map(({ row }) => row.entry)).size);
  const all = counted(data.entries.length, "output");
  const selection = matches === data.entries.length ? all : `${grouped(matches)} of ${all}`;
  const kind = only?.by ? ` had the ${only.by} “${only.value}”` : "";
  byId("status").textContent = matches
    ? `${selection}${kind}${listed < matches ? `; the first ${grouped(listed)} are listed` : ""}.`
    : "No output matches.";
  byId("more").hidden = drawn === lines.length;
}

function standingHeading(name) {
  const claims = { output: new Set(), price: new Set() }; // a price with two causes has two rows
  for (const { row } of lines) {
    if (row.standing === name) (claims[row.noun] ??= new Set()).add(`${row.whole} ${row.entry.id}`);
  }
  const tally = Object.entries(claims).flatMap(([noun, { size }]) => (size ? [counted(size, noun)] : []));
  const [label, meaning] = data.standings[name];
  return element("h3", `standing ${name}`, `${label} (${tally.join(", ")}) `, element("small", "", meaning));
}

function filled(template, values) {
  const made = byId(template).content.firstElementChild.cloneNode(true);
  for (const slot of made.querySelectorAll("[data-slot]")) slot.textContent = values[slot.dataset.slot];
  return made;
}

function drawnRow(row) {
  const { entry } = row;
  const made = filled("row", { ...row, title: entry.title });
  for (const marked of [made, made.querySelector(".badge")]) marked.classList.add(row.standing);
  for (const [label, seen, accounts, side] of row.arms) {
    const share = filled("share", { label, figure: `${grouped(seen)} of ${grouped(accounts)}` });
    share.className = `share ${side}`;
    share.querySelector(".fill").setAttribute("width", `${(100 * seen) / (accounts || 1)}%`);
    made.querySelector(".shares").append(share);
  }
  const picture = () => pictures.get(entry.id)?.cloneNode();
  if (pictures.has(entry.id)) made.querySelector(".what").prepend(picture());
  const explain = () => {
    made.querySelector(".evidence").replaceChildren(...evidenceOf(entry, row, data, picture()));
    showPlots(entry.id, made.querySelector(".own-plots"));
  };
  made.addEventListener("toggle", explain, { once: true });
  return made;
}

// Each step of the browser's history keeps its own list, so that Back undoes what a link did.
function remember() {
  history.replaceState({ words: words.value, unit: unit.value, show: show.value, sort: sort.value, only }, "");
}

function restore(state) {
  for (const control of [words, unit, show, sort]) control.value = state[control.name];
  only = state.only;
  list();
  remember();
}

function follow(hash) {
  const input = /^#input-(\d+)$/.exec(hash)?.[1];
  const asked = Object.fromEntries(new URLSearchParams(hash.slice(1)));
  if (!input && !asked.output && !asked.by) return remember();
  restore({ ...EVERYTHING, unit: input ?? "", only: input ? null : asked });
  byId("findings").scrollIntoView();
  byId("list").querySelector("summary")?.focus({ preventScroll: true });
}

function changed() {
  only = null;
  list();
  remember();
}

const alphabetical = [...data.units.keys()].sort((a, b) => collator.compare(data.units[a], data.units[b]));
for (const index of alphabetical) unit.add(new Option(data.units[index], index));
controls.hidden = false;
document.body.classList.add("scripted");
words.addEventListener("input", changed);
for (const choice of [unit, show, sort]) choice.addEventListener("change", changed);
controls.addEventListener("submit", (event) => event.preventDefault());
byId("more").addEventListener("click", () => {
  const next = drawn;
  drawUpTo(drawn + MORE);
  byId("list").querySelectorAll(".entry > summary")[next].focus();
});
byId("everything").addEventListener("click", () => restore(EVERYTHING));
addEventListener("hashchange", () => (history.state ? restore(history.state) : follow(location.hash)));
// A link to where the address already points raises no hashchange.
addEventListener("click", ({ target }) => {
  if (target.closest("a")?.getAttribute("href") === location.hash) follow(location.hash);
});
addEventListener("beforeprint", () => {
  drawUpTo(Math.min(PRINTED, 1 + lines.findLastIndex(({ row }) => row.units.length || row.standing === "unproven")));
  for (const rest of document.querySelectorAll("details.rest")) rest.open = true;
});
list();
follow(location.hash);
