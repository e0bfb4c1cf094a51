// The reply of GET /v1/scorecard. openapi.yaml explains each field.

interface ScoreFindings {
  version: number;
  checked: string;
  critical: number;
  warnings: number;
  accepted: number;
  betweenDatasets: boolean;
}

interface ScoreReports {
  open: number;
  oldest: string | null;
}

interface MatchRate {
  kind: "ali" | "msag";
  version: number;
  compared: string;
  rows: number;
  pointsPercent: number | null;
  roadsPercent: number | null;
  targetPercent: number;
  meetsTarget: boolean;
}

interface TrendEntry extends Counts {
  version: number;
  kind: string;
  made: string;
  findings: ScoreFindings | null;
  reports: ScoreReports | null;
  matchRates: MatchRate[];
}

interface DatasetScore extends Counts {
  name: string;
  version: number;
  updated: string;
  ageDays: number;
  lastImport: string | null;
  agencies: string[] | null;
  check: "current" | "waiting" | "tooLarge";
  findings: ScoreFindings | null;
  reports: ScoreReports | null;
  matchRate: MatchRate | null;
  trend: TrendEntry[];
}
