// The player: a pre-roll, then the video, with the reports from which the site credits a watch.
const REPORT_EVERY = 2; // seconds of content

function startPlayer(holder, response, { preRoll, onEnd }) {
  const video = holder.appendChild(document.createElement("video"));
  const tracking = response.playbackTracking;
  const inAd = () => holder.classList.contains("ad-showing");
  const send = (address, times = "") => fetch(`${address.baseUrl}&ver=2${times}`, { keepalive: true });
  let reported = null;

  function flush() {
    if (reported === null || video.currentTime <= reported) return;
    send(tracking.videostatsWatchtimeUrl, `&st=${reported.toFixed(3)}&et=${video.currentTime.toFixed(3)}`);
    reported = video.currentTime;
  }

  function load(ad) {
    holder.classList.toggle("ad-showing", ad);
    video.src = ad ? "/videoplayback?ad" : "/videoplayback";
    holder.playVideo();
  }

  holder.playVideo = () => video.play().catch(() => {});
  holder.pauseVideo = () => video.pause();
  holder.onclick = () => (video.paused ? holder.playVideo() : holder.pauseVideo());
  video.className = "video-stream html5-main-video";
  video.onplaying = () => {
    holder.classList.add("playing-mode");
    if (inAd() || reported !== null) return;
    reported = 0;
    send(tracking.videostatsPlaybackUrl);
  };
  video.ontimeupdate = () => {
    holder.style.setProperty("--played", video.currentTime / video.duration || 0);
    if (video.currentTime - reported >= REPORT_EVERY) flush();
  };
  video.onpause = () => {
    holder.classList.remove("playing-mode");
    flush();
  };
  const breaking = response.sandboxBreaksAt && setInterval(() => {
    if (reported === null || video.currentTime < response.sandboxBreaksAt) return;
    clearInterval(breaking);
    flush();
    video.remove();
    holder.append(el("div", { class: "ytp-error" }, "Something went wrong. Refresh or try again later."));
  }, 10);
  video.onended = () => (inAd() ? load(false) : onEnd?.());
  load(preRoll);
}
