// Waits until a loaded page has settled, scrolling it to the bottom if asked, and returns it.
const [scroll, waitFor, quietMs, patienceMs, leftMs] = arguments;
const end = performance.now() + leftMs; // of all waiting
const MAX_SCREENS = 40; // feeds that never end
const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

async function until(condition, deadline = performance.now() + patienceMs) {
  while (!condition() && performance.now() < Math.min(deadline, end)) await pause(3);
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
  const deadline = Math.min(end, performance.now() + 3 * patienceMs); // a feed may never be quiet
  const hurry = (performance.now() + deadline) / 2; // from then on, only the bottom is waited at
  const atBottom = () => scrollY + innerHeight >= document.documentElement.scrollHeight - 2;
  for (let screen = 0; screen < MAX_SCREENS && performance.now() < deadline; screen++) {
    const [before, calls] = [scrollY, watch.calls()];
    scrollBy({ top: innerHeight, behavior: "instant" });
    await laidOut();
    if (scrollY > before && !atBottom()) {
      // What this screen has asked for may be drawn only while it is in view.
      if (watch.calls() > calls) await until(() => watch.quietFor(100), Math.min(hurry, performance.now() + 2000));
      continue;
    }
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

try {
  const status = performance.getEntriesByType("navigation")[0]?.responseStatus || 200;
  if (status < 400 && location.protocol !== "chrome-error:") {
    if (window.xrayWatch) await afterClick(window.xrayWatch);
    if (scroll) await scrollThrough();
    if (waitFor) await until(() => document.querySelector(waitFor));
  }
  const body = document.documentElement.outerHTML.toWellFormed();
  return { url: location.href, status, body };
} catch (error) {
  return { error: String(error) };
}
