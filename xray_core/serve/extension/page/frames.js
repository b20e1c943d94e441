// Runs in one frame, in a world of its own that the page's scripts cannot see. It changes nothing there.
globalThis.xray = {
  elements: [], // those of the latest copy, by number

  /** The document as text. Each frame within it holds a comment, for the caller to replace. */
  copy({ deep, framed, name, token }) {
    // In a document with no window, copies load no images and run no custom element's code.
    const inert = document.implementation.createHTMLDocument();
    const elements = (this.elements = []);
    const frames = [];
    const UNREAD = 'script:not([type="application/ld+json"]), style';
    // Parsing text again would end these early, at a block or at another of their kind...
    const FRAGILE = "p, a, li, dd, dt, button";
    // ...but it never looks past an applet, which means nothing else to a browser any more.
    const fenced = (parent) => parent.appendChild(inert.createElement("applet"));

    function add(node, parent, inner, fragile) {
      if (node.nodeType !== Node.ELEMENT_NODE) return parent.append(inert.importNode(node));
      if (node.matches("noscript") || ((inner || name) && node.matches(UNREAD))) return;
      const isFrame = deep && node.matches("iframe, frame");
      const tag = isFrame ? "xray-frame" : deep && node.matches("frameset") && "xray-frameset";
      const twin = tag ? inert.createElement(tag) : inert.importNode(node, node.matches("template"));
      if (tag) for (const attribute of node.attributes) twin.setAttributeNode(attribute.cloneNode());
      const number = elements.push(node) - 1;
      if (name) twin.setAttribute("data-xray-node", `${name}:${number}`);
      for (const link of framed ? ["href", "src", "action", "poster"] : []) {
        const address = twin.getAttribute(link);
        if (address && URL.canParse(address, document.baseURI)) {
          twin.setAttribute(link, new URL(address, document.baseURI));
        }
      }
      if (deep && (framed || node.closest("a"))) xray.noteLooks(node, twin);
      parent.append(twin);
      if (isFrame) {
        twin.setAttribute("data-xray-url", `${token}-url-${number}-`);
        fenced(twin).append(inert.createComment(`${token}-${number}`));
        const due = /^http/.test(node.src) && !node.srcdoc && node.loading !== "lazy";
        return frames.push({ number, shown: xray.isShown(number), due });
      }
      fragile ||= node.matches(FRAGILE);
      let children = [...node.childNodes];
      if (deep && node.shadowRoot) {
        const root = fragile ? fenced(twin) : twin;
        for (const child of node.shadowRoot.childNodes) add(child, root, true, false);
        children = children.filter((child) => !child.assignedSlot);
      } else if (deep && node.matches("slot") && node.assignedNodes?.().length) {
        children = node.assignedNodes();
      }
      for (const child of children) add(child, twin, inner, fragile);
    }

    const holder = inert.createElement("div");
    const tops = framed ? (document.body?.childNodes ?? []) : [document.documentElement];
    for (const node of tops) add(node, holder, framed, false);
    const loading = document.readyState === "loading";
    return { html: holder.innerHTML.toWellFormed(), url: location.href, frames, loading };
  },

  /** What an element shows that its markup does not tell: a stylesheet's picture, its size, its pixels. */
  noteLooks(node, twin) {
    const { backgroundImage } = getComputedStyle(node);
    const painted = backgroundImage.startsWith("url(");
    if (painted) twin.setAttribute("data-xray-background", backgroundImage);
    if (!painted && !node.matches("svg, canvas") && !node.naturalWidth) return;
    const { width, height } = node.getBoundingClientRect();
    if (width && height && Math.max(width, height) < 32) return twin.setAttribute("data-xray-icon", "");
    if (!node.matches("canvas")) return;
    try {
      const small = new OffscreenCanvas(64, 64).getContext("2d");
      small.drawImage(node, 0, 0, 64, 64);
      const pixels = small.getImageData(0, 0, 64, 64).data;
      const digest = pixels.reduce((sum, byte) => Math.imul(sum ^ byte, 16777619), 1) >>> 0;
      if (pixels.some(Boolean)) twin.setAttribute("data-xray-pixels", digest);
    } catch {} // a canvas that holds another site's picture may not be read
  },

  /** A banner that has been answered may only fade, or slide out of the window. */
  isInSight(number) {
    const { top, bottom } = this.boxOf(number);
    let fixed = this.elements[number];
    while (fixed && getComputedStyle(fixed).position !== "fixed") fixed = fixed.parentElement;
    const away = fixed && (bottom <= 0 || Math.min(top, fixed.getBoundingClientRect().top) >= innerHeight);
    return !away && this.elements[number].checkVisibility({ opacityProperty: true });
  },

  isShown(number) {
    const { width, height } = this.boxOf(number);
    const element = this.elements[number];
    const boxless = getComputedStyle(element).display === "contents";
    return width > 0 && height > 0 && (boxless || element.checkVisibility({ visibilityProperty: true }));
  },

  /** An inline wrapper's own box says little, so it is measured by what it holds. */
  boxOf(number) {
    const measure = (element) => {
      const own = element.getBoundingClientRect();
      const wraps = ["inline", "contents"].includes(getComputedStyle(element).display);
      const held = wraps ? [...(element.shadowRoot ?? element).children].map(measure) : [];
      const boxes = [own, ...held].filter((box) => box.width && box.height);
      if (!boxes.length) return own;
      const [left, top] = ["left", "top"].map((side) => Math.min(...boxes.map((box) => box[side])));
      const [right, bottom] = ["right", "bottom"].map((side) => Math.max(...boxes.map((box) => box[side])));
      return new DOMRect(left, top, right - left, bottom - top);
    };
    return measure(this.elements[number]);
  },

  /** A menu takes the value or the label of an option. The events tell the page's own scripts. */
  fill(number, text) {
    const field = this.elements[number];
    if (!field.matches("input:read-write, textarea:read-write, select:enabled")) return false;
    const isWanted = (option) => [option.value, option.text].some((is) => is.toLowerCase() === text.toLowerCase());
    const value = field.options ? [...field.options].find(isWanted)?.value : text;
    if (value === undefined) return false;
    field.focus();
    field.value = value;
    for (const type of ["input", "change"]) field.dispatchEvent(new Event(type, { bubbles: true, composed: true }));
    return true;
  },

  /** Not by the mouse, which would hit whatever covers the element, and that may be an ad. */
  click(number) {
    let target = this.elements[number];
    target.scrollIntoView({ block: "center", inline: "center", behavior: "instant" });
    const box = this.boxOf(number);
    const [clientX, clientY] = [box.x + box.width / 2, box.y + box.height / 2];
    for (let root = target.getRootNode(); root; root = target.shadowRoot === root ? null : target.shadowRoot) {
      const within = root === target.shadowRoot ? root : target;
      target = root.elementsFromPoint(clientX, clientY).find((hit) => within.contains(hit)) ?? target;
    }
    if (target.closest(":disabled")) return;
    for (const type of ["pointerdown", "mousedown", "pointerup", "mouseup", "click"]) {
      const how = { bubbles: true, cancelable: true, composed: true, view: window, clientX, clientY };
      target.dispatchEvent(new PointerEvent(type, how));
    }
  },
};
