/**
 * Runs in the site's tab, so it can use nothing from outside itself. It returns one amount and its sign: the
 * one at the investigator's selector, or else the largest in print near the product's name, with a preference
 * for one that the page also declares to search engines. The person checks it.
 */
export function readPrice({ price: selector }) {
  const WORDS = [...Intl.supportedValuesOf("currency"), "kr", "kn", "zł", "Kč", "Ft", "lei", "Rs", "руб", "грн"].join("|");
  const SIGN = `(?:[A-Z]{0,3}\\p{Sc}|(?<!\\p{L})(?:${WORDS})(?!\\p{L})\\.?|円|元|원)`;
  const NUMBER = "\\d(?:[\\d.,' ]*\\d)?";
  const AMOUNT = new RegExp(`${SIGN} ?${NUMBER}|${NUMBER} ?${SIGN}`, "gu");
  const LONGEST_TAG = 40; // characters
  const PIXELS_FOR_A_POINT = 40; // of distance from the name, that count as much as one of font size
  const POINTS_IF_DECLARED = 20;

  function shown(node) {
    if (node.nodeType === Node.TEXT_NODE) return node.data;
    if (node.nodeType !== Node.ELEMENT_NODE || !node.checkVisibility({ visibilityProperty: true })) return "";
    if (getComputedStyle(node).textDecorationLine.includes("line-through")) return "";
    const text = [...node.childNodes].map(shown).join("");
    const before = node.previousSibling?.textContent ?? "";
    const isCents = node.matches("sup") && /^\d\d$/.test(text) && /\d$/.test(before);
    return isCents ? `${/\.\d{3}$/.test(before) ? "," : "."}${text}` : text;
  }

  function isStruck(element) {
    return Boolean(element) && (getComputedStyle(element).textDecorationLine.includes("line-through") || isStruck(element.parentElement));
  }

  // However it is written, an amount has the same digits, but for zeros at its end.
  const digits = (amount) => amount.replace(/\D/g, "").replace(/^0+|0+$/g, "");
  const inScripts = [...document.querySelectorAll('script[type="application/ld+json"]')].flatMap(({ text }) => text.match(/"price" *: *"?[\d.,]+/g) ?? []);
  const inTags = [...document.querySelectorAll('[itemprop="price"], meta[property$="price:amount"]')].map((tag) => tag.getAttribute("content") ?? tag.textContent);
  const declared = new Set([...inScripts, ...inTags].map(digits));

  const name = [...document.querySelectorAll("h1")].find((heading) => heading.checkVisibility())?.getBoundingClientRect().bottom ?? 0;
  let best = null;
  for (const element of document.querySelectorAll(selector || "body *:not(header *, nav *, footer *, a *)")) {
    const written = element.textContent.replace(/\s+/g, " ");
    if (!/\d/.test(written) || (!selector && written.length > LONGEST_TAG) || isStruck(element)) continue;
    const text = shown(element).replace(/\s+/g, " ").trim();
    const amounts = text.match(AMOUNT) ?? [];
    if (amounts.length !== 1) continue;
    const size = Math.max(...[element, ...element.children].map((each) => parseFloat(getComputedStyle(each).fontSize)));
    const distance = Math.abs(element.getBoundingClientRect().top - name);
    // Words beside an amount, such as "members" or "a month", mostly make it another price.
    const beside = (element.parentElement.innerText ?? "").replace(/\s+/g, " ").trim();
    const isQualified = /\p{L}{4}/u.test(text) || (beside.length <= LONGEST_TAG && /\p{L}{4}/u.test(beside.split(text)[0]));
    const isDeclared = declared.has(digits(amounts[0]));
    const points = size - distance / PIXELS_FOR_A_POINT + (isQualified ? -size / 3 : isDeclared * POINTS_IF_DECLARED);
    if (!best || (!selector && points > best.points)) best = { price: amounts[0], points };
  }
  return best && { price: best.price };
}
