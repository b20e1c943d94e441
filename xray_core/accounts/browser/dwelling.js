// The part of the frame's script that keeps empty places on the screen. It follows frames.js.

/** Whether any of them has yet to have its time. If none of those is on the screen, the first is brought there. */
xray.dwell = function (numbers, ms, visit) {
  // Every copy numbers the elements anew, so their times are kept apart from it.
  if (globalThis.dwelt?.visit !== visit) globalThis.dwelt = { visit, since: new WeakMap(), done: new WeakSet() };
  const { since, done } = globalThis.dwelt;
  const now = performance.now();
  // A slot may be hidden until it is filled. It then lies where its nearest drawn neighbour does.
  const drawn = (element) =>
    element.getClientRects().length
      ? element
      : drawn(element.previousElementSibling ?? element.parentElement ?? element.parentNode.host ?? document.documentElement);
  const edgeOf = (element) => {
    const box = drawn(element).getBoundingClientRect();
    return drawn(element) === element || drawn(element).contains(element) ? box.top : box.bottom;
  };
  const onScreen = (element) => edgeOf(element) >= -1 && edgeOf(element) < innerHeight;

  const due = numbers.map((number) => this.elements[number]).filter((each) => each.isConnected && !done.has(each));
  let next;
  if (due.length && !due.some((each) => since.has(each) || onScreen(each))) {
    next = due[0];
    drawn(next).scrollIntoView({ block: "nearest", behavior: "instant" }); // within any box that scrolls
    scrollBy({ top: edgeOf(next) - innerHeight / 8, behavior: "instant" });
  }
  for (const element of due) {
    if (!since.has(element) && (element === next || onScreen(element))) since.set(element, now);
    if (now - since.get(element) >= ms) done.add(element);
  }
  return due.some((each) => !done.has(each));
};
