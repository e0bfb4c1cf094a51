-- A reporter's name is only what the sender says. So an id is unique for each sender, or anyone could use up a carrier's.
ALTER TABLE reports DROP CONSTRAINT IF EXISTS reports_reporting_agency_report_id_key;
CREATE UNIQUE INDEX IF NOT EXISTS reports_by_sender ON reports (reporting_agency, report_id, filed_by);
