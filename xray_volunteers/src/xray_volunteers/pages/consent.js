// What a person reads and agrees to before joining.

import { b, counted, field, folded, form, h2, link, list, make, notice, p, show, statusLine, when } from "./parts.js";
import { reader } from "./reader.js";
import { call, inLink, kept, terms } from "./server.js";

const { asker, asks, steps, site } = terms;
const [{ what }] = asks;
const hasExtension = terms.cards.length > 0 || what === "price";

export const sandboxNotice = () => !terms.live && notice("This is a trial run, on a simulation of the site.");

/** The part that can be read again at any time. */
export function termsInWords() {
  const time = terms.hours === 24 ? counted(terms.days, "day") : `${counted(terms.days, "day")} of ${counted(terms.hours, "hour")}`;
  const daily = {
    cards: `open one page of ${site}, and share the ads or suggestions on it`,
    price: `look up the price of ${counted(asks.length, "product")}, and share it`,
    answer: `ask ${counted(asks.length, "question")} on ${site}, and paste the answer`,
  }[what];
  return [
    h2("Who is asking, and why"),
    p(b(asker.who), ". ", asker.purpose),
    p("Contact: ", asker.contact),
    h2("What you will be asked to do"),
    p(`The study lasts ${time}. ${terms.days > 1 ? "Each day, you come back here to" : "You"} ${daily}. That takes a few minutes.`),
    folded(what === "answer" ? "See what to ask" : "See where", list(asks.map((ask) => ask.question || ask.url))),
    steps.length > 0 && [
      p(
        `You will also be asked to take ${counted(steps.length, "step")} in your own account, each on a day that is drawn at random. `,
        "Some days have none, and some have several. You do each step yourself, and you may skip any.",
      ),
      list(steps.map((step) => step.words)),
      notice(
        b("These steps will change what you are shown. "),
        "Ads, suggestions or prices may change, on that site and on others, and may stay changed after the study. ",
        "Others who use your account or your device may see that. Skip any step that you would not want them to see.",
      ),
    ],
    h2("Exactly what is sent"),
    list(
      whatIsShared(),
      steps.length > 0 && "Whether you did or skipped each step.",
      "The day on which you joined, the minute at which you share, and whether you typed it.",
      Object.keys(terms.questions).length > 0 && "Your answers to the optional questions, if you give any.",
    ),
    p(
      "You see everything before it is sent. Whole pages and cookies are never sent, and the study is not told who you are. ",
      what !== "price" && "If your name or an email address is noticed in something that you share, it is taken out first. Please check for that too. ",
      "Like any website, the study’s server sees your network address, but the study does not keep it.",
    ),
    h2("What happens to it"),
    list(
      `${asker.who} can see what you send, under a random code.`,
      "The results may be published, and so may what each person sent, under that code. Both leave out whatever fewer than five people saw, and groups that small.",
      "You can stop at any time. You can also withdraw, which deletes all that you sent. What was published before cannot be taken back.",
      `The study does not tell ${site} about you, but the site may notice what you do there.`,
      "When the study has ended, you can read here what it found.",
    ),
  ];
}

function whatIsShared() {
  if (what === "price") return "The price that you saw.";
  if (what === "answer") return "The answer that you paste. You can delete any part of it first.";
  const typed = "The names of the ads or suggestions that you type.";
  const instead = (way, words) => `If you ${way} instead: ${words[0].toLowerCase()}${words.slice(1)}`;
  if (!terms.cards.length) return typed;
  const details = new Set(terms.cards.flatMap((sort) => [...(sort.price ? ["price"] : []), ...Object.keys(sort.attributes)]));
  const parts = ["title", "link", ...details].join(", ");
  const read = `For each ad or suggestion that you leave ticked: its ${parts} and place on the page. Also, how many you struck out.`;
  return reader ? [read, instead("type them", typed)] : [typed, instead("use the browser extension", read)];
}

export const nameField = (input) =>
  field("Your name, as sites show it (optional)", input, "It stays on this device. It is used only to keep your name out of what you share.");

export function showConsent(state, refresh, news) {
  const title = `Help study ${site}`;
  if (!state.may_join) {
    const why = state.ended ? "This study has ended." : "It is too late to join this study.";
    return show(title, news && notice(news), p(why, " Thank you for your interest."), comingBack(refresh), p("Contact: ", asker.contact));
  }
  show(
    title,
    news && notice(news),
    sandboxNotice(),
    p(`${asker.who} is asking people to help find out why ${site} shows them what it does. Please read this page, and then decide.`),
    state.today === 0 && p(`It begins on ${when(state.starts)}.`),
    comingBack(refresh),
    termsInWords(),
    h2("Join"),
    !reader && hasExtension && extensionOffer(state),
    joining(refresh),
  );
}

export function extensionOffer({ stores }) {
  const links = stores.map((store) => [" ", link(new URL(store).hostname, store, "")]);
  return stores.length > 0 && p("You can do everything on this page. On a computer, a browser extension can save you the typing:", links);
}

function joining(refresh) {
  const status = statusLine();
  const name = make("input", { autocomplete: "off", value: kept.get("name") });
  const invitation = make("input", { required: true, autocomplete: "off" });
  const needsInvitation = terms.invited && !kept.get("invitation");
  const questions = Object.entries(terms.questions).map(([question, answers]) => {
    const options = answers.map((answer) => make("option", { value: answer }, answer));
    return make("select", { name: question }, make("option", { value: "" }, "I would rather not say"), options);
  });

  async function join() {
    // Kept before it is sent, so that trying again after a lost reply does not join twice.
    kept.set("key", kept.get("key") || crypto.randomUUID().replaceAll("-", ""));
    kept.set("name", name.value);
    const answers = Object.fromEntries(questions.filter(({ value }) => value).map(({ name, value }) => [name, value]));
    const code = needsInvitation ? inLink(invitation.value, "invitation") : kept.get("invitation");
    await call("POST", "join", "", { token: kept.get("key"), agreed: true, invitation: code, answers });
    kept.forget("invitation");
    await refresh();
  }

  const agreed = make("input", { type: "checkbox", required: true });
  return [
    form(
      "Join the study",
      status,
      join,
      needsInvitation && field("Your invitation", invitation, "Paste the whole link that you were sent."),
      questions.map((select) => field(`${select.name[0].toUpperCase()}${select.name.slice(1)} (optional)`, select)),
      what !== "price" && nameField(name),
      make("label", { className: "tick" }, agreed, "I am 18 or older. I have read this page, and I agree to take part."),
    ),
    status,
  ];
}

function comingBack(refresh) {
  const status = statusLine();
  const address = make("input", { required: true, autocomplete: "off" });
  async function resume() {
    const key = inLink(address.value, "key");
    if (!/^[0-9a-f]{32}$/.test(key)) throw new Error("That is not a private link. Copy it from the device on which you joined.");
    await call("GET", "me", key);
    kept.set("key", key);
    await refresh();
  }
  return folded("Have you joined already?", form("Go on", status, resume, field("Paste your private link", address)), status);
}
