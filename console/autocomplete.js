// The list of completions under the address box, after the ARIA combobox pattern.

import { get, latestOnly } from "./api.js";
import { fill, h } from "./dom.js";

const PAUSE_MS = 120;

/**
 * @param {HTMLInputElement} input
 * @param {HTMLElement} list
 * @param {(completion: Completion) => void} onAddress Called when a whole address, an intersection or a block is chosen.
 * @returns {() => void} Closes the list.
 */
export function autocomplete(input, list, onAddress) {
  const nextSignal = latestOnly();
  /** @type {Completion[]} */
  let completions = [];
  let active = -1;
  let timer = 0;

  /** @param {Completion[]} found */
  function show(found, index = -1) {
    [completions, active] = [found, index];
    const options = found.map((completion, at) => {
      const state = { id: `completion-${at}`, role: "option", ariaSelected: String(at === index) };
      return h("div", { ...state, onclick: () => choose(completion) }, completion.fullAddress);
    });
    fill(list, ...options);
    list.hidden = found.length === 0;
    input.ariaExpanded = String(!list.hidden);
    input.setAttribute("aria-activedescendant", options[index]?.id ?? "");
  }

  function close() {
    clearTimeout(timer);
    nextSignal();
    show([]);
  }

  /** @param {Completion} completion */
  function choose(completion) {
    close();
    if (completion.kind !== "street") return onAddress(completion);
    // A street still needs its number, which goes in front.
    input.value = ` ${completion.fullAddress}`;
    input.setSelectionRange(0, 0);
  }

  async function search() {
    const signal = nextSignal();
    /** @type {{results: Completion[]}} Validation works without completions, so a refusal is not shown. */
    const { results } = await get("v1/autocomplete", { q: input.value, limit: 7 }, signal).catch(() => ({
      results: [],
    }));
    if (!signal.aborted) show(results);
  }

  input.oninput = () => {
    clearTimeout(timer);
    if (input.value.trim().length < 2) return close();
    show(completions);
    timer = window.setTimeout(search, PAUSE_MS);
  };
  input.onkeydown = (event) => {
    const chosen = completions[active];
    if (event.key === "Escape") close();
    else if (event.key === "Enter" && chosen) choose(chosen);
    else if (event.key === "ArrowDown") show(completions, active + 1 < completions.length ? active + 1 : -1);
    else if (event.key === "ArrowUp") show(completions, (active < 0 ? completions.length : active) - 1);
    else return;
    event.preventDefault();
  };
  input.onblur = close;
  // Keeps the focus in the box, or the list would close before the click lands.
  list.onmousedown = (event) => event.preventDefault();
  return close;
}
