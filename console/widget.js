// <lvf-address>: an address box for any HTML form. docs/reference/web.md is its manual.
//
// Other sites load this file by itself, so it imports nothing. It has no shadow root, so that the page's own
// styles, labels and form reach the input.

const PAUSE_MS = 120;
/** A server that takes longer than this is treated as down, and the form is sent without it. */
const TIMEOUT_MS = 4_000;
const COMPLETIONS_SHOWN = 7;
const SUGGESTIONS_SHOWN = 3;
/** The attributes that limit completions to an area, and the parameter that each sets. */
const AREA = { state: "state", county: "county", town: "town", "postal-code": "postalCode" };

// These rules are in a cascade layer, so any rule of the page's own overrides them.
const STYLES = `@layer lvf-address {
  lvf-address { position: relative; display: block; }
  .lvf-options { position: absolute; z-index: 10; box-sizing: border-box; min-width: min(100%, 24em);
    border: 1px solid GrayText; background: Canvas; color: CanvasText; }
  .lvf-options > * { padding: 0.4em 0.6em; cursor: pointer; }
  .lvf-options > :is(:hover, [aria-selected="true"]) { background: SelectedItem; color: SelectedItemText; }
  .lvf-message:not(:empty), .lvf-actions:not(:empty) { margin-top: 0.4em; }
  .lvf-actions { display: flex; flex-wrap: wrap; gap: 0.4em; align-items: center; }
  .lvf-spoken { position: absolute; width: 1px; height: 1px; overflow: hidden; clip-path: inset(50%); }
}`;

/**
 * The status sent with the form. `accepted` needed no question, a person agreed to `confirmed`, a person kept `unverified`
 * against the server's answer, and `unchecked` got no answer.
 * @typedef {"accepted" | "confirmed" | "unverified" | "unchecked"} Status
 */

let boxesMade = 0;
/** Resolves when no mouse button or finger is pressed. @type {Promise<unknown>} */
let pointerReleased = Promise.resolve();

/**
 * A message that appeared in the middle of a click would move the form's button from under the pointer.
 * @param {() => unknown} action
 */
function afterClick(action) {
  pointerReleased.then(() => setTimeout(action));
}

