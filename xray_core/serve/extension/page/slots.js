// Where badges go. A slot depends on its card alone, so its size and place give no finding away.

/** The slot in the viewport's coordinates, or null if the card is not to be seen there. */
function slotOf(card) {
  if (!card?.element.isConnected) return null;
  // Sites reuse a card's element for another output.
  if (card.element.getRootNode() === document && firstLink(card.element)?.href !== card.address) return null;
  const box = card.inset ? boxInFrame(card.element, card.inset) : boxOf(card.element);
  if (box.width < 8 || box.height < 8 || box.bottom < 0 || box.top > innerHeight) return null;
  const slot = card.inset || card.element.localName === "iframe" ? placeOnAd(box) : placeIn(box, card.element);
  const x = Math.min(slot.x + slot.width / 2, box.right - 1);
  const y = Math.min(slot.y + slot.height / 2, box.bottom - 1);
  if (!showsAt(card.element, x, y)) return null;
  const view = document.documentElement.clientWidth;
  const width = Math.min(slot.width, view);
  return { ...slot, width, x: slot.width > box.width ? Math.min(slot.x, view - width) : slot.x };
}

/** Two lines or, where the label would leave no room beside it, three. */
function sizeFor(box) {
  const width = Math.min(Math.max(box.width - 8, 96), 280);
  return { width, height: width < 165 ? 46 : 36 };
}

/** At the foot, since a display ad has its headline and the network's own buttons at the top. */
function placeOnAd(box) {
  const size = sizeFor(box);
  return box.height < 150 ? hangingFrom(box) : { x: box.left + 4, y: box.bottom - 4 - size.height, ...size };
}

function hangingFrom(box, y = box.bottom - 1) {
  return { x: box.left, y, width: 320, height: 18 };
}

/** The first place that hides none of the card's words. */
function placeIn(box, element) {
  const words = wordsOf(element);
  const isClear = ({ x, y, width, height }) =>
    !words.some((each) => each.left < x + width && each.right > x && each.top < y + height && each.bottom > y);
  const size = sizeFor(box);
  /** As far up as the words let it be, since the next card may follow closely. */
  const belowWords = (height) =>
    Math.min(Math.max(box.bottom - 4 - height, ...words.map(({ bottom }) => bottom + 2)), box.bottom - 1);
  if (box.height < 90 && box.width >= 600) {
    // A row of a list, with the next just below: short of the buttons at its end.
    const width = Math.min(Math.max(box.width * 0.34, 300), 400);
    return { x: box.right - 88 - width, y: box.top + (box.height - 22) / 2, width, height: 22 };
  }
  if (box.height < 56) return hangingFrom(box, belowWords(18));
  // A tile has its picture at the top. Beside a picture, the text reaches the lower corner last.
  const width = Math.min(Math.max((box.width - 8) * 0.57, 165), 380);
  const usual =
    box.width < 2.5 * box.height || box.width < 300
      ? { x: box.left + 4, y: box.top + 4, ...size }
      : { x: box.right - 4 - width, y: box.bottom - 40, width, height: 36 };
  return isClear(usual) ? usual : { x: box.left + 4, y: belowWords(size.height), ...size };
}

/** The boxes of the lines of text that are in sight, but for labels that lie on a picture. */
function wordsOf(element) {
  const pictures = [...element.querySelectorAll("img, video")].map((picture) => picture.getBoundingClientRect());
  const onPicture = (box) =>
    pictures.some((each) => each.left <= box.left && each.right >= box.right && each.top <= box.top && each.bottom >= box.bottom);
  const texts = document.createTreeWalker(element, NodeFilter.SHOW_TEXT);
  const range = new Range();
  const boxes = [];
  while (texts.nextNode()) {
    const { data, parentElement } = texts.currentNode;
    if (!data.trim() || parentElement.closest("svg") || parentElement.getBoundingClientRect().height <= 1) continue;
    range.selectNodeContents(texts.currentNode);
    boxes.push(...range.getClientRects());
  }
  return boxes.filter((box) => !onPicture(box));
}

/** `inset` is in the frame's own coordinates. A page may scale a frame to make it fit. */
function boxInFrame(frame, [left, top, right, bottom]) {
  const outer = frame.getBoundingClientRect();
  const scale = outer.width / (frame.offsetWidth || 1);
  [left, top] = [Math.max(left, 0), Math.max(top, 0)];
  const [width, height] = [Math.min(right, frame.clientWidth) - left, Math.min(bottom, frame.clientHeight) - top];
  const [x, y] = [outer.left + (frame.clientLeft + left) * scale, outer.top + (frame.clientTop + top) * scale];
  return new DOMRect(x, y, Math.max(width, 0) * scale, Math.max(height, 0) * scale);
}

function boxOf(element) {
  if (getComputedStyle(element).display !== "contents") return element.getBoundingClientRect();
  const range = new Range();
  range.selectNodeContents(element);
  return range.getBoundingClientRect();
}

/** False where a carousel or a scrolling pane cuts the card off, or a header or a dialog covers it. */
function showsAt(card, x, y) {
  while (card.getRootNode().host) card = card.getRootNode().host;
  const stack = document.elementsFromPoint(x, y).filter((element) => element.localName !== "xray-overlay");
  const depth = stack.findIndex((element) => card.contains(element));
  return depth >= 0 && !stack.slice(0, depth).some((element) => floatsOver(element, card));
}

function floatsOver(element, card) {
  for (let above = element; above && !above.contains(card); above = above.parentElement) {
    if (["fixed", "sticky"].includes(getComputedStyle(above).position)) return true;
  }
  return false;
}
