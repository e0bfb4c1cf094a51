// Whether a point is in use, and whether its address is valid.

import { post } from "./api.js";
import { h, when } from "./dom.js";
import { withoutElementNames } from "./elements.js";

/** @param {PointRecord} record */
export function hasExpired({ expires }) {
  return Boolean(expires) && new Date(expires ?? "") <= new Date();
}

/** Why validation ignores this point, such as "retired". Nothing if the point is in use. @param {PointRecord} record */
export function whyNotInUse(record) {
  const { status = "active", effective, expires } = record;
  if (status !== "active") return status;
  if (hasExpired(record)) return `expired on ${when(expires ?? "")}`;
  return effective && new Date(effective) > new Date() ? `not effective until ${when(effective)}` : undefined;
}

/** The notice after a save. It is green only if the server finds the address valid with this very point. @param {PointRecord} record */
export async function savedNotice(record) {
  const [tone, standing] = await standingOf(record);
  const properties = { className: `notice ${tone}`, role: "status", tabIndex: -1 };
  return h("p", properties, `Saved as version ${record.version}. ${standing}`);
}

/** @param {PointRecord} record */
async function standingOf(record) {
  if (whyNotInUse(record)) return ["info", "The point is not in use."];
  /** @type {Answer | undefined} */
  const answer = await post("v1/validate", { address: record.address }).catch(() => undefined);
  if (!answer) return ["info", "Whether the address is valid could not be checked."];
  if (!answer.valid) return ["warn", `The address is not valid. ${withoutElementNames(answer.message)}`];
  if (answer.match?.nguid === record.nguid) return ["good", "The address is valid."];
  return ["warn", "The address is valid, but it matches another record and not this point."];
}
