// Search and filter the effects, of which there can be thousands.

const FIRST_EFFECTS = 10;
const EFFECT_HEADER = ["What", "For whom", "Size", "95% interval of the difference", "q", "Standing"];

function listEffects(most) {
  const { sought, measure, standing } = byId("effect-controls").elements;
  const wanted = loosely(sought.value).split(/\s+/).filter(Boolean);
  const rows = data.effects.filter(
    (cells) =>
      (!standing.value || cells[5] === standing.value) &&
      (!measure.value || cells[6] === measure.value) &&
      wanted.every((word) => (cells[7] ??= loosely(`${cells[0]} ${cells[1]}`)).includes(word)),
  );
  const listed = rows.slice(0, most).map((cells) => cells.slice(0, EFFECT_HEADER.length));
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
  listEffects(FIRST_EFFECTS);
}
