// Opens the study's page. Nothing else ever happens without a press of one of its buttons.

const open = () => chrome.tabs.create({ url: "index.html" });

chrome.action.onClicked.addListener(open);
chrome.runtime.onInstalled.addListener(({ reason }) => reason === "install" && open());
