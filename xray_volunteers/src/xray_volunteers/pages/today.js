// A volunteer's own page: today's steps, and what to share.

import { extensionOffer, sandboxNotice } from "./consent.js";
import { findings, privateLink, sentSoFar, settings, stepOf } from "./own.js";
import { box, button, h2, h3, link, make, notice, p, row, show, statusLine, when } from "./parts.js";
import { reader } from "./reader.js";
import { call, kept, terms } from "./server.js";
import { sharing } from "./sharing.js";

export function showToday(me, refresh, news) {
  const sent = make("div", null, sentSoFar(me));
  async function put(route, body) {
    await call("PUT", route, kept.get("key"), body);
    // What was sent has arrived, even if the list cannot be brought up to date.
    const now = await call("GET", "me", kept.get("key")).catch(() => null);
    if (now) sent.replaceChildren(make("div", null, sentSoFar(now)));
  }
  const [title, ...work] = me.ended
    ? ["The study has ended. Thank you!", findings(me)]
    : me.today === 0
      ? ["You have joined", p(`The study begins on ${when(me.starts)}. Please come back here then. There will be no reminder.`)]
      : [terms.days > 1 ? `Day ${me.today} of ${terms.days}` : "Thank you for joining", tasks(me, put)];
  show(title, news && notice(news), sandboxNotice(), work, h2("Your private link"), privateLink(), h2("What you have sent"), sent, settings(refresh));
}

function tasks(me, put) {
  // Only a sandbox's addresses come from the server. Those of a real site are in the terms.
  const address = (url) => (terms.live ? url : me.stand_ins[url]);
  const steps = me.steps.filter(({ day }) => day === me.today);
  const isSent = (number) => me.shares.some(({ day, ask }) => day === me.today && ask === number);
  const ending = when(me.day_ends);
  return [
    p(`This is a study of ${terms.site}, by ${terms.asker.who}. Use the browser and the account that you normally use there.`),
    steps.length > 0 && [
      h2(steps.length > 1 ? "First, today’s steps" : "First, today’s step"),
      p("A step may change what you are shown. You may skip it."),
      steps.map(({ input, state }) => stepBox(stepOf(input), state, address, put)),
    ],
    h2(steps.length ? "Then share" : "Share"),
    terms.steps.length > 0 && p(steps.length ? "Please share even if you skipped a step." : "There is no step for you today. Sharing on such days matters just as much."),
    terms.asks.map((ask, number) => sharing(ask, address(ask.url), isSent(number), (share) => put(`shares/${me.today}/${number}`, share))),
    !reader && extensionOffer(me),
    notice(
      me.today < terms.days
        ? `After sharing, you are done for today. The next day begins on ${ending}. There will be no reminder, so you may want to set one.`
        : `After sharing, you are done. The study ends on ${ending}. Then you can read here what it found.`,
    ),
  ];
}

function stepBox(step, state, address, put) {
  const status = statusLine();
  const choices = Object.entries({ done: "I did it", skipped: "Skip it" }).map(([said, words]) => {
    const choice = button(words, status, async () => {
      await put("step", { input: step.input, state: said });
      for (const each of choices) each.setAttribute("aria-pressed", each === choice);
      return said === "done" ? "Noted as done." : "Skipped. That is fine.";
    });
    choice.setAttribute("aria-pressed", said === state);
    return choice;
  });
  const controls = [row(link("Go there", address(step.link))), row(choices)];
  return box(h3(step.words), make("div", { role: "group", "aria-label": step.words }, controls), status);
}