function notePointerPress() {
  pointerReleased = new Promise((resolve) => {
    for (const type of ["pointerup", "pointercancel"]) addEventListener(type, resolve, { capture: true, once: true });
  });
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag @param {Partial<HTMLElementTagNameMap[Tag]>} properties @param {...(Node | string)} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

/** The list of completions under an input, after the ARIA combobox pattern. */
class CompletionList {
  /** @type {Completion[]} */
  #completions = [];
  #active = -1;
  #timer = 0;
  #searching = new AbortController();

  /**
   * @param {HTMLInputElement} input @param {string} id
   * @param {(text: string, signal: AbortSignal) => Promise<Completion[]>} search
   * @param {(completion: Completion) => void} onChoice
   */
  constructor(input, id, search, onChoice) {
    this.input = input;
    this.search = search;
    this.onChoice = onChoice;
    this.list = make("div", { id, className: "lvf-options", role: "listbox", ariaLabel: "Addresses", hidden: true });
    this.spoken = make("span", { className: "lvf-spoken", ariaLive: "polite" });
    Object.assign(input, { role: "combobox", ariaAutoComplete: "list", ariaExpanded: "false", spellcheck: false });
    input.setAttribute("aria-controls", id);
    // The browser's own list would cover this one.
    input.autocomplete ||= "off";
    input.addEventListener("input", () => this.#searchSoon());
    input.addEventListener("keydown", (event) => this.#handleKey(event));
    input.addEventListener("blur", () => this.close());
    // Keeps the focus in the input, or the list would close before the click lands.
    this.list.onmousedown = (event) => event.preventDefault();
  }

  close() {
    clearTimeout(this.#timer);
    this.#searching.abort();
    this.#show([]);
  }

  #searchSoon() {
    clearTimeout(this.#timer);
    if (this.input.value.trim().length < 2) return this.close();
    this.#show(this.#completions);
    this.#timer = window.setTimeout(async () => {
      this.#searching.abort();
      this.#searching = new AbortController();
      const { signal } = this.#searching;
      // An address can be typed in full without completions, so a failure is not shown.
      const found = await this.search(this.input.value, signal).catch(() => []);
      if (!signal.aborted && this.input.matches(":focus")) this.#show(found);
    }, PAUSE_MS);
  }

  /** @param {Completion[]} completions */
  #show(completions, active = -1) {
    [this.#completions, this.#active] = [completions, active];
    const options = completions.map((completion, at) => {
      const state = { id: `${this.list.id}-${at}`, role: "option", ariaSelected: String(at === active) };
      const units = completion.units ? ` (${completion.units} unit${completion.units === 1 ? "" : "s"})` : "";
      return make("div", { ...state, onclick: () => this.#choose(completion) }, completion.fullAddress + units);
    });
    this.list.replaceChildren(...options);
    this.list.hidden = options.length === 0;
    this.input.ariaExpanded = String(!this.list.hidden);
    this.input.setAttribute("aria-activedescendant", options[active]?.id ?? "");
    const count = this.list.hidden ? "" : `${options.length} found. Use the arrow keys to choose.`;
    if (this.spoken.textContent !== count) this.spoken.textContent = count;
  }

  /** @param {Completion} completion */
  #choose(completion) {
    this.close();
    if (completion.kind !== "street") return this.onChoice(completion);
    // A street still needs its number, which goes in front.
    this.input.value = ` ${completion.fullAddress}`;
    this.input.setSelectionRange(0, 0);
  }

  /** @param {KeyboardEvent} event */
  #handleKey(event) {
    const [all, active] = [this.#completions, this.#active];
    if (all.length === 0) return;
    if (event.key === "Escape") this.close();
    else if (event.key === "Enter" && all[active]) this.#choose(all[active]);
    else if (event.key === "ArrowDown") this.#show(all, active + 1 < all.length ? active + 1 : -1);
    else if (event.key === "ArrowUp") this.#show(all, (active < 0 ? all.length : active) - 1);
    else return;
    event.preventDefault();
  }
}

export class LvfAddress extends HTMLElement {
  /** Overrides the `key` attribute, for a key that should not appear in the document. */
  key = "";
  #input = make("input", { type: "text" });
  #message = make("div", { className: "lvf-message", role: "status" });
  #actions = make("div", { className: "lvf-actions", role: "group", tabIndex: -1 });
  #fields = {
    status: make("input", { type: "hidden" }),
    nguid: make("input", { type: "hidden" }),
    elements: make("input", { type: "hidden" }),
  };
  /** @type {CompletionList | undefined} */
  #completions;
  /** The check of the text that is in the input, which may still be under way. @type {{text: string, done: Promise<void>} | undefined} */
  #check;
  #checking = new AbortController();
  #isHoldingSubmit = false;

  connectedCallback() {
    // While the document is being parsed, the input inside this element has not been read yet.
    if (document.readyState === "loading") document.addEventListener("DOMContentLoaded", () => this.#build());
    else this.#build();
  }

  closeCompletions() {
    this.#completions?.close();
  }

  #build() {
    if (this.#completions) return;
    const id = `lvf-address-${++boxesMade}`;
    if (!this.querySelector("input")) this.#addInput();
    const input = /** @type {HTMLInputElement} */ (this.querySelector("input"));
    this.#input = input;
    this.#completions = new CompletionList(
      input,
      `${id}-options`,
      (text, signal) => this.#complete(text, signal),
      (completion) => this.#takeCompletion(completion),
    );
    input.after(this.#completions.list, this.#completions.spoken);
    if (this.hasAttribute("complete-only")) return;

    for (const [suffix, field] of Object.entries(this.#fields)) field.name = `${input.name || "address"}_${suffix}`;
    this.#message.id = `${id}-message`;
    this.#actions.setAttribute("aria-labelledby", this.#message.id);
    input.setAttribute(
      "aria-describedby",
      `${input.getAttribute("aria-describedby") ?? ""} ${this.#message.id}`.trim(),
    );
    this.append(this.#message, this.#actions, ...Object.values(this.#fields));
    input.addEventListener("input", () => this.#forget());
    input.addEventListener("blur", () => afterClick(() => this.#checkText()));
    input.form?.addEventListener("reset", () => this.#forget());
    // In the capturing phase, so that the page's own handler sees only a form that is ready.
    input.form?.addEventListener("submit", (event) => this.#holdUntilSettled(event), { capture: true });
  }

  #addInput() {
    const [name, required] = [this.getAttribute("name") ?? "address", this.hasAttribute("required")];
    const ariaLabel = this.closest("label") ? null : (this.getAttribute("label") ?? "Address");
    const input = make("input", { type: "text", name, required, ariaLabel, maxLength: 500 });
    this.append(input);
  }

  /** @param {string} path @param {AbortSignal} signal @param {object} [body] */
  async #call(path, signal, body) {
    const server = this.getAttribute("server")?.replace(/\/?$/, "/");
    const key = this.key || this.getAttribute("key");
    const response = await fetch(new URL(path, server ? new URL(server, document.baseURI) : import.meta.url), {
      ...(body && { method: "POST", body: JSON.stringify(body) }),
      headers: key ? { Authorization: `Bearer ${key}` } : {},
      signal: AbortSignal.any([signal, AbortSignal.timeout(TIMEOUT_MS)]),
    });
    const reply = await response.json();
    if (!response.ok) throw new Error(`${reply.code ?? response.status}: ${reply.detail}`);
    return reply;
  }

  /** @param {string} text @param {AbortSignal} signal */
  async #complete(text, signal) {
    const query = new URLSearchParams({ q: text, limit: String(COMPLETIONS_SHOWN) });
    for (const [attribute, parameter] of Object.entries({ ...AREA, "as-of": "asOf" })) {
      const value = this.getAttribute(attribute);
      if (value) query.set(parameter, value);
    }
    /** @type {Reply<"autocomplete">} */
    const { results } = await this.#call(`v1/autocomplete?${query}`, signal);
    // An intersection or a block can never be valid, so a form has no use for one.
    return results.filter(
      ({ kind }) => this.hasAttribute("complete-only") || !["intersection", "block"].includes(kind),
    );
  }

  /** @param {Completion} completion */
  #takeCompletion(completion) {
    if (this.hasAttribute("complete-only")) this.#input.value = completion.fullAddress;
    else this.#checkFound(completion);
    this.dispatchEvent(new CustomEvent("lvf-choose", { detail: completion, bubbles: true }));
  }

  #forget() {
    this.#checking.abort();
    this.#check = undefined;
    this.#record("");
    this.#ask("");
  }

  /** Checks what is in the input, unless that has been done. */
  #checkText() {
    const text = this.#input.value.trim();
    if (text && this.#check?.text !== text) this.#startCheck({ text });
    return this.#check?.done;
  }

  /**
   * Validates a completion or a suggestion. It is sent as elements, because a line of text can be ambiguous.
   * @param {Pick<Match, "address" | "fullAddress">} found @param {Status} [statusIfAccepted]
   */
  #checkFound({ address, fullAddress }, statusIfAccepted) {
    this.#input.value = fullAddress;
    this.#startCheck({ address }, statusIfAccepted);
  }

  /** @param {object} request @param {Status} [statusIfAccepted] */
  #startCheck(request, statusIfAccepted = "accepted") {
    this.#forget();
    this.#checking = new AbortController();
    const { signal } = this.#checking;
    this.#ask("Checking the address…");
    const done = this.#call("v1/validate", signal, { ...request, asOf: this.getAttribute("as-of") }).then(
      (answer) => this.#follow(answer, statusIfAccepted),
      (error) => {
        if (signal.aborted) return;
        console.warn("lvf-address could not check the address:", error);
        this.#settle("unchecked", "The address cannot be checked just now. You can still send it.");
      },
    );
    this.#check = { text: this.#input.value.trim(), done };
  }

  /** Does what the answer's `next` says. @param {Answer} answer @param {Status} statusIfAccepted */
  #follow({ next, resolved, valid, message, suggestions }, statusIfAccepted) {
    const keep = this.#button("Keep what I typed", () =>
      this.#settle("unverified", "Kept as typed, and not verified."),
    );
    if (next === "accept" && resolved) {
      this.#settle(statusIfAccepted, "Address verified.", resolved);
    } else if (next === "confirm" && resolved) {
      const isStreetSure = valid || suggestions[0]?.confident;
      const isUnitInDoubt = isStreetSure && resolved.unverified.length > 0;
      const question = isUnitInDoubt
        ? `The building is on record, but not that unit. Is ${resolved.fullAddress} right?`
        : `Did you mean ${resolved.fullAddress}?`;
      this.#ask(
        question,
        this.#button("Yes", () => this.#settle("confirmed", "Address confirmed.", resolved)),
        keep,
      );
    } else if (next === "addUnit") {
      const none = resolved && this.#button("No unit", () => this.#settle("confirmed", "Address confirmed.", resolved));
      this.#ask("This building has apartments or suites. Which is yours?", ...this.#unitControls(), none ?? keep);
    } else {
      const offer = (/** @type {Suggestion} */ found) =>
        this.#button(found.fullAddress, () => this.#checkFound(found, "confirmed"));
      const offers = suggestions.slice(0, SUGGESTIONS_SHOWN).map(offer);
      this.#ask(offers.length > 0 ? `${message} Is it one of these?` : message, ...offers, keep);
      this.#input.ariaInvalid = "true";
    }
  }

  #unitControls() {
    // It has no name, so the form does not send it.
    const unit = make("input", { type: "text", size: 8, maxLength: 40, autocomplete: "off" });
    const add = this.#button("Add unit", () => {
      if (this.#takeTypedUnit()) this.#checkText();
      else unit.focus();
    });
    unit.onkeydown = (event) => {
      if (event.key !== "Enter") return;
      event.preventDefault();
      add.click();
    };
    return [make("label", {}, "Unit ", unit), add];
  }

  /** Adds what is in the unit's field to the address, and returns whether there was anything. */
  #takeTypedUnit() {
    const unit = this.#actions.querySelector("input")?.value.trim();
    if (unit) this.#input.value = `${this.#input.value.trim()}, ${/^[^\s#]+$/.test(unit) ? "#" : ""}${unit}`;
    return Boolean(unit);
  }

  /** @param {string} label @param {() => void} action */
  #button(label, action) {
    return make("button", { type: "button", onclick: action }, label);
  }

  /** @param {string} message @param {...Node} controls */
  #ask(message, ...controls) {
    // Move the focus, because the control that has it is about to be removed.
    if (this.#actions.matches(":focus-within")) this.#input.focus();
    this.#input.ariaInvalid = null;
    this.#message.textContent = message;
    this.#actions.replaceChildren(...controls);
    this.#actions.hidden = controls.length === 0;
  }

  /** @param {Status} status @param {string} message @param {Match} [found] */
  #settle(status, message, found) {
    if (found) this.#input.value = found.fullAddress;
    this.#check = { text: this.#input.value.trim(), done: Promise.resolve() };
    this.#record(status, found);
    this.#ask(message);
    this.dispatchEvent(new CustomEvent("lvf-change", { detail: { status, resolved: found ?? null }, bubbles: true }));
  }

  /** @param {Status | ""} status @param {Match} [found] */
  #record(status, found) {
    this.dataset.status = this.#fields.status.value = status;
    this.#fields.nguid.value = found?.nguid ?? "";
    this.#fields.elements.value = found ? JSON.stringify(found.address) : "";
  }

  /** Submits the form once the address is checked. If a question is open, it moves the focus there instead. @param {SubmitEvent} event */
  async #holdUntilSettled(event) {
    const isSettled = () => this.#check?.text === this.#input.value.trim() && this.#fields.status.value !== "";
    if (!this.isConnected || this.#input.matches(":disabled") || isSettled()) return;
    if (!this.#input.value.trim()) return this.#forget();
    event.preventDefault();
    event.stopImmediatePropagation();
    // A second click must not send the form twice.
    if (this.#isHoldingSubmit) return;
    this.#isHoldingSubmit = true;
    this.closeCompletions();
    this.#takeTypedUnit();
    await this.#checkText();
    // A form ignores `requestSubmit` while its previous submit event is still being dispatched.
    await new Promise((resolve) => setTimeout(resolve));
    this.#isHoldingSubmit = false;
    if (isSettled()) this.#input.form?.requestSubmit(event.submitter);
    // The offers for a wrong address are other people's doors, so one more Enter must not choose the first.
    else if (this.#input.ariaInvalid) this.#actions.focus();
    else this.#actions.querySelector(/** @type {"button"} */ ("input, button"))?.focus();
  }
}

if (!customElements.get("lvf-address")) {
  const sheet = new CSSStyleSheet();
  sheet.replaceSync(STYLES);
  document.adoptedStyleSheets.push(sheet);
  addEventListener("pointerdown", notePointerPress, { capture: true });
  customElements.define("lvf-address", LvfAddress);
}
