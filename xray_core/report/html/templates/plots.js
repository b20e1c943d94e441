// The plots of single outputs, and every plot's files. They are unpacked only once one is wanted.

const NO_ROOM = "To stay small, this file leaves out this output’s plots. The command “xray explain --plots” draws them.";
const TYPES = { svg: "image/svg+xml", csv: "text/csv" };

let unpacked;
const plotData = () => (unpacked ??= unpack(byId("plots").textContent));
// The only markup that the script inserts. The report's templates escaped it, as they did the rest of the page.
const trusted = globalThis.trustedTypes?.createPolicy("plots", { createHTML: (markup) => markup });

async function showPlots(output, place) {
  const { outputs } = await plotData();
  if (!Object.hasOwn(outputs, output)) return;
  if (outputs[output]) place.innerHTML = trusted?.createHTML(outputs[output]) ?? outputs[output];
  else place.append(element("p", "aside", NO_ROOM));
}

addEventListener("click", async ({ target }) => {
  if (!target.matches(".save button")) return;
  const [name, type] = [target.closest(".save").dataset.file, target.value];
  const link = element("a", "");
  link.href = URL.createObjectURL(new Blob([(await plotData()).files[name][type]], { type: TYPES[type] }));
  link.download = `${name}.${type}`;
  link.click();
});
