/**
 * Runs in the site's tab, so it can use nothing from outside itself. It returns only the fields that the
 * terms name, of the cards that are shown, and the name by which the page greets the person, to be kept out.
 */
export function readCards({ cards: sorts, keep, trim, redirects }) {
  const [MOST_CARDS, LONGEST_LINE, MOST_REDIRECTS] = [200, 300, 5];
  const GREETING = /\b(?:Hello|Hi|Hey|Welcome(?: back)?|Hallo|Bonjour|Hola|Ciao|Olá|Hej),? +(?!Sign|Log|Guest|Select)(\p{Lu}[\p{L}'-]+(?: \p{Lu}[\p{L}'-]+)?)/u;

  const line = (text) => (text ?? "").replace(/\s+/g, " ").trim().slice(0, LONGEST_LINE).toWellFormed();
  const within = (card, selector) => [...(card.matches(selector) ? [card] : []), ...card.querySelectorAll(selector)];
  const first = (texts) => texts.find(Boolean) ?? "";

  function words(element) {
    const text = line(element.innerText);
    const isShortened = !text || /(…|\.\.\.)$/.test(text);
    return (isShortened && line(element.title || element.alt)) || text;
  }

  function value(card, source) {
    if (!source.startsWith("@")) return first(within(card, source).map(words));
    const name = source.slice(1);
    return first(within(card, `[${name}]`).map((element) => line(element.getAttribute(name))));
  }

  /** Without what is struck out, and with raised cents joined on. */
  function price(element) {
    if (element.nodeType === Node.TEXT_NODE) return element.data;
    if (element.nodeType !== Node.ELEMENT_NODE || !element.checkVisibility()) return "";
    if (getComputedStyle(element).textDecorationLine.includes("line-through")) return "";
    const text = [...element.childNodes].map(price).join("");
    const isCents = element.matches("sup") && /^\d\d$/.test(text) && /\d$/.test(element.previousSibling?.textContent ?? "");
    return isCents ? `${/\.\d{3}$/.test(element.previousSibling.textContent) ? "," : "."}${text}` : text;
  }

  /** Where a link leads, without all that could tell who clicked it. */
  function destination(href) {
    let url = URL.parse(href, document.baseURI);
    for (let hop = 0; url && hop < MOST_REDIRECTS; hop += 1) {
      const onward = first(redirects.map((name) => url.searchParams.get(name)));
      if (!/^(https?:)?\//.test(onward)) break;
      url = URL.parse(onward, url);
    }
    if (!url?.protocol.startsWith("http") || href.startsWith("#")) return "";
    const path = trim.reduce((rest, pattern) => rest.replace(new RegExp(pattern, "g"), ""), url.pathname.replace(/;.*/, ""));
    const isKept = (name) => keep.some((kept) => (kept.endsWith("*") ? name.startsWith(kept.slice(0, -1)) : name === kept));
    const query = String(new URLSearchParams([...url.searchParams].filter(([name]) => isKept(name))));
    return line((url.host === location.host ? "" : `//${url.host}`) + (path || "/") + (query && `?${query}`));
  }

  const found = new Map();
  sorts.forEach((sort, number) => {
    let position = 0;
    for (const card of document.querySelectorAll(sort.item)) {
      if (!card.checkVisibility()) continue;
      const links = within(card, sort.link);
      const title = sort.title ? value(card, sort.title) : first([...links, card].map(words));
      const byLink = () => first(links.map((link) => destination(link.getAttribute("href") ?? "")));
      const key = sort.id === "link" ? byLink() : sort.id === "title" ? title : value(card, sort.id);
      if (found.has(key)) found.get(key).title ||= title;
      if (!key || found.has(key)) continue;
      const attributes = Object.entries(sort.attributes).map(([name, source]) => [name, value(card, source)]);
      found.set(key, {
        sort: number,
        position: (position += 1),
        key,
        title,
        price: sort.price ? first(within(card, sort.price).map((tag) => line(price(tag))).filter((text) => /\d/.test(text))) : "",
        attributes: Object.fromEntries(attributes.filter(([, text]) => text)),
      });
    }
  });
  const greeted = GREETING.exec(document.body.innerText)?.[1] ?? "";
  return found.size ? { cards: [...found.values()].slice(0, MOST_CARDS), greeted } : null;
}
