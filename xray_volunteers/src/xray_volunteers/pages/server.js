// The campaign's terms, and the calls to its server. In the extension, the terms are a packed file.

export const terms = await (await fetch("campaign.json")).json();
const base = location.protocol.startsWith("http") ? location.href : terms.address;

export async function call(method, route, token, body) {
  const headers = { ...(token && { Authorization: `Bearer ${token}` }), ...(body && { "Content-Type": "application/json" }) };
  let reply, answer;
  try {
    reply = await fetch(new URL(`api/${route}`, base), { method, headers, body: body && JSON.stringify(body), credentials: "omit" });
    answer = await reply.json();
  } catch {
    throw new Error("The study’s server did not answer. Check your connection, and try again.");
  }
  if (!reply.ok) throw Object.assign(new Error(answer.error), { status: reply.status });
  return answer;
}

/** The `key` or the `invitation` in a link. They stand after the #, which a browser never sends. */
export function inLink(address, name) {
  return new URLSearchParams(address.trim().split("#")[1]).get(name) ?? "";
}

const place = (name) => `xray-${terms.id}-${name}`;

/** What this browser remembers. */
export const kept = {
  get: (name) => localStorage.getItem(place(name)) ?? "",
  set: (name, value) => localStorage.setItem(place(name), value),
  forget: (...names) => names.forEach((name) => localStorage.removeItem(place(name))),
};
