// Uses the generated TypeScript types as a web developer would, through openapi-fetch.
// `tsc` checks that this file compiles, and `node --test` runs it against the demo server that LVF_URL names.

import assert from "node:assert/strict";
import { test } from "node:test";
import createClient from "openapi-fetch";

/** @typedef {import("../../console/openapi.js").paths} Paths */

const baseUrl = process.env.LVF_URL;
/** @type {import("openapi-fetch").Client<Paths>} */
const client = createClient({ baseUrl });

test("a reply's fields can be read with no cast", async () => {
  const address = { country: "US", A1: "NH", A2: "Tamarack County", HNO: 12, RD: "Mapel", STS: "St" };
  const { data: reply } = await client.POST("/v1/validate", { body: { address } });
  assert.ok(reply);
  /** @type {boolean} */
  const isValid = reply.valid;
  assert.equal(isValid, false);
  assert.equal(reply.resolved?.address.RD, "Maple");
});

test("a problem has a typed code", async () => {
  const { error } = await client.GET("/v1/records/{nguid}", { params: { path: { nguid: "none" } } });
  assert.ok(error?.code === "recordNotFound");
  // @ts-expect-error: a code that the API does not have must not compile.
  assert.ok(error.code !== "noSuchCode");
});

test("a client that is limited to JSON can read a route that also returns CSV", async () => {
  /** @type {import("openapi-fetch").Client<Paths, "application/json" | "application/problem+json">} */
  const jsonClient = createClient({ baseUrl });
  const body = ["12 Maple Street, Fernhollow", { line1: "12 Mapel St", city: "Fernhollow" }];
  const { data } = await jsonClient.POST("/v1/validate/batch", { body });
  assert.deepEqual([data?.summary.valid, data?.summary.correctable], [1, 1]);
});
