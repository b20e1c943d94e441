// Lays the overlay over the page, and tells it when the page changes and where the cards are.
// The overlay is a frame of the extension's own origin: the page cannot look inside it.

function styled(tag, style) {
  const element = document.createElement(tag);
  const base = { all: "initial", display: "block", position: "absolute", left: "0", top: "0" };
  restyle(element, { ...base, "pointer-events": "none", ...style });
  return element;
}

function restyle(element, style) {
  for (const [name, value] of Object.entries(style)) {
    element.style.setProperty(name, typeof value === "number" ? `${value}px` : value, "important");
  }
}

function watchPage() {
  const name = crypto.getRandomValues(new Uint32Array(4)).join("-");
  const host = styled("xray-overlay", { overflow: "clip", "z-index": "2147483647" });
  // A frame whose colour scheme differs from its element's gets an opaque background.
  const frame = styled("iframe", { "color-scheme": "light" });
  const shields = styled("div", {});
  const src = `${chrome.runtime.getURL("overlay.html")}#${name}`;
  Object.assign(frame, { src, title: "XRay's badges", tabIndex: -1 });
  host.attachShadow({ mode: "closed" }).append(frame, shields);

  let port, snapshot, drawing;
  let cards = [];
  let slots = [];
  let pointed = -1;
  let changed = false;

  function tell(message) {
    try {
      port?.postMessage(message);
    } catch {
      port = undefined; // the overlay has gone, and a new one will connect
    }
  }

  function layOut() {
    const origin = host.getBoundingClientRect();
    const moved = (box) => box && { ...box, x: box.x - origin.left, y: box.y - origin.top };
    slots = cards.map((card) => moved(slotOf(card)));
    // A click on a badge must not fall through to the ad beneath it.
    const shown = slots.filter(Boolean);
    while (shields.children.length > shown.length) shields.lastChild.remove();
    shown.forEach(({ x, y, width, height }, index) => {
      const shield = shields.children[index] ?? shields.appendChild(styled("div", { cursor: "help" }));
      restyle(shield, { left: x, top: y, width, height, "pointer-events": "auto" });
    });
    const view = moved({ x: 0, y: 0, width: document.documentElement.clientWidth, height: innerHeight });
    return { slots, pointed, view };
  }

  function draw() {
    drawing ??= requestAnimationFrame(() => {
      drawing = undefined;
      tell(layOut());
    });
  }

  function point(event) {
    if (!event.isTrusted) return;
    const shield = event.type === "pointerover" ? [...shields.children].indexOf(event.target) : -1;
    pointed = shield < 0 ? -1 : slots.indexOf(slots.filter(Boolean)[shield]);
    draw();
  }

  function fit() {
    if (!chrome.runtime?.id) return host.remove(); // the extension was removed or reloaded
    if (!host.isConnected) document.documentElement.append(host);
    if (document.hidden) return;
    restyle(host, { width: 0, height: 0 }); // so as to measure the page without it
    const { scrollWidth: width, scrollHeight: height } = document.scrollingElement ?? document.documentElement;
    for (const element of [host, frame]) restyle(element, { width, height });
    draw();
  }

  function noteChange() {
    if (changed) return;
    changed = true;
    tell({ changed });
    draw();
  }

  function listen(message) {
    if (message.read) {
      changed = false;
      snapshot = takeSnapshot(message.read);
      tell({ page: snapshot.page });
    } else {
      cards = snapshot?.cardsOf(message.outputs) ?? [];
      fit();
      tell({ placed: true, ...layOut() });
    }
  }

  chrome.runtime.onConnect.addListener((offered) => {
    if (offered.name !== name) return;
    port = offered;
    port.onMessage.addListener(listen);
    port.onDisconnect.addListener(() => {
      void chrome.runtime.lastError;
      if (port === offered) [port, cards] = [undefined, []];
    });
    tell({ changed: true });
  });
  chrome.runtime.onMessage.addListener((message, _sender, respond) => {
    if (message.type === "snapshot") respond(takeSnapshot(message).page);
  });

  new MutationObserver(noteChange).observe(document, {
    subtree: true,
    childList: true,
    characterData: true,
    attributeFilter: ["href", "hidden"],
  });
  // In-page navigation may only restyle views that are already there.
  for (const type of ["click", "hashchange", "popstate"]) addEventListener(type, noteChange, true);
  document.addEventListener("load", ({ target }) => target.localName === "iframe" && noteChange(), true);
  addEventListener("scroll", draw, { capture: true, passive: true });
  addEventListener("resize", fit);
  // Going back to a page that Chrome kept in memory does not bring back its connection.
  addEventListener("pageshow", ({ persisted }) => persisted && document.documentElement.append(host));
  for (const type of ["pointerover", "pointerout"]) shields.addEventListener(type, point);
  setInterval(fit, 500); // cards also move without any event, as when an image loads
  fit();
}

if (globalThis.xrayIsWatching !== true) {
  globalThis.xrayIsWatching = true;
  if (document.prerendering) document.addEventListener("prerenderingchange", watchPage, { once: true });
  else watchPage();
}
