// The part of the frame's script that places cards on the screen. It follows frames.js.
Object.assign(xray, {
  outlines: [],

  view: () => ({
    scroll: [scrollX, scrollY],
    corner: [visualViewport.offsetLeft, visualViewport.offsetTop],
    scale: devicePixelRatio * visualViewport.scale,
  }),

  scrollBack: ({ scroll: [left, top] }) => scrollTo({ left, top, behavior: "instant" }),

  reveal(number, framed) {
    let element = this.elements[number];
    while (element && getComputedStyle(element).display === "contents") element = element.firstElementChild;
    element?.scrollIntoView({ block: framed ? "nearest" : "center", inline: "nearest", behavior: "instant" });
  },

  /** Where a card is in this frame's window, if it is all there. An iframe is given its card's place within. */
  place(number, within, framed) {
    const LARGEST_CARD = 450_000; // in square pixels: anything larger is a page
    const element = this.elements[number];
    if (element.matches("html, body, main") || !this.isShown(number)) return null;
    let { left, top, right, bottom, width } = this.boxOf(number);
    if (within) {
      const style = getComputedStyle(element);
      const zoom = width / element.offsetWidth;
      const x = element.clientLeft + parseFloat(style.paddingLeft);
      const y = element.clientTop + parseFloat(style.paddingTop);
      [left, top, right, bottom] = within.map((edge, n) => (n % 2 ? top + (y + edge) * zoom : left + (x + edge) * zoom));
    }
    const area = (right - left) * (bottom - top);
    const { offsetLeft, offsetTop, width: across, height: down } = visualViewport;
    [left, right] = [Math.max(left, offsetLeft), Math.min(right, offsetLeft + across)];
    [top, bottom] = [Math.max(top, offsetTop), Math.min(bottom, offsetTop + down)];
    // A creative often overhangs its frame by a margin.
    const whole = (right - left) * (bottom - top) >= (framed ? 0.7 : 0.97) * area;
    if (right - left < 8 || bottom - top < 8 || !whole) return null;
    if (!framed && area > Math.min(LARGEST_CARD, 0.8 * across * down)) return null;
    const [x, y] = [(left + right) / 2, (top + bottom) / 2];
    const points = [[x, y], [x, top + 3], [x, bottom - 3], [left + 3, y], [right - 3, y]];
    const clear = points.map((point) => this.showsAt(element, ...point));
    // The box of an inline element has gaps, so only a box of its own must show at every point.
    const boxed = !["inline", "contents"].includes(getComputedStyle(element).display);
    if (clear.includes("covered") || (boxed ? clear.includes("absent") : !clear.includes("shown"))) return null;
    return [left, top, right, bottom];
  },

  /** What floats over a card, such as a banner or a bar with the owner's name, must not be in its picture. */
  showsAt(element, x, y) {
    for (const hit of element.getRootNode().elementsFromPoint(x, y)) {
      if (element.contains(hit)) return "shown";
      let inmost = hit;
      for (let inner; (inner = inmost.shadowRoot?.elementFromPoint(x, y)) && inner !== inmost; ) inmost = inner;
      for (let above = inmost; above && !above.contains(element); above = above.parentElement ?? above.parentNode.host) {
        if (above.shadowRoot === element.getRootNode()) break;
        if (["fixed", "sticky"].includes(getComputedStyle(above).position)) return "covered";
      }
    }
    return "absent";
  },

  /** An element and all within it, in open shadow roots too. */
  allOf: (root) =>
    [root, ...root.querySelectorAll("*")].flatMap((each) => (each.shadowRoot ? [each, ...xray.allOf(each.shadowRoot)] : each)),

  framesIn(number) {
    const frames = this.allOf(this.elements[number]).filter((each) => each.localName === "iframe");
    return frames.map((frame) => this.elements.indexOf(frame));
  },

  /** Images load late, and another site's frame is not drawn until it is in view. Gives those still waiting. */
  async lateAfterPaint(numbers) {
    const held = (number) => this.allOf(this.elements[number] ?? document.documentElement);
    // Not a counter's pixel, nor a gallery's next slide: these may never load.
    const shows = (image, number) => {
      const around = this.elements[number] ? this.boxOf(number) : new DOMRect(0, 0, innerWidth, innerHeight);
      const { x, y, width, height } = image.getBoundingClientRect();
      const [across, down] = [x + width / 2 - around.x, y + height / 2 - around.y];
      const inside = across >= 0 && across <= around.width && down >= 0 && down <= around.height;
      return inside && !(parseInt(image.getAttribute("width")) < 8) && image.checkVisibility();
    };
    const due = (number) => held(number).filter((each) => each.localName === "img" && !each.complete && shows(each, number));
    const atMost = (ms, work) => Promise.race([work, new Promise((resolve) => setTimeout(resolve, ms))]);
    const frames = async (count) => {
      while (count--) await new Promise(requestAnimationFrame);
    };
    const framed = window !== top || numbers.flatMap(held).some((each) => each.localName === "iframe");
    await atMost(1000, frames(framed ? 6 : 1));
    const images = numbers.flatMap(due);
    if (images.length) await atMost(3000, Promise.allSettled(images.map((image) => image.decode())).then(() => frames(2)));
    return numbers.filter((number) => due(number).some((image) => image.width >= 32 && image.height >= 32));
  },

  /** An animation changes the look without changing the document. */
  outline(number) {
    const isOneLine = this.boxOf(number).height < 60; // such as a price, which an inner outline would hide
    const look = { outline: "4px solid #e6007e", outlineOffset: isOneLine ? "2px" : "-4px" };
    this.outlines.push(this.elements[number].animate([look, look], { fill: "forwards" }));
  },

  endOutlines() {
    for (const outline of this.outlines.splice(0)) outline.cancel();
  },
});
