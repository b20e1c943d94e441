// Search and filter the effects, of which there can be thousands.

const FIRST_EFFECTS = 10;
const EFFECT_HEADER = ["What", "For whom", "Size", "95% interval of the difference", "q", "Standing"];

let effectsListed = FIRST_EFFECTS;

function matchingEffects() {
  const { sought, measure, standing } = byId("effect-controls").elements;
  const wanted = loosely(sought.value).split(/\s+/).filter(Boolean);
  return data.effects.filter(
    (effect) =>
      (!standing.value || effect.cells.at(-1) === standing.value) &&
      (!measure.value || effect.measure === measure.value) &&
      wanted.every((word) => (effect.searched ??= loosely(effect.cells.slice(0, 2).join(" "))).includes(word)),
  );
}

function listEffects(most) {
  effectsListed = most;
  const rows = matchingEffects();
  const listed = rows.slice(0, most).map(({ cells: [what, ...rest], link }) => [link ? linked(what, link) : what, ...rest]);
  byId("effect-list").replaceChildren(table("", "", EFFECT_HEADER, listed));
  byId("effect-status").textContent = rows.length
    ? `${counted(rows.length, "effect")}${listed.length < rows.length ? `; the first ${grouped(most)} are listed` : ""}.`
    : "No effect matches.";
  byId("more-effects").hidden = listed.length === rows.length;
  byId("more-effects").onclick = () => listEffects(most + MORE);
}

if (byId("effect-controls")) {
  const { sought, measure, standing } = byId("effect-controls").elements;
  sought.addEventListener("input", () => listEffects(FIRST_EFFECTS));
  for (const choice of [measure, standing]) choice.addEventListener("change", () => listEffects(FIRST_EFFECTS));
  byId("effect-controls").addEventListener("submit", (event) => event.preventDefault());
  addEventListener("beforeprint", () => {
    listEffects(Math.max(effectsListed, Math.min(PRINTED, matchingEffects().filter(({ passed }) => passed).length)));
  });
  listEffects(FIRST_EFFECTS);
}
