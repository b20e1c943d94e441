// One output's evidence. Text from a site only ever becomes a text node.

const MANY_ACCOUNTS = 80;
const FIRST_PAGES = 5;
const NOT_KEPT = "To stay small, this file leaves out the accounts of untargeted outputs. The command “xray explain” lists them.";

const byId = (id) => document.getElementById(id);
const grouped = (number) => number.toLocaleString("en");
const counted = (number, noun) => `${grouped(number)} ${noun}${number === 1 ? "" : "s"}`;

function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

function linked(words, target) {
  return Object.assign(element("a", "", words), { href: `#${new URLSearchParams(target)}` });
}

async function unpack(text) {
  const binary = atob(text);
  const bytes = new Uint8Array(binary.length);
  for (let index = 0; index < bytes.length; index++) bytes[index] = binary.charCodeAt(index);
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).json();
}

function table(className, caption, header, rows) {
  const line = (tag, cells) => element("tr", "", ...cells.map((cell) => element(tag, "", cell)));
  return element(
    "table",
    className,
    ...(caption ? [element("caption", "", caption)] : []),
    element("thead", "", line("th", header)),
    element("tbody", "", ...rows.map((cells) => line("td", cells))),
  );
}

function folded(label, content) {
  return element("details", "", element("summary", "", label), content);
}

function arm(heading, accounts, most) {
  const squares = [...accounts].sort((a, b) => b.times - a.times).map(({ number, times }) => {
    const shade = Math.ceil(3 * Math.sqrt(times / most));
    const square = element("span", times ? `account saw shade-${shade}` : "account", times > 999 ? "999+" : times);
    square.title = `Account ${number}: ${counted(times, "time")}`;
    return square;
  });
  const picture = element("div", "accounts", ...squares);
  picture.setAttribute("aria-hidden", "true");
  const saw = accounts.filter(({ times }) => times).length;
  const shown = accounts.reduce((sum, { times }) => sum + times, 0);
  const tally = `${grouped(saw)} of ${counted(accounts.length, "account")} saw it, ${counted(shown, "time")} in all`;
  return element("div", "arm", element("h5", "", heading), picture, element("p", "", tally));
}

function accountsOf(entry, data) {
  return entry.counts.split(" ").map((times, index) => ({
    number: data.accounts[entry.period][index],
    times: Number(times),
    inside: entry.scope?.[index] === "1",
  }));
}

function accountPicture(entry, accounts) {
  const most = accounts.reduce((highest, { times }) => Math.max(highest, times), 1);
  const many = accounts.length > MANY_ACCOUNTS;
  const arms = entry.scope
    ? [
        arm(`Accounts ${entry.having}`, accounts.filter(({ inside }) => inside), most),
        arm(entry.against ? `Accounts with ${entry.against}` : "Accounts without it", accounts.filter(({ inside }) => !inside), most),
      ]
    : [arm("All accounts", accounts, most)];
  const key = many
    ? `Each square is an account. An empty one never saw the output; the darker, the more often, up to ${counted(most, "time")}.`
    : "Each square is an account, with the number of times that it was shown the output.";
  return [element("div", many ? "arms many" : "arms", ...arms), element("p", "aside", key)];
}

function accountTable(entry, accounts) {
  const held = (inside) => (entry.scope ? [inside ? "with" : "without"] : []);
  const rows = accounts.map(({ number, inside, times }) => [number, ...held(inside), grouped(times)]);
  return folded("The accounts as a table", table("", "", ["Account", ...(entry.scope ? ["Input"] : []), "Times shown"], rows));
}

function pageTables(entry, data) {
  const header = ["Time (UTC)", "Round", "Account", "SHA-256 of the page"];
  const rows = entry.pages.map((key) => data.pages[key]);
  const parts = [table("pages", `Stored pages behind it (${grouped(entry.pagesInAll)})`, header, rows.slice(0, FIRST_PAGES))];
  if (rows.length > FIRST_PAGES) {
    parts.push(folded(counted(rows.length - FIRST_PAGES, "more page"), table("pages", "", header, rows.slice(FIRST_PAGES))));
  }
  if (rows.length < entry.pagesInAll) {
    parts.push(element("p", "aside", `This file lists the first ${rows.length}. The command “xray explain” lists them all.`));
  }
  return parts;
}

function evidenceOf(entry, row, data, picture) {
  const aboutPresence = row.noun === "output"; // who saw it says nothing about its price or position
  const accounts = aboutPresence && entry.counts && accountsOf(entry, data);
  const places = (entry.places ?? []).map(([place, times]) => [place, grouped(times)]);
  const link = linked("Link to this output", { output: entry.id });
  return [
    ...(picture ? [picture] : []),
    ...(accounts ? accountPicture(entry, accounts) : []),
    element("div", "own-plots"),
    element("ul", "facts", ...entry.facts.map((fact) => element("li", "", fact))),
    ...(accounts || entry.timed || !aboutPresence ? [] : [element("p", "aside", NOT_KEPT)]),
    ...(places.length ? [table("places", "Where it was shown", ["Place", "Times"], places)] : []),
    ...(entry.pages ? pageTables(entry, data) : []),
    ...(accounts ? [accountTable(entry, accounts)] : []),
    element("p", "aside", ...(entry.id === entry.title ? [] : [`Id ${entry.id} · `]), link),
  ];
}
