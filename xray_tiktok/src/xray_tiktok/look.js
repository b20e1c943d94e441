// Brings one place of the feed on screen, and says what it shows.
const [place, robotCheck, loginPrompt] = arguments;
const isDrawn = (element) => element.getClientRects().length > 0;
if ([...document.querySelectorAll(`${robotCheck}, ${loginPrompt}`)].some(isDrawn)) return { in_the_way: true };

const item = document.querySelector(place);
const isOnScreen = () => {
  const box = item.getBoundingClientRect();
  return box.top <= innerHeight / 2 && box.bottom >= innerHeight / 2;
};
if (item && !isOnScreen()) item.scrollIntoView({ block: "center", behavior: "instant" });
const isEnd = !item && Boolean(document.querySelector('[data-e2e="feed-navigation-next"]:disabled'));
if (!item || !isOnScreen()) return { in_the_way: false, on_screen: false, ended: isEnd };

const player = item.querySelector('[id^="xgwrapper-"]');
const links = [...item.querySelectorAll('a[href*="/@"]')];
return {
  in_the_way: false,
  on_screen: true,
  ended: false,
  video: player?.id.match(/^xgwrapper-\d+-(\d+)$/)?.[1] ?? "",
  channels: links.map((link) => link.pathname.split("/")[1].slice(1)),
};
