// What the overlay and the popup share. Text only ever becomes text nodes.

const SIGNS = { confirmed: "●", likely: "◐", untargeted: "○", unknown: "?" };

export async function ask(type, body) {
  const { value, error } = await chrome.runtime.sendMessage({ type, body });
  if (error) throw new Error(error);
  return value;
}

/** `name` is a tag with its classes, as in a selector. */
export function element(name, ...children) {
  const [tag, ...classes] = name.split(".");
  const made = document.createElement(tag);
  made.classList.add(...classes);
  made.append(...children.filter(Boolean));
  return made;
}

export function sandboxMark({ source }) {
  return source === "sandbox" && element("span.sandbox", "sandbox");
}

export function badge(output) {
  const sign = element("span.sign", SIGNS[output.grade]);
  sign.ariaHidden = "true";
  const label = element("b.label", sign, output.label);
  return element(`span.badge.${output.grade}`, label, element("span.cause", output.cause), sandboxMark(output));
}

export function sentences({ details }) {
  return details.map((sentence) => element("p", sentence));
}
