// Waits until a loaded page has settled, scrolling it to the bottom if asked, and returns it.
const [scroll, waitFor, quietMs, patienceMs, done] = arguments;
const MAX_SCREENS = 40; // feeds that never end
const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

async function until(condition, deadline = performance.now() + patienceMs) {
  while (!condition() && performance.now() < deadline) await pause(3);
}

// All observers are told in one task, in any order, so the page's lazy loaders have heard by the next task.
async function laidOut() {
  const heard = new Promise((resolve) =>
    new IntersectionObserver((_, observer) => resolve(observer.disconnect())).observe(document.documentElement),
  );
  await Promise.race([heard, pause(500)]); // a covered window draws no frames
  await pause(0);
}

async function scrollThrough() {
  const watch = watchPage();
  const deadline = performance.now() + 3 * patienceMs; // for the whole scroll, as a feed may never be quiet
  const atBottom = () => scrollY + innerHeight >= document.documentElement.scrollHeight - 2;
  for (let screen = 0; screen < MAX_SCREENS && performance.now() < deadline; screen++) {
    const before = scrollY;
    scrollBy({ top: innerHeight, behavior: "instant" });
    await laidOut();
    if (scrollY > before && !atBottom()) continue;
    watch.stir();
    await until(() => watch.quietFor(quietMs), Math.min(deadline, performance.now() + patienceMs));
    if (atBottom() || scrollY === before) break;
  }
  watch.stop();
}

async function afterClick(watch) {
  delete window.xrayWatch;
  await until(() => watch.quietFor(quietMs));
  watch.stop();
}

(async () => {
  const status = performance.getEntriesByType("navigation")[0]?.responseStatus || 200;
  if (status < 400 && location.protocol !== "chrome-error:") {
    if (window.xrayWatch) await afterClick(window.xrayWatch);
    if (scroll) await scrollThrough();
    if (waitFor) await until(() => document.querySelector(waitFor));
  }
  const body = document.documentElement.outerHTML.toWellFormed();
  return { url: location.href, status, body };
})().then(done, (error) => done({ error: String(error) }));
