// Finds a person's name and email addresses in what is about to be sent. The name never leaves the browser.

import { kept } from "./server.js";

const EMAIL = /[\w.+-]{1,64}(@|%40)[\w-]+(\.[\w-]+)+/g;
const WORD = /[\p{L}\p{M}]+/gu;
const LONG_NAME = 5; // letters, from which on a name counts even within a longer word
const UNSPACED = /[\u3040-\u9fff\uac00-\ud7af]/; // scripts in which a name is not set off by spaces

const folded = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();

function decoded(text) {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/** `greeted` is the name by which the page itself addresses the person, if it does. */
function isName(word, greeted = "") {
  const names = (folded(`${kept.get("name")} ${greeted}`).match(WORD) ?? []).filter((name) => name.length > 1);
  const isWithin = (name) => (name.length >= LONG_NAME || UNSPACED.test(name)) && folded(word).includes(name);
  return names.some((name) => folded(word) === name || isWithin(name));
}

export function isPersonal(texts, greeted) {
  const text = texts.map(decoded).join(" ");
  return text.search(EMAIL) >= 0 || (text.match(WORD) ?? []).some((word) => isName(word, greeted));
}

export function withoutName(text) {
  return text.replace(EMAIL, "[hidden]").replace(WORD, (word) => (word !== "hidden" && isName(word) ? "[hidden]" : word));
}
