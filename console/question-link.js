// Converts the Validate view's input to and from a URL fragment. Browsers never send a fragment to the server.

import { route } from "./dom.js";

/** A link that repeats this request exactly, with the same elements or text and the same date. @param {Question} question */
export function linkTo(question) {
  const asked =
    "text" in question ? { q: question.text } : "pidf" in question ? { pidf: question.pidf } : question.address;
  return route("validate", { ...asked, ...(question.asOf && { asOf: question.asOf }) });
}

/** @param {URLSearchParams} query @returns {Question | undefined} */
export function questionIn(query) {
  const { q, pidf, asOf, ...address } = Object.fromEntries(query);
  if (q) return { text: q, asOf };
  if (pidf) return { pidf, asOf };
  return Object.keys(address).length > 0 ? { address, asOf } : undefined;
}
