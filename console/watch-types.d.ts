// Watch lists and their webhooks, as openapi.yaml describes them.

type Watchlist = Record<"name" | "made", string> &
  Record<"rows" | "valid" | "invalid" | "unreadable" | "notFollowed" | "changes" | "waiting", number> & {
    idColumn: string | null;
    upToDate: boolean;
  };
type StoredWatchlist = Watchlist & {
  columns: ListColumn[];
  notes: string[];
  merged: Record<"added" | "changed" | "removed" | "kept", number> | null;
};

/** What identifies a row, in the list's rows and in its changes alike. */
type RowIdentity = { row: number; id: string | null; cells: string[]; submitted: string | null };
type WatchedRow = RowIdentity & { reason: string | null; message: string | null };
type RowChange = RowIdentity & {
  kind: "changed" | "planned" | "withdrawn";
  cause: string | null;
  state: "current" | "superseded" | "undone" | "closed";
  changed: ("verdict" | "nguid" | "psap" | "address")[];
  effective: string | null;
  after: { valid: boolean; psap: Psap | null };
  message: string | null;
  correction: { fullAddress: string } | null;
  noticed: string;
};
type WatchPage = { header: string[]; cursor: string; more: boolean };

type Webhook = { url: string; lastDelivery: WebhookDelivery | null; secret?: string };
type WebhookDelivery = Record<"attempted" | "error" | "nextAttempt", string | null> & {
  state: "waiting" | "delivered" | "failed" | "notAllowed";
  attempts: number;
  status: number | null;
};
