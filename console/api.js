// Requests to the public API. Paths are relative, so the console works under a proxy's prefix too.

const KEY = "lvf-key";

export const key = {
  get: () => sessionStorage.getItem(KEY) ?? "",
  /** @param {string} secret */
  set(secret) {
    sessionStorage.setItem(KEY, secret);
    dispatchEvent(new Event("keychange"));
  },
};

/** An error reply from the server, with its problem details. */
export class Refusal extends Error {
  /** @param {number} status @param {Partial<ProblemDetails>} body It is empty if the reply came from a proxy. */
  constructor(status, body) {
    const { code, detail, errors, columns } = body;
    const wantsKey = code === "keyRequired";
    super(wantsKey ? "This needs an API key. Choose “Enter key” above." : (detail ?? `The server replied ${status}.`));
    this.status = status;
    this.code = code;
    this.errors = errors ?? [];
    this.columns = columns ?? [];
    /** The whole reply, including the fields that only some problems have. */
    this.body = body;
  }
}

/** @param {unknown} error @param {...ProblemCode} codes */
export function hasCode(error, ...codes) {
  return error instanceof Refusal && codes.some((code) => code === error.code);
}

/**
 * @param {string} path
 * @param {Omit<RequestInit, "headers"> & {headers?: Record<string, string>}} options
 */
export async function send(path, options = {}, secret = key.get()) {
  const headers = { ...options.headers, ...(secret && { Authorization: `Bearer ${secret}` }) };
  const response = await fetch(path, { ...options, headers, cache: "no-store" }).catch((error) => {
    throw error instanceof TypeError ? new Error("The server cannot be reached.") : error;
  });
  if (!response.ok) throw new Refusal(response.status, await response.json().catch(() => ({})));
  return response;
}

/**
 * @template Body
 * @param {string} path
 * @param {Record<string, string | number>} query
 * @param {AbortSignal} [signal]
 * @returns {Promise<Body>}
 */
export async function get(path, query = {}, signal = undefined) {
  const parameters = new URLSearchParams(Object.entries(query).map(([name, value]) => [name, String(value)]));
  return (await send(`${path}?${parameters}`, { signal })).json();
}

/** @param {string} path @param {object} body */
export async function post(path, body) {
  const headers = { "Content-Type": "application/json" };
  return (await send(path, { method: "POST", headers, body: JSON.stringify(body) })).json();
}

/** Uploads a file. The server detects its format from its content. @param {string} method @param {string} path @param {File} file @param {AbortSignal} [signal] */
export function upload(method, path, file, signal) {
  return send(path, { method, headers: { "Content-Type": "application/octet-stream" }, body: file, signal });
}

/** @param {Position} position @param {AbortSignal} [signal] */
export async function nearest(position, signal) {
  /** @type {Reply<"nearest">} */
  const { results } = await get("v1/nearest", { ...position, limit: 1 }, signal);
  return results.at(0);
}

/** Returns a function that makes abort signals. Each call aborts the last, so a late reply cannot replace a newer one. */
export function latestOnly() {
  let controller = new AbortController();
  return () => {
    controller.abort();
    controller = new AbortController();
    return controller.signal;
  };
}

/** The request as a shell command. It reads the key from `$LVF_KEY`. @param {string} path @param {string} [type] @param {string} [body] */
export function asCurl(path, type, body) {
  const quoted = (/** @type {string} */ text) => `'${text.replaceAll("'", "'\\''")}'`;
  const lines = [
    `curl ${quoted(new URL(path, location.href).href)}`,
    type && `-H 'Content-Type: ${type}'`,
    key.get() && '-H "Authorization: Bearer $LVF_KEY"',
    body !== undefined && `--data-raw ${quoted(body)}`,
  ];
  return lines.filter(Boolean).join(" \\\n  ");
}
