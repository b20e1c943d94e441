// The scripts of this folder run in the web page's process, so they are never told a finding.
// They declare no constants, since they may be injected into one page twice.

/** The page's HTML with a name on every element, and the way back from an output to its element. */
function takeSnapshot({ deep, token }) {
  const { html, url, frames } = xray.copy({ deep, framed: false, name: "top", token });
  const { elements } = xray;
  const addresses = new Map([...document.links].map((link) => [link, link.href]));
  const card = (element, inset) => element && { element, inset, address: addresses.get(firstLink(element)) };
  const doctype = document.compatMode === "CSS1Compat" ? "<!doctype html>" : "";
  return {
    page: { url, html: doctype + html, frames: framesAmong(frames, elements) },
    /** A card for each output: its element, if it has one, and where that led when the page was read. */
    cardsOf(outputs) {
      const anchored = outputs.map(({ number }) => elements[number]);
      const taken = new Set(anchored);
      const links = [...document.querySelectorAll("a[href]")];
      return outputs.map((output, index) => {
        if (anchored[index]) return card(anchored[index], output.inset);
        const element = links.find((link) => leadsTo(link, output) && isFree(link, taken));
        taken.add(element);
        return card(element);
      });
    },
  };
}

/** A frame of another site and its parent share no name for it, but both can tell its place among the frames. */
function placeAmong(parent, child) {
  return Array.from({ length: parent.length }, (_, place) => parent[place]).indexOf(child);
}

function framesAmong(frames, elements) {
  return frames.map((frame) => ({ ...frame, place: placeAmong(window, elements[frame.number].contentWindow) }));
}

/** What a frame shows, its way from the top, and where each of its elements is. */
function frameSnapshot(token) {
  const way = [];
  for (let frame = window; frame !== top; frame = frame.parent) way.unshift(placeAmong(frame.parent, frame));
  if (!way.length || way.includes(-1)) return null;
  const { html, url, frames } = xray.copy({ deep: true, framed: true, name: way.join("."), token });
  const boxes = xray.elements.map((_, number) => xray.boxOf(number)).map(({ x, y, right, bottom }) => [x, y, right, bottom]);
  return { way: way.join("."), html, url, frames: framesAmong(frames, xray.elements), boxes };
}

function firstLink(element) {
  return element.matches("a[href]") ? element : element.querySelector("a[href]");
}

function leadsTo(link, { id, title }) {
  const href = link.getAttribute("href");
  // A short id could be any number in any address.
  const named = id.length >= 5 && href.includes(id) && (href === id || href.split(/[/?&=#]/).includes(id));
  return named || link.href === id || (title !== "" && link.textContent.trim().replace(/\s+/g, " ") === title);
}

function isFree(element, taken) {
  for (let above = element; above; above = above.parentElement) if (taken.has(above)) return false;
  return element.checkVisibility();
}
