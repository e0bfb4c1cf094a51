// A question for the Validate view, to and from the part of a link after the #, which a browser never sends.

import { route } from "./dom.js";

/** A link that asks exactly this question: elements stay elements, and the date goes with them. @param {Question} question */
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
