// How far the campaign is, in counts.

import { h2, make, notice, p, show, when } from "./parts.js";
import { call, inLink, terms } from "./server.js";

function table(header, rows) {
  const line = (tag) => (cells) => make("tr", null, cells.map((cell) => make(tag, null, cell.toLocaleString("en"))));
  return make("table", null, header && line("th")(header), rows.map(line("td")));
}

function standing({ today, ended, starts, day_ends }) {
  if (ended) return "It has ended. Keep the server running, so that volunteers can read the result, or withdraw.";
  return today ? `It is day ${today} of ${terms.days}, until ${when(day_ends)}.` : `Day 1 begins on ${when(starts)}.`;
}

try {
  const now = await call("GET", "progress", inLink(location.href, "key"));
  show(
    `Your campaign on ${terms.site}`,
    !terms.live && notice("This is a trial run, on a sandbox."),
    p(standing(now), now.may_join ? " People can still join." : " Nobody can join any more."),
    terms.invited
      ? p(`Invitations that are not used yet: ${now.invitations_left}.`)
      : notice(`The link to hand out is ${terms.address}. It is open, so one person may have joined many times.`),
    h2("People"),
    table(null, [
      ["Joined", now.volunteers + now.withdrawn],
      ["Stopped: shared nothing on the last two whole days, or since", now.stopped],
      ["Withdrew, and are in no count below", now.withdrawn],
    ]),
    now.steps.length > 0 && [
      h2("Steps"),
      table(["Step", "Due", "Done", "Skipped"], now.steps.map((step) => [step.words, step.asked, step.done, step.skipped])),
    ],
    now.shared.length > 0 && [h2("Sharing"), table(["Day", "People who shared"], now.shared.map((people, day) => [day + 1, people]))],
    p("A day goes into the study when it has ended. Reload this page for the latest counts."),
  );
} catch (error) {
  show("This page cannot be opened", p(error.message), p("For a new link, run: xray volunteers key DIR"));
}
