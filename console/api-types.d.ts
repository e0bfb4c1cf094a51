// Global names for the API's types. Each refers to openapi.d.ts, which is generated from openapi.yaml.
// Only the type checker uses this file.

type Schemas = import("./openapi.js").components["schemas"];
type Operations = import("./openapi.js").operations;
/** The JSON that an operation returns with status 200. */
type Reply<Id extends keyof Operations> = Operations[Id]["responses"] extends {
  200: { content: { "application/json": infer Body } };
}
  ? Body
  : never;

type ProblemDetails = Schemas["Problem"];
type ProblemCode = Schemas["ProblemCode"];

// Validation and search
type Address = Schemas["Address"];
type Position = Schemas["Position"];
type Answer = Schemas["Answer"];
type Match = Schemas["Match"];
type Resolved = Schemas["Resolved"];
type Suggestion = Schemas["Suggestion"];
type Correction = Schemas["Correction"];
type Place = Schemas["Place"];
type Nearby = Schemas["Nearby"];
type Completion = Schemas["Completion"];
type Psap = Schemas["Psap"];
type MapLayers = Schemas["Map"];
type BatchSummary = Schemas["BatchSummary"];
type BatchFailure = Schemas["BatchFailure"];

// Datasets and records
type Counts = Schemas["Counts"];
type Dataset = Schemas["Dataset"];
type Version = Schemas["Version"];
type Finding = Schemas["Finding"];
type QualityReport = Schemas["QualityReport"];
type Acceptance = Schemas["Acceptance"];
type Concern = Schemas["Concern"];

// Drafts
type DraftHeading = Schemas["DraftHeading"];
type Draft = Schemas["Draft"];
type DraftRead = Schemas["Read"];
type UnclearType = DraftRead["unclearTypes"][number];
type ReadLayer = DraftRead["layers"][number];
type ReadColumn = DraftRead["mappings"][number]["columns"][number];
type Review = Required<Pick<Draft, "impact" | "changes" | "findings">>;
type DraftChanges = Schemas["DraftChanges"];
type ChangedRecord = DraftChanges["records"][number];
type ConflictingEdit = Schemas["ConflictingEdits"][number];
type DraftFinding = Schemas["DraftFinding"];
type Impact = Schemas["Impact"];
type Affected = Impact["addresses"][number];
type RollbackPreview = Schemas["RollbackPreview"];
type VersionMade = Schemas["VersionMade"];

// Reports, legacy files and the scorecard
type DiscrepancyReport = Schemas["Report"];
type ReportDetail = Schemas["ReportDetail"];
type Comparison = Schemas["Comparison"];
type LegacyColumn = Comparison["columns"][number];
type Miss = Schemas["Miss"];
type DatasetScore = Schemas["DatasetScore"];
type VersionScore = Schemas["VersionScore"];
type FindingCounts = Schemas["FindingCounts"];
type ReportCounts = Schemas["ReportCounts"];
type MatchRate = Schemas["MatchRate"];

// Watch lists
type Watchlist = Schemas["Watchlist"];
type StoredWatchlist = Watchlist & Required<Pick<Watchlist, "columns" | "notes" | "merged">>;
type WatchedRow = Schemas["WatchedRow"];
type RowChange = Schemas["RowChange"];
/** The fields that identify a row, both in a list's rows and in its changes. */
type RowIdentity = Pick<RowChange, "row" | "id" | "cells" | "submitted">;
type WatchPage = Pick<Schemas["WatchedRows"], "header" | "cursor" | "more">;
type Webhook = Schemas["Webhook"] & Partial<Schemas["WebhookWithSecret"]>;
type WebhookDelivery = Schemas["WebhookDelivery"];
