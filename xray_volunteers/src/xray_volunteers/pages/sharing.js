// One thing to share: by typing or pasting it, or by checking what the extension has read.

import { b, box, button, counted, field, folded, form, h3, link, make, p, row, small, statusLine } from "./parts.js";
import { isPersonal, withoutName } from "./personal.js";
import { reader } from "./reader.js";
import { terms } from "./server.js";

const MOST_NAMES = 200;
const LONGEST_LINE = 300;
const LONGEST_ANSWER = 10000;

/** `address` is where the page is, and `send` delivers a share. */
export function sharing(ask, address, isSent, send) {
  const status = statusLine(isSent ? "You have shared this today. If you send it again, that replaces it." : "");
  const deliver = async (share) => {
    await send(share);
    return "Sent. Thank you!";
  };
  const title = { cards: "What the page shows you", price: "The price that you see", answer: "The answer that you get" }[ask.what];
  const typed = { cards: typedNames, price: typedPrice, answer: pastedAnswer }[ask.what](status, deliver);
  const heading = [h3(title), ask.question ? [p("In a new conversation, ask:"), make("blockquote", null, ask.question)] : small(ask.url)];
  const canRead = reader && (ask.what === "price" || terms.cards.length > 0);
  if (!canRead) return box(heading, row(link("Open the page", address)), typed, status);

  const tab = reader(address);
  const preview = make("div", { tabIndex: -1 });
  async function read() {
    preview.replaceChildren();
    const found = await tab.read(ask.what);
    preview.append((ask.what === "price" ? readPrice : readCards)(found, status, deliver));
    preview.focus();
  }
  return box(
    heading,
    p("Open the page, and let it load. Then come back to this tab, and have it read. Nothing is sent until you have checked it."),
    row(button("1. Open the page", status, tab.open), button("2. Read the page", status, read)),
    preview,
    status,
    folded("Type it instead", typed),
  );
}

export function cardInWords({ key, title, price, attributes = {} }) {
  const details = [price, ...Object.entries(attributes).map(([name, value]) => `${name}: ${value}`)].filter(Boolean);
  return make("span", { className: "card" }, b(title || "No title"), small(details.join(" · ")), key !== title && small(key));
}

function readCards({ cards, greeted }, status, deliver) {
  const rows = cards.map((card) => {
    const personal = isPersonal([card.key, card.title, card.price, ...Object.values(card.attributes)], greeted);
    const tick = make("input", { type: "checkbox", checked: !personal });
    const words = cardInWords(card);
    if (personal) words.append(small("Struck out for you, as it may hold your name or an email address."));
    return { card, tick, label: make("label", { className: "tick" }, tick, words) };
  });
  const share = () => {
    const ticked = rows.filter(({ tick }) => tick.checked).map(({ card }) => card);
    return { typed: false, cards: ticked, struck: cards.length - ticked.length };
  };
  const exact = make("pre");
  const update = () => (exact.textContent = JSON.stringify(share(), null, 1));
  update();
  const legend = make("legend", null, `It shows ${counted(cards.length, "item")}. Untick any that you want to keep to yourself.`);
  const send = () => {
    if (!share().cards.length) throw new Error("Everything is struck out, so nothing was sent.");
    return deliver(share());
  };
  const ticks = make("fieldset", { onchange: update }, legend, rows.map(({ label }) => label));
  return form("Send the ticked items", status, send, ticks, folded("See exactly what will be sent", exact));
}

function readPrice({ price }, status, deliver) {
  const input = make("input", { required: true, value: price, maxLength: 40 });
  const send = () => deliver({ typed: input.value !== price, price: input.value });
  return form("Send this price", status, send, field("Is this the price that you would pay?", input, "If not, please correct it."));
}

function typedPrice(status, deliver) {
  const input = make("input", { required: true, autocomplete: "off", maxLength: 40 });
  const hint = `Type it as the page shows it${terms.currency ? "" : ", with its sign, such as $12.99"}. Leave out delivery.`;
  const send = () => {
    // Whatever is not a price stays here, such as a name typed in the wrong place.
    if (!/\d/.test(input.value) || /\p{L}{5}|@/u.test(input.value)) throw new Error("Type only the amount and its sign, such as $12.99.");
    return deliver({ typed: true, price: input.value });
  };
  return form("Send this price", status, send, field("The price that you would pay", input, hint));
}

function typedNames(status, deliver) {
  const hint = "One on each line, from the top of the page. Leave out things that you opened yourself.";
  return freeText("The names of the ads or suggestions", hint, status, (text) => {
    const names = text.split("\n").map((line) => line.trim().slice(0, LONGEST_LINE).toWellFormed()).filter(Boolean);
    if (names.length > MOST_NAMES) throw new Error(`Please send at most ${MOST_NAMES} lines.`);
    return deliver({ typed: true, names });
  });
}

function pastedAnswer(status, deliver) {
  return freeText("Paste the answer", "Read it first, and delete anything that is about you or other people.", status, (answer) => {
    if (answer.length > LONGEST_ANSWER) throw new Error(`That is too long. Please send only the first ${counted(LONGEST_ANSWER, "character")}.`);
    return deliver({ typed: true, answer });
  });
}

function freeText(words, hint, status, deliver) {
  const input = make("textarea", { required: true, rows: 7 });
  const send = () => {
    const cleaned = withoutName(input.value);
    if (cleaned === input.value) return deliver(cleaned.toWellFormed());
    input.value = cleaned;
    return "Not sent yet. Your name or an email address was taken out. Please check the text, and press Send again.";
  };
  return form("Send", status, send, field(words, input, hint));
}
