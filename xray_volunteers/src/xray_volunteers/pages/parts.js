// The pieces that every view is made of. Text is only ever added as text.

/** An element. Names with a dash, and `role`, are attributes, and the others are properties. */
export function make(tag, settings, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(settings ?? {})) {
    if (name.includes("-") || name === "role") element.setAttribute(name, value);
    else element[name] = value;
  }
  element.append(...children.flat(Infinity).filter((child) => child || child === 0));
  return element;
}

const plain = (tag) => (...children) => make(tag, null, ...children);
export const [h2, h3, p, small, b] = ["h2", "h3", "p", "small", "b"].map(plain);
export const list = (...items) => make("ul", null, items.flat().filter(Boolean).map((item) => make("li", null, item)));
export const box = (...children) => make("div", { className: "box" }, ...children);
export const row = (...children) => make("div", { className: "row" }, ...children);
export const notice = (...children) => make("p", { className: "notice" }, ...children);
export const folded = (title, ...children) => make("details", null, make("summary", null, title), ...children);
export const field = (words, control, hint) => make("label", null, words, hint && small(hint), control);
export const counted = (number, noun) => `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;

export function link(words, href, className = "button") {
  return make("a", { href, className, target: "_blank", rel: "noreferrer" }, words);
}

export function when(seconds) {
  const style = { weekday: "long", day: "numeric", month: "long", hour: "numeric", minute: "2-digit" };
  return new Date(seconds * 1000).toLocaleString("en", style);
}

/** A line that says how an action went, to a screen reader too. */
export function statusLine(words = "") {
  return make("p", { className: "status", role: "status" }, words);
}

/** Run an action once at a time, and put what it returns, or why it failed, in the status line. */
function acting(status, action) {
  return async (event) => {
    event.preventDefault();
    const source = event.currentTarget;
    if (source.getAttribute("aria-busy") === "true") return;
    source.setAttribute("aria-busy", "true");
    try {
      status.textContent = (await action()) ?? "";
      status.classList.remove("failed");
    } catch (error) {
      status.textContent = error.message;
      status.classList.add("failed");
    }
    source.removeAttribute("aria-busy");
  };
}

export function button(words, status, action, className = "") {
  return make("button", { type: "button", className, onclick: acting(status, action) }, words);
}

export function form(words, status, action, ...children) {
  const send = make("button", { className: "main" }, words);
  return make("form", { onsubmit: acting(status, action) }, ...children, row(send));
}

/** Replace the page, and start a screen reader at its top. */
export function show(title, ...children) {
  const heading = make("h1", { tabIndex: -1 }, title);
  document.title = title;
  document.querySelector("main").replaceChildren(...make("div", null, heading, ...children).childNodes);
  heading.focus();
  scrollTo(0, 0);
}
