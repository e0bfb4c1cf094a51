// Rolling a dataset back: choosing a version, seeing what going back to it would do, and doing it.

import { hasCode, post } from "./api.js";
import { button, fill, h, problem, route, when } from "./dom.js";
import { changeCounts, changeSections, changesNothing, editsSection, verdict } from "./draft-review.js";
import { field, submitWith, tick } from "./forms.js";
import * as map from "./map.js";

/** A form that chooses a version and opens the rollback's preview. @param {string} dataset @param {Version[]} earlier */
export function rollbackForm(dataset, earlier) {
  const option = (/** @type {Version} */ it) =>
    new Option(`${it.version}: ${it.kind}, ${when(it.made)}`, `${it.version}`);
  const to = h("select", {}, ...earlier.map(option));
  return submitWith(h("form", "stack group", field("Go back to version", to)), "Preview the rollback", async () => {
    location.hash = route("drafts", { rollback: dataset, to: to.value });
  });
}

/** @param {string} dataset @param {number} to @param {HTMLElement} content @param {AbortSignal} signal */
export async function showRollback(dataset, to, content, signal) {
  const path = `v1/datasets/${encodeURIComponent(dataset)}/rollback`;
  const body = h("div", "stack");
  fill(content, h("h1", {}, `Roll ${dataset} back to version ${to}`), body);

  /** @param {boolean} overwriteEdits @param {HTMLElement} [notice] */
  async function preview(overwriteEdits, notice) {
    fill(body, h("p", { className: "muted", role: "status" }, "Working out the impact…"));
    try {
      /** @type {RollbackPreview} */
      const previewed = await post(`${path}/preview`, { to, overwriteEdits });
      if (signal.aborted) return;
      const { impact, changes, warnings } = previewed;
      const undo = h("input", { checked: overwriteEdits, onchange: () => preview(undo.checked) });
      const why =
        changes.edits.length > 0 ? "Only edits made here differ, and they are kept." : "The records are the same.";
      fill(
        body,
        notice,
        changesNothing(changes) && h("p", { className: "notice info", role: "status" }, `Nothing would change. ${why}`),
        ...verdict(impact, changes, warnings),
        ...changeSections(impact, changes),
        changes.edits.length > 0 && tick("Undo the edits made here too", undo),
        !changesNothing(changes) && confirmation(previewed, overwriteEdits),
      );
    } catch (error) {
      fill(
        body,
        problem(error),
        h(
          "div",
          "actions",
          button("Try again", () => preview(overwriteEdits)),
        ),
      );
    }
  }

  /** @param {RollbackPreview} previewed @param {boolean} overwriteEdits */
  function confirmation({ dataVersion }, overwriteEdits) {
    const effect = h("p", "muted small", "This makes a new version, so it can be undone.");
    return submitWith(h("form", "stack group", effect), "Roll back", async () => {
      try {
        showResult(await post(path, { to, overwriteEdits, dataVersion }));
      } catch (error) {
        if (!hasCode(error, "previewOutdated")) throw error;
        const changed = "The data changed after the preview, so nothing was rolled back. This is the new preview.";
        await preview(overwriteEdits, h("p", { className: "notice warn", role: "alert" }, changed));
      }
    });
  }

  /** @param {VersionMade} made */
  function showResult(made) {
    map.mark([]);
    map.reload();
    const result = `${dataset} is back to version ${to}, as version ${made.version}: ${changeCounts(made)}.`;
    fill(body, h("p", { className: "notice good", role: "status" }, result), editsSection(made.edits, true));
  }

  await preview(false);
}
