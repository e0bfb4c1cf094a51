// The dialog that takes an API key.

import { key, Refusal, send } from "./api.js";
import { byId, fill, problem } from "./dom.js";

const dialog = byId("key-dialog", HTMLDialogElement);
const input = byId("key", HTMLInputElement);

export function askForKey() {
  input.value = "";
  fill(byId("key-problem"));
  byId("key-forget").hidden = !key.get();
  dialog.showModal();
}

/** @param {string} secret */
function use(secret) {
  dialog.close();
  key.set(secret);
  label();
}

function label() {
  byId("key-open").textContent = key.get() ? "Change key" : "Enter key";
}

byId("key-form").onsubmit = async (event) => {
  event.preventDefault();
  const secret = input.value.trim();
  try {
    if (!/^[!-~]+$/.test(secret)) throw new Error("A key has no spaces or accents. Copy it again.");
    await send("v1/datasets", {}, secret);
    use(secret);
  } catch (error) {
    // A 403 means that the key is valid but cannot read, which is enough for validation.
    if (error instanceof Refusal && error.status === 403) use(secret);
    else fill(byId("key-problem"), problem(error));
  }
};
byId("key-open").onclick = askForKey;
byId("key-forget").onclick = () => use("");
byId("key-cancel").onclick = () => dialog.close();
label();
