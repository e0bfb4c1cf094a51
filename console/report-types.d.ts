// The parts of openapi.yaml that the Reports and MSAG views read. Only the type checker uses this file.

type DiscrepancyReport = Record<"id" | "received" | "problem" | "severity" | "reportingAgency" | "reportId", string> & {
  agency: string;
  contact: string;
  filedBy: string | null;
  comments: string | null;
  fullAddress: string | null;
  location: Position | null;
  isApproximate: boolean;
  resolution: { outcome: string; comments: string | null; nguid: string | null; resolved: string } | null;
  callback: "notAsked" | "notAllowed" | "waiting" | "delivered" | "failed" | null;
};
type ReportDetail = {
  report: DiscrepancyReport;
  review: {
    valid: boolean;
    message: string | null;
    proposed: Address;
    knownAs: string | null;
    leadsTo: string | null;
  } | null;
  dataset: string | null;
  contents: object | null;
};
/** What this browser remembers of a report that it has sent. */
type SentReport = { agencyName: string; discrepancyReportId: string; address: string };

type Miss = { cause: string; message: string; nearest: { address: string; nguid: string } | null };
type LegacyColumn = { source: string; field: string };
type Comparison = {
  summary: Record<"rows" | "matchedPoints" | "matchedRoads" | "failing" | "unreadable" | "targetPercent", number> & {
    kind: "ali" | "msag";
    pointsPercent: number | null;
    roadsPercent: number | null;
    meetsTarget: boolean;
    decidedBy: ("addressPoint" | "roadCenterline")[];
    pointCauses: Record<string, number>;
    roadCauses: Record<string, number>;
  };
  fixes: (Record<"rows" | "points" | "roads" | "stillFailing", number> & { cause: string; action: string })[];
  fixCount: number;
  csv: string;
  failures: {
    row: number;
    address: string | null;
    unreadable: string | null;
    points: Miss | null;
    roads: Miss | null;
  }[];
  layout: string | null;
  columns: LegacyColumn[];
  notes: string[];
};
