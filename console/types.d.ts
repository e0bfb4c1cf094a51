// The parts of openapi.yaml that the console reads. Only the type checker uses this file.

type Address = Record<string, string>;
type Position = { latitude: number; longitude: number };
/** Longitude, then latitude; or x, then y. */
type Pair = [number, number];
/** West, south, east and north. */
type Box = [number, number, number, number];

type Found = { nguid: string; layer: string; address: Address; fullAddress: string; location: Position };
type Msag = Record<"street" | "community" | "esn", string | null>;
type Resolved = Found & { unverified: string[]; psap: Psap | null; msag: Msag | null; accessPoint?: Position };
type Nearby = Found & { distanceMeters: number };
type Completion = Omit<Found, "nguid"> & {
  kind: "address" | "building" | "street" | "intersection" | "block";
  units?: number;
};
type Psap = { displayName: string | null; uri: string };
type Place = { kind: string; label: string; location: Position; psap: Psap | null; nearest: Nearby[] };
type Correction = { element: string; submitted: string | null; suggested: string | null; reason: string };
type Suggestion = Found & { score: number; confident: boolean; veto: string | null; corrections: Correction[] };
type Answer = {
  valid: boolean;
  message: string;
  elements: Record<"valid" | "invalid" | "unchecked", string[]>;
  next: "accept" | "confirm" | "addUnit" | "fix";
  resolved: Resolved | null;
  match: Found | null;
  suggestions: Suggestion[];
  warnings: { message: string }[];
  duplicates: Found[];
  places: Place[];
  psap: Psap | null;
  revalidateAfter: string | null;
};

/** What the Validate view asks about: a line, elements or a document, as of a date or now. */
type Question = ({ text: string } | { address: Address } | { pidf: string }) & { asOf?: string };

type ProblemDetails = {
  detail?: string;
  errors?: { field: string; message: string }[];
  question?: string;
  columns?: string[];
  samples?: string[][];
  concerns?: Concern[];
  nguid?: string;
  alreadyResolved?: boolean;
  state?: DraftHeading["state"];
  noData?: true;
};

type Failure = {
  row: number;
  address: string | null;
  message: string;
  correction: string | null;
  confident: boolean;
  request: Question | null;
};
type Summary = Record<"rows" | "valid" | "correctable" | "needsReview" | "unreadable", number> & {
  changes: Record<"form" | "slip" | "guess", number>;
  matchPercent: number;
  correctedPercent: number;
  targetPercent: number;
  meetsTarget: boolean;
  failingElements: Record<string, number>;
  streets: { street: string; failures: number; correctable: number }[];
  firstFailures: Failure[];
  columns: { name: string; role: string }[];
  notes: string[];
};

type MapLayers = {
  bounds: Box;
  points: { number: string; at: Pair }[];
  roads: { name: string; line: Pair[][] }[];
  boundaries: { name: string | null; psap: boolean; rings: Pair[][] }[];
  sampled: string[];
};
/** One with a label is a pin, and one without is a dot. */
type Marker = { location: Position; tone: "good" | "info" | "warn" | "bad"; label?: string; choose?: () => void };

/** Something in a list and on the map. The functions make nodes, since a node can be in only one of the two. */
type Spot = {
  location: Position | null;
  tone: Marker["tone"];
  tag: string;
  text: string;
  note?: string;
  flag?: () => Node | false;
  action?: () => Node | false;
};

type ListColumn = { name: string; role: string; samples?: string[] };

type Counts = Record<"addressPoints" | "roadSegments" | "serviceBoundaries", number>;
type Dataset = Counts & { name: string; version: number; updated: string };
type Version = Record<"version" | "added" | "changed" | "removed", number> &
  Record<"kind" | "source" | "made", string> & { author: string | null };
type Finding = Record<"id" | "kind" | "severity" | "nguid" | "message" | "advice", string> & {
  subkind?: string;
  location: Position | null;
};
type QualityReport = Record<"critical" | "warnings" | "accepted", number> & { findings: Finding[]; skipped: string[] };
type PointRecord = {
  nguid?: string;
  layer?: string;
  dataset?: string;
  version?: number;
  fullAddress?: string;
  agency?: string | null;
  status?: string;
  effective?: string | null;
  expires?: string | null;
  elevation?: number | null;
  location?: Position;
  address: Address;
  aliases: { kind: string; name: Address }[];
  attributes: Record<string, string>;
};

type Schema = {
  $ref?: string;
  type?: string | string[];
  description?: string;
  enum?: unknown[];
  const?: unknown;
  default?: unknown;
  minimum?: number;
  maximum?: number;
  items?: Schema;
  properties?: Record<string, Schema>;
  required?: string[];
  allOf?: Schema[];
  anyOf?: Schema[];
  oneOf?: Schema[];
};
type Parameter = { name: string; in: string; required?: boolean; description?: string; schema: Schema };
type Content = { description?: string; content?: Record<string, { schema?: Schema; example?: unknown }> };
type Operation = {
  operationId: string;
  tags: string[];
  summary: string;
  description?: string;
  parameters?: Parameter[];
  requestBody?: Content;
  responses: Record<string, Content>;
};
type Description = {
  info: { version: string; description: string };
  tags: { name: string; description: string }[];
  paths: Record<string, Record<string, Operation> & { parameters?: Parameter[] }>;
  components: { schemas: Record<string, Schema> };
};
