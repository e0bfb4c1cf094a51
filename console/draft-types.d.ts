// Drafts and watch lists, as openapi.yaml describes them.

type DraftHeading = Record<"id" | "dataset" | "fileName" | "made" | "expires", string> & {
  state: "reviewing" | "interrupted" | "failed" | "ready" | "stale" | "published";
  progress: { step: "reading" | "comparing" | "checking" | "impact" | "done"; percent: number };
  publishedVersion: number | null;
};
type Draft = DraftHeading &
  Partial<Review> & {
    reading: { crs: string | null; set: Record<string, string>; overwriteEdits: boolean };
    error?: string | null;
    read?: { layers: ReadLayer[]; mappings: { columns: ReadColumn[] }[]; notes: string[]; rejections: string[] };
    objections?: string[];
    barred?: boolean;
  };
type ReadLayer = Record<"source" | "content" | "schema", string> &
  Record<"read" | "rejected", number> & { samples: string[] };
type ReadColumn = Record<"table" | "name" | "field", string> & { examples: string[] };

type Review = {
  impact: Impact;
  changes: Record<"added" | "changed" | "removed" | "attributesOnly", number> & {
    conflictingEdits: string[];
    records: ChangedRecord[];
  };
  findings: Record<"critical" | "newCritical" | "newWarnings", number> & { listed: DraftFinding[] };
};
type ChangedRecord = { change: string; label: string; was: string | null; location: Position | null };
type DraftFinding = Finding & { isNew: boolean; accepted: string | null };
type Acceptance = Record<"id" | "message" | "reason", string>;

type Impact = Record<"invalid" | "rerouted" | "invalidRanges" | "reroutedRanges", number> & {
  watched: Record<"addresses" | "rows" | "lists", number>;
  addresses: Affected[];
};
type Affected = {
  effect: "invalid" | "rerouted";
  effective: string | null;
  fullAddress: string;
  location: Position;
  numbers: Pair | null;
  newPsap: Psap | null;
  replacement: { fullAddress: string } | null;
  watchedRows: number;
};

type Watchlist = Record<"name" | "made", string> & Record<"rows" | "valid" | "invalid" | "unreadable", number>;
type RowChange = {
  row: number;
  cells: string[];
  kind: "changed" | "planned" | "withdrawn";
  changed: ("verdict" | "nguid" | "psap")[];
  effective: string | null;
  after: { valid: boolean; psap: Psap | null };
  message: string | null;
  correction: { fullAddress: string } | null;
  noticed: string;
};
