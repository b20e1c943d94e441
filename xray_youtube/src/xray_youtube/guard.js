// Runs before the site's own scripts. Nothing plays, and no preview starts, but the video given to `watch`.
(origin) => {
  if (location.origin !== origin || window.xrayGuard) return;
  const LONGEST_STEP = 2; // seconds between two samples; more is a seek or a change of source
  const player = () => document.querySelector("#movie_player");
  const media = () => player()?.querySelector("video");
  const openVideo = () => new URLSearchParams(location.search).get("v");
  const progress = { content: 0, ads: 0, done: false, failed: false };
  let wanted = null;

  const mayPlay = (element) => wanted !== null && openVideo() === wanted && element === media();
  addEventListener("play", ({ target }) => mayPlay(target) || target.pause(), true);
  for (const type of ["mouseover", "mouseenter", "pointerover", "pointerenter"]) {
    addEventListener(type, (event) => event.stopImmediatePropagation(), true);
  }
  document.querySelectorAll("video").forEach((element) => element.pause());

  function watch(id, seconds) {
    wanted = id;
    let last = null;
    let nudged = -Infinity;
    const timer = setInterval(() => {
      progress.failed = Boolean(player()?.querySelector(".ytp-error")?.checkVisibility());
      const video = media();
      if (!video || openVideo() !== id) return;
      const part = player().classList.contains("ad-showing") ? "ads" : "content";
      const step = last?.part === part && last.source === video.currentSrc ? video.currentTime - last.time : 0;
      if (step > 0 && step < LONGEST_STEP) progress[part] += step;
      last = { part, source: video.currentSrc, time: video.currentTime };
      // Stop short of the end, where autoplay would go on to another video.
      const nearEnd = video.duration - video.currentTime < Math.min(1, video.duration / 4);
      if (progress.content >= seconds || (part === "content" && progress.content > 0 && nearEnd)) {
        clearInterval(timer);
        wanted = null;
        player().pauseVideo?.();
        video.pause();
        progress.done = true;
      } else if (video.paused && performance.now() - nudged > 1000) {
        nudged = performance.now();
        if (player().playVideo) player().playVideo();
        else video.play().catch(() => {});
      }
    }, 25);
  }

  window.xrayGuard = { watch, progress };
}
