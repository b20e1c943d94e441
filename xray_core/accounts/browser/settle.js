// Waits until a loaded page has settled, scrolling it to the bottom if asked, and returns it.
const [scroll, waitFor, quietMs, patienceMs, done] = arguments;
const MAX_SCREENS = 40; // feeds that never end
const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

async function until(condition) {
  const deadline = performance.now() + patienceMs;
  while (!condition() && performance.now() < deadline) await pause(3);
}

// Observers are told in the order of their creation, so the page's lazy loaders have heard before this one.
function laidOut() {
  const heard = new Promise((resolve) =>
    new IntersectionObserver((_, observer) => resolve(observer.disconnect())).observe(document.documentElement),
  );
  return Promise.race([heard, pause(500)]); // a covered window draws no frames
}

async function scrollThrough() {
  let active = performance.now();
  let pending = 0;
  const watched = [
    [window, "fetch"],
    [Response.prototype, "text"],
    [Response.prototype, "json"],
  ].map(([owner, name]) => {
    const plain = owner[name];
    owner[name] = function (...given) {
      pending++;
      return plain.apply(this, given).finally(() => {
        pending--;
        active = performance.now();
      });
    };
    return [owner, name, plain];
  });
  const observer = new MutationObserver(() => (active = performance.now()));
  observer.observe(document, { childList: true, subtree: true });
  const atBottom = () => scrollY + innerHeight >= document.documentElement.scrollHeight - 2;
  for (let screen = 0; screen < MAX_SCREENS; screen++) {
    const before = scrollY;
    scrollBy({ top: innerHeight, behavior: "instant" });
    await laidOut();
    if (scrollY > before && !atBottom()) continue;
    active = performance.now();
    await until(() => !pending && performance.now() - active >= quietMs);
    if (atBottom() || scrollY === before) break;
  }
  observer.disconnect();
  for (const [owner, name, plain] of watched) owner[name] = plain;
}

(async () => {
  const status = performance.getEntriesByType("navigation")[0]?.responseStatus || 200;
  if (status < 400 && location.protocol !== "chrome-error:") {
    if (scroll) await scrollThrough();
    if (waitFor) await until(() => document.querySelector(waitFor));
  }
  const body = document.documentElement.outerHTML.toWellFormed();
  return { url: location.href, status, body };
})().then(done, (error) => done({ error: String(error) }));
