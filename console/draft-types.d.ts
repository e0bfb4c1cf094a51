// Drafts, as openapi.yaml describes them.

type DraftHeading = Record<"id" | "dataset" | "agency" | "fileName" | "made" | "expires", string> & {
  state: "reviewing" | "interrupted" | "failed" | "ready" | "stale" | "published";
  review: number;
  progress: {
    step: "reading" | "comparing" | "checking" | "impact" | "done";
    percent: number;
    waitingForMemory: boolean;
  };
  publishedVersion: number | null;
};
type Draft = DraftHeading &
  Partial<Review> & {
    canWrite: boolean;
    reading: {
      crs: string | null;
      set: Record<string, string>;
      overwriteEdits: boolean;
      changes: boolean;
      rename?: object;
    };
    error?: string | null;
    read?: DraftRead;
    baseVersion?: number;
    objections?: string[];
    barred?: boolean;
  };
type DraftRead = {
  layers: ReadLayer[];
  mappings: { columns: ReadColumn[] }[];
  notes: string[];
  rejections: string[];
  missing: { element: string; records: number }[];
  unclearTypes: UnclearType[];
  keptValues: Record<string, string>;
};
type UnclearType = { code: string; meanings: string[]; records: number };
type ReadLayer = Record<"source" | "content" | "schema", string> &
  Record<"read" | "rejected", number> & { samples: string[] };
type ReadColumn = Record<"table" | "name" | "field" | "label", string> & { examples: string[] };

type Review = {
  impact: Impact;
  changes: DraftChanges;
  findings: Record<"critical" | "newCritical" | "newWarnings", number> & { listed: DraftFinding[] };
};
type DraftChanges = Record<"added" | "changed" | "removed" | "attributesOnly" | "movedFar", number> & {
  edits: ConflictingEdit[];
  records: ChangedRecord[];
};
type ChangedRecord = {
  change: string;
  label: string;
  was: string | null;
  location: Position | null;
  movedMetres: number | null;
};
type ConflictingEdit = { label: string; location: Position | null; retired: boolean; kept: boolean };
type RollbackPreview = { dataVersion: number; warnings: string[]; changes: DraftChanges; impact: Impact };
type VersionMade = Record<"version" | "added" | "changed" | "removed", number> & {
  newVersion: boolean;
  edits: ConflictingEdit[];
};
type DraftFinding = Finding & { isNew: boolean; accepted: string | null };
type Acceptance = Record<"id" | "message" | "reason" | "made", string> & Record<"author" | "agency", string | null>;

type Impact = Record<"invalid" | "rerouted" | "invalidRanges" | "reroutedRanges", number> & {
  watched: Record<"addresses" | "rows" | "lists", number>;
  addresses: Affected[];
};
type Affected = {
  effect: "invalid" | "rerouted" | "changed";
  effective: string | null;
  fullAddress: string;
  location: Position;
  numbers: Pair | null;
  newPsap: Psap | null;
  replacement: { fullAddress: string } | null;
  watchedRows: number;
};
