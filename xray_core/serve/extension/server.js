// The service worker's line to `xray serve`.

const TIMEOUT_MS = 20_000;
const GONE = "xray serve is not running, or was restarted. Start it, and paste its new pairing code.";

export function readCode(code) {
  const [, port, token] = code.trim().match(/^(\d{1,5})-([0-9a-f]{32})$/) ?? [];
  if (!token) throw new Error("That is not a pairing code. Copy the whole line that xray serve printed.");
  return { port: Number(port), token };
}

/** Unlike a pairing that has worked before, a new code may have been mistyped. */
export async function checkCode(pairing) {
  const ours = await isOurs(pairing).catch(() => undefined);
  if (ours === false) throw new Error("That code is mistyped, or is from an earlier start. Copy the latest one again.");
  if (!ours) throw new Error("No xray serve answers to that code. Copy it again, and check that xray serve is running.");
}

export async function call(pairing, route, body = {}) {
  // Once the server has stopped, any program can take its port, and must get neither pages nor the token.
  if (!(await isOurs(pairing).catch(() => false))) throw new Error(GONE);
  const answer = await post(pairing.port, route, body, { Authorization: `Bearer ${pairing.token}` });
  if (answer.error) throw new Error(answer.error);
  return answer;
}

async function isOurs({ port, token }) {
  const challenge = crypto.randomUUID();
  const { proof } = await post(port, "proof", { challenge });
  const bytes = (text) => new TextEncoder().encode(text);
  const key = await crypto.subtle.importKey("raw", bytes(token), { name: "HMAC", hash: "SHA-256" }, false, ["verify"]);
  return crypto.subtle.verify("HMAC", key, Uint8Array.fromHex(proof), bytes(`${port} ${challenge}`));
}

async function post(port, route, body, headers = {}) {
  const response = await fetch(`http://127.0.0.1:${port}/${route}`, {
    method: "POST",
    headers: { "Content-Type": "application/json", ...headers },
    body: JSON.stringify(body),
    credentials: "omit",
    redirect: "error",
    signal: AbortSignal.timeout(TIMEOUT_MS),
  });
  return response.json();
}
