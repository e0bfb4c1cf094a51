// The console's own types. Those of the API are in api-types.d.ts. Only the type checker uses this file.

/** Longitude, then latitude; or x, then y. */
type Pair = [number, number];
/** West, south, east and north. */
type Box = [number, number, number, number];

/** What the Validate view asks about: a line, elements or a document, as of a date or now. */
type Question = ({ text: string } | { address: Address } | { pidf: string }) & { asOf?: string };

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

type ListColumn = Schemas["ListColumn"] & { samples?: string[] };

/** An address point in the editor. A new one lacks the fields that the server adds. */
type PointRecord = Partial<Schemas["Record"]> & Required<Pick<Schemas["Record"], "address" | "aliases" | "attributes">>;

/** The changes in an address point's form that have not been saved. */
type UnsavedPoint = {
  title: string;
  /** The version of the record when editing began. A new point has none. */
  version?: number | null;
  idempotencyKey: string;
  /** The changed values, by field name. */
  changes: Record<string, string>;
  /** The elements that a new point copied from its nearest neighbour. */
  inherited: Address;
};

/** What this browser remembers of a report that it has sent. */
type SentReport = { agencyName: string; discrepancyReportId: string; address: string };

// The parts of an OpenAPI document that the API view reads.
type Schema = {
  $ref?: string;
  type?: string | string[];
  format?: string;
  description?: string;
  enum?: unknown[];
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
type MediaTypes = Record<string, { schema?: Schema; example?: unknown }>;
type Content = { description?: string; content?: MediaTypes; "x-content-on-request"?: MediaTypes };
type Operation = {
  operationId: string;
  tags: string[];
  summary: string;
  description?: string;
  parameters?: Parameter[];
  requestBody?: Content;
  responses: Record<string, Content>;
};
type ApiDescription = {
  info: { version: string; description: string };
  tags: { name: string; description: string }[];
  paths: Record<string, Record<string, Operation> & { parameters?: Parameter[] }>;
  webhooks: Record<string, Record<string, Operation>>;
  components: { schemas: Record<string, Schema> };
};
