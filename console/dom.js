// Helpers that build DOM elements. Strings always become text nodes, so data cannot turn into markup.

import { hasCode } from "./api.js";
import { withoutElementNames } from "./elements.js";

/** @typedef {Node | string | false | null | undefined} Child */

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {string | Partial<HTMLElementTagNameMap[Tag]>} properties A class name, or the element's properties.
 * @param {...Child} children
 */
export function h(tag, properties = {}, ...children) {
  const element = document.createElement(tag);
  Object.assign(element, typeof properties === "string" ? { className: properties } : properties);
  fill(element, ...children);
  return element;
}

/** Replaces an element's content. @param {Element} parent @param {...Child} children */
export function fill(parent, ...children) {
  parent.replaceChildren(...children.flatMap((child) => child || []));
}

/**
 * @template {HTMLElement} [Kind=HTMLElement]
 * @param {string} id
 * @param {new () => Kind} [kind]
 */
export function byId(id, kind) {
  const element = document.getElementById(id);
  if (!(element instanceof (kind ?? HTMLElement))) throw new Error(`The page has no #${id}.`);
  return /** @type {Kind} */ (element);
}

/** @param {string} label @param {() => unknown} onclick */
export function button(label, onclick, className = "") {
  return h("button", { type: "button", className, onclick: () => void onclick() }, label);
}

/** @param {string} tone @param {string} text */
export function badge(tone, text) {
  return h("span", `badge ${tone}`, text);
}

/**
 * On a phone, each row of a table with three columns or more becomes a block of labelled lines.
 * The class `brief` keeps the columns, for a table whose cells have only a word or two.
 * @param {string[]} headings @param {Child[][]} rows
 */
export function table(headings, rows, className = "") {
  const head = h("tr", {}, ...headings.map((heading) => h("th", { scope: "col" }, heading)));
  /** @param {Child} content @param {number} column */
  function cell(content, column) {
    const element = h("td", {}, content);
    element.dataset.label = headings[column];
    return element;
  }
  const body = rows.map((cells) => h("tr", {}, ...cells.map(cell)));
  const element = h("table", className, h("thead", {}, head), h("tbody", {}, ...body));
  // A table that is too wide scrolls, and a keyboard can scroll only what takes the focus.
  return h("div", { className: "scrolls", tabIndex: 0 }, element);
}

/** A definition list. Terms with no value are left out. @param {[string, Child][]} pairs */
export function facts(pairs) {
  return h("dl", "facts", ...pairs.flatMap(([term, value]) => (value ? [h("dt", {}, term), h("dd", {}, value)] : [])));
}

/** An alert that shows an error. Null if the request was only aborted in favour of a newer one. @param {unknown} error */
export function problem(error) {
  if (error instanceof DOMException && error.name === "AbortError") return null;
  const message = error instanceof Error ? error.message : String(error);
  if (hasCode(error, "noData")) {
    const upload = h("a", { href: "#drafts" }, "Upload a file");
    return h("p", { className: "notice warn", role: "alert" }, "There is no data yet. ", upload, " to begin.");
  }
  return h("p", { className: "notice bad", role: "alert" }, withoutElementNames(message));
}

/** @param {number} number */
export function count(number, one = "", several = `${one}s`) {
  return number.toLocaleString("en") + (one && ` ${number === 1 ? one : several}`);
}

/** Splits a camel-case code into words: `wrongType` becomes `wrong type`. @param {string} code */
export function words(code) {
  return code.replace(/[A-Z]/g, (capital) => ` ${capital.toLowerCase()}`);
}

/** Turns a clause from the server into a sentence, with a capital and a full stop. @param {string} clause */
export function sentence(clause) {
  const text = withoutElementNames(clause);
  return text.charAt(0).toUpperCase() + text.slice(1) + (/[.?]$/.test(text) ? "" : ".");
}

/** @param {string} time */
export function when(time) {
  return new Date(time).toLocaleString("en", { dateStyle: "medium", timeStyle: "short" });
}

/** A link to one of the console's views. @param {string} view @param {Record<string, string>} parameters */
export function route(view, parameters) {
  return `#${view}?${new URLSearchParams(parameters)}`;
}
