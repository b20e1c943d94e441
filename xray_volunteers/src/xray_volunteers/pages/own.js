// What a volunteer has sent, what the study found, and the way out.

import { nameField, termsInWords } from "./consent.js";
import { button, field, folded, form, h2, list, make, p, row, statusLine, when } from "./parts.js";
import { call, kept, terms } from "./server.js";
import { cardInWords } from "./sharing.js";

export const stepOf = (input) => terms.steps.find((step) => step.input === input);

export function sentSoFar({ answers, steps, shares }) {
  const said = [
    ...Object.entries(answers).map(([question, answer]) => `Your ${question}: ${answer}`),
    ...steps.filter(({ state }) => state).map(({ input, day, state }) => `Day ${day}, ${state}: ${stepOf(input).words}`),
  ];
  const shared = shares.map(({ day, ask, time, sent }) =>
    folded(
      `Day ${day}: ${sent.price ?? (sent.answer ? "an answer" : "a page’s items")}`,
      p(`${sent.typed ? "Typed" : "Read by the extension"} on ${when(time)}, from ${terms.asks[ask].url}`),
      sent.answer && make("blockquote", null, sent.answer),
      list(sent.names ?? sent.cards?.map(cardInWords) ?? []),
      sent.struck > 0 && p(`You struck out ${sent.struck}.`),
    ),
  );
  return said.length + shared.length ? [said.length > 0 && list(said), shared] : p("Nothing yet.");
}

export function findings({ headline, analysing }) {
  const status = statusLine();
  async function download() {
    const { html } = await call("GET", "report", kept.get("key"));
    make("a", { href: URL.createObjectURL(new Blob([html], { type: "text/html" })), download: "report.html" }).click();
    return "It is in your downloads, as report.html.";
  }
  const none = analysing
    ? "The results are being worked out. Please reload this page in a few minutes."
    : `No result can be shown, perhaps because too few people took part. You can ask ${terms.asker.who}.`;
  return [
    h2("What the study found"),
    headline
      ? [make("blockquote", null, headline), p("The report says how sure that is, and what the study could not show."), row(button("Download the report", status, download, "main")), status]
      : p(none),
  ];
}

export function privateLink() {
  const status = statusLine();
  const address = `${terms.address}#key=${kept.get("key")}`;
  const input = make("input", { readOnly: true, value: address, onfocus: () => input.select() });
  const copy = () => navigator.clipboard.writeText(address).then(() => "Copied.");
  const hint = "Save it, and keep it to yourself. The study does not know who you are, so without it your data cannot be found or deleted for you.";
  return [field("This link opens your page on any device", input, hint), row(button("Copy the link", status, copy)), status];
}

export function settings(refresh) {
  const [naming, leaving] = [statusLine(), statusLine()];
  const name = make("input", { autocomplete: "off", value: kept.get("name") });
  const saveName = () => {
    kept.set("name", name.value);
    return "Saved on this device.";
  };
  async function withdraw() {
    await call("DELETE", "me", kept.get("key"));
    kept.forget("key", "name");
    await refresh("You have withdrawn, and all that you sent was deleted. Thank you for your time.");
  }
  return [
    h2("Your choices"),
    folded("Read again what you agreed to", termsInWords()),
    terms.asks[0].what !== "price" && folded("Keep your name out", form("Save", naming, saveName, nameField(name)), naming),
    folded(
      "Stop, or withdraw",
      p("To stop, just do not come back. What you sent so far then stays in the study."),
      p("If you withdraw, all that you sent is deleted. That cannot be undone."),
      row(button("Withdraw and delete my data", leaving, withdraw)),
      leaving,
    ),
    p("Contact: ", terms.asker.contact),
  ];
}
