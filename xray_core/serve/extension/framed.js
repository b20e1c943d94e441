// Puts what a page's frames show in their places, as in the pages that an audit reads.

const PATIENCE_MS = 2000; // a frame that is busy must not hold up the rest of the page
const SCRIPTS = ["page/frames.js", "page/snapshot.js"];

/** Marks the gaps that frames leave in a copy. */
export const TOKEN = crypto.randomUUID();

/**
 * The whole page, how many frames in sight could not be read, and where an output's anchor is: the `number` of
 * an element of the top page and, if that is a frame, the `inset` of the card within it.
 */
export async function withFrames(tabId, top) {
  const copies = top.frames.length ? await framesOf(tabId) : new Map();
  const owners = new Map();
  let unread = 0;

  function filled({ html, frames }, way) {
    const filling = {};
    for (const { number, place, shown, due } of frames) {
      const own = [...way, place];
      const inner = copies.get(own.join("."));
      owners.set(own.join("."), { way: way.join("."), number });
      if (shown && due && !inner) unread += 1;
      filling[`${TOKEN}-url-${number}-`] = inner?.url.replaceAll("&", "&amp;").replaceAll('"', "&quot;") ?? "";
      filling[`<!--${TOKEN}-${number}-->`] = inner ? filled(inner, own) : "";
    }
    return html.replace(new RegExp(`${TOKEN}-url-\\d+-|<!--${TOKEN}-\\d+-->`, "g"), (gap) => filling[gap] ?? "");
  }

  function locate(anchor) {
    let [way, number] = anchor.split(":");
    let inset;
    while (owners.has(way)) {
      inset = within(copies.get(way)?.boxes[number] ?? [0, 0, 0, 0], inset);
      ({ way, number } = owners.get(way));
    }
    return { number, inset };
  }

  const page = { url: top.url, html: filled(top, []) };
  return { page, unread, locate };
}

/** A box of a frame in its parent's coordinates, less what the frame cuts off. */
function within(frame, box) {
  if (!box) return frame;
  const [left, top, right, bottom] = frame;
  return [left + Math.max(box[0], 0), top + Math.max(box[1], 0), Math.min(left + box[2], right), Math.min(top + box[3], bottom)];
}

/** By their ways from the top. Chrome leaves out the frames of sites that the person has not allowed. */
async function framesOf(tabId) {
  const run = (what) => chrome.scripting.executeScript({ target: { tabId, allFrames: true }, injectImmediately: true, ...what });
  const reading = run({ files: SCRIPTS }).then(() => run({ func: (token) => globalThis.frameSnapshot?.(token), args: [TOKEN] }));
  const answers = await Promise.race([reading.catch(() => []), new Promise((resolve) => setTimeout(resolve, PATIENCE_MS, []))]);
  return new Map(answers.filter(({ result }) => result).map(({ result }) => [result.way, result]));
}
