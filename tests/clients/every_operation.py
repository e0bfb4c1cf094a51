"""Calls every operation of a demo server through the generated Python client.

Usage: every_operation.py URL KEY WEBHOOK_URL, with the generated `lvf_client` on the module path.
It fails if an operation in the server's OpenAPI document was never answered with a 2xx status.
"""

import json
import re
import sys
import time
from datetime import UTC, datetime
from io import BytesIO
from typing import Any, TypeVar

import httpx
from lvf_client import AuthenticatedClient, models
from lvf_client.api.data import (
    change_record,
    compare,
    create_record,
    export_dataset,
    get_history,
    get_record,
    get_scorecard,
    list_accepted_findings,
    list_audit_entries,
    list_changes,
    list_datasets,
    list_findings,
    list_records,
    list_versions,
    retire_record,
)
from lvf_client.api.drafts import (
    accept_finding,
    create_draft,
    delete_draft,
    get_draft,
    list_drafts,
    preview_rollback,
    publish_draft,
    rename_street,
    reopen_finding,
    review_draft,
    roll_back,
)
from lvf_client.api.lo_st import get_change_set, lost, lost_alias, planned_change_versions, poll_planned_changes
from lvf_client.api.reports import (
    file_report,
    get_report,
    list_reports,
    poll_report_status,
    poll_resolution,
    post_resolution,
    report_versions,
    resolve_report,
)
from lvf_client.api.search import autocomplete, map_, nearest
from lvf_client.api.service import live, metrics, openapi, openapi_json, ready
from lvf_client.api.validation import parse, required_elements, validate, validate_batch
from lvf_client.api.watch_lists import (
    delete_watchlist,
    delete_watchlist_row,
    delete_webhook,
    get_watchlist,
    get_watchlist_row,
    get_webhook,
    list_watchlist_changes,
    list_watchlist_rows,
    list_watchlists,
    move_watchlist,
    put_watchlist,
    put_watchlist_row,
    put_webhook,
)
from lvf_client.types import File, Response

URL, KEY, WEBHOOK_URL = sys.argv[1:]
STARTED = datetime.now(UTC).replace(microsecond=0)
HOUSE = "12 Maple Street, Fernhollow"
TOWN = {"country": "US", "A1": "NH", "A2": "Tamarack County", "A3": "Fernhollow"}

Model = TypeVar("Model")

# The method and path of each request that got a 2xx status.
answered: set[tuple[str, str]] = set()


def note_answer(response: httpx.Response) -> None:
    if response.is_success:
        answered.add((response.request.method.lower(), response.request.url.raw_path.decode().split("?")[0]))


client = AuthenticatedClient(
    URL,
    KEY,
    timeout=httpx.Timeout(60),
    raise_on_unexpected_status=True,
    httpx_args={"event_hooks": {"response": [note_answer]}, "trust_env": False},
)


def expect(kind: type[Model], reply: object) -> Model:
    """Returns the reply, which the client must have parsed as this model."""
    assert isinstance(reply, kind), f"expected {kind.__name__}, got {reply!r}"
    return reply


def expect_no_content(response: Response[Any]) -> None:
    assert response.status_code == 204, response.content


def file_of(text: str) -> File:
    return File(BytesIO(text.encode()))


def bytes_of(reply: object) -> bytes:
    return expect(File, reply).payload.read()


def service() -> None:
    assert expect(models.LiveResponse200, live.sync(client=client)).status == "live"
    assert expect(models.Readiness, ready.sync(client=client)).counts.address_points > 0
    assert "lvf_" in expect(str, metrics.sync(client=client))
    assert openapi.sync_detailed(client=client).content.startswith(b"openapi: 3.1")


def validation() -> None:
    address = models.SubmittedAddress(country="US", a1="NH", a2="Tamarack County", hno=12, rd="Maple", sts="Street")
    answer = expect(models.Answer, validate.sync(client=client, body=models.ValidationRequest(address=address)))
    assert answer.valid and expect(models.Psap, answer.psap).display_name == "Tamarack County 9-1-1"

    # A default in the query string would override the limit in the body.
    request = models.ValidationRequest(text="999 Maple Street, Fernhollow", max_suggestions=1)
    answer = expect(models.Answer, validate.sync(client=client, body=request))
    assert answer.next_ == models.AnswerNext.FIX and len(answer.suggestions) == 1 and not answer.warnings

    elements = "".join(f"<{name}>{value}</{name}>" for name, value in {**TOWN, "RD": "Maple", "HNO": "12"}.items())
    document = f'<civicAddress xmlns="urn:ietf:params:xml:ns:pidf:geopriv10:civicAddr">{elements}</civicAddress>'
    assert expect(models.Answer, validate.sync(client=client, body=file_of(document))).valid

    problem = expect(models.Problem, validate.sync(client=client, body=models.ValidationRequest(text="x" * 501)))
    assert problem.status == 400 and problem.code == models.ProblemCode.INVALIDVALUE

    rows: list[models.ValidationRequest | str] = [models.ValidationRequest(text=HOUSE), "x" * 501]
    batch = expect(models.ValidateBatchResponse200, validate_batch.sync(client=client, body=rows))
    assert [type(result) for result in batch.results] == [models.BatchAnswer, models.BatchError]
    table = file_of(f'address\n"{HOUSE}"\n')
    reply = validate_batch.sync(client=client, body=table, format_=models.ValidateBatchFormat.JSON)
    assert expect(models.ValidateBatchResponse200, reply).summary.valid == 1

    parsed = expect(models.ParseResponse200, parse.sync(client=client, body=models.TextRequest(text=HOUSE)))
    assert parsed.address["RD"] == "Maple"
    assert "A2" in expect(models.RequiredElementsResponse200, required_elements.sync(client=client)).us


def lost_and_planned_changes() -> None:
    query = '<listServices xmlns="urn:ietf:params:xml:ns:lost1"/>'
    for route in (lost.sync, lost_alias.sync):
        assert b"listServicesResponse" in bytes_of(route(client=client, body=file_of(query)))
    assert expect(models.ServiceVersions, planned_change_versions.sync(client=client)).versions[0].major == 1
    first = expect(list, poll_planned_changes.sync(client=client))[0]
    change_set = expect(models.GetChangeSetResponse200, get_change_set.sync(client=client, change_set_id=first))
    assert change_set.partial_location_list


def search() -> None:
    completions = expect(models.AutocompleteResponse200, autocomplete.sync(client=client, q="12 mapl")).results
    assert completions[0].full_address.startswith("12 Maple Street")
    at = completions[0].location
    nearby = expect(
        models.NearestResponse200, nearest.sync(client=client, latitude=at.latitude, longitude=at.longitude)
    )
    assert nearby.results[0].nguid == completions[0].nguid
    assert expect(models.Map, map_.sync(client=client)).roads


def reading_data() -> None:
    assert expect(models.ListDatasetsResponse200, list_datasets.sync(client=client)).datasets[0].name == "demo"
    assert expect(models.ListVersionsResponse200, list_versions.sync("demo", client=client)).versions
    records = expect(models.ListRecordsResponse200, list_records.sync("demo", client=client, limit=1000)).records
    assert {record.layer for record in records} == set(models.Layer)
    assert expect(models.ChangePage, list_changes.sync("demo", client=client, since="0")).changes
    assert expect(models.Scorecard, get_scorecard.sync(client=client)).datasets[0].name == "demo"
    trail = expect(models.AuditPage, list_audit_entries.sync(client=client, action=models.AuditAction.KEYCREATED))
    assert [entry.subject for entry in trail.entries] == ["demo"]
    geopackage = export_dataset.sync("demo", client=client, format_=models.ExportDatasetFormat.GPKG)
    assert bytes_of(geopackage).startswith(b"SQLite format 3")
    msag = file_of("Low,High,Parity,Street,Community\n1,59,O,MAPLE ST,FERNHOLLOW\n1,9,O,QUINCE ST,FERNHOLLOW\n")
    comparison = expect(models.Comparison, compare.sync(client=client, body=msag, dataset=["demo"]))
    assert comparison.summary.rows == 2 and isinstance(comparison.failures[-1].roads, models.Miss)


def editing() -> None:
    address = models.Address.from_dict({**TOWN, "HNO": "62", "RD": "Maple", "STS": "Street"})
    point = models.RecordBody(address=address, location=models.Position(44.9939, -71.3937))
    nguid = expect(models.Record, create_record.sync("demo", client=client, body=point)).nguid
    read = get_record.sync_detailed(nguid, client=client)
    changed = models.RecordBody.from_dict(expect(models.Record, read.parsed).to_dict())
    changed.elevation = 410.5
    saved = change_record.sync_detailed(nguid, client=client, body=changed, if_match=read.headers["ETag"])
    assert expect(models.Record, saved.parsed).elevation == 410.5
    retired = retire_record.sync(nguid, client=client, if_match=saved.headers["ETag"])
    assert expect(models.Record, retired).status == "retired"
    assert len(expect(models.GetHistoryResponse200, get_history.sync(nguid, client=client)).history) == 3


def findings() -> None:
    finding = expect(models.QualityReport, list_findings.sync("demo", client=client)).findings[0]
    acceptance = models.AcceptFindingBody.from_dict({**finding.to_dict(), "reason": "Checked on site."})
    assert expect(models.Acceptance, accept_finding.sync("demo", client=client, body=acceptance)).id == finding.id
    listed = expect(models.ListAcceptedFindingsResponse200, list_accepted_findings.sync("demo", client=client))
    assert finding.id in [accepted.id for accepted in listed.accepted]
    expect_no_content(reopen_finding.sync_detailed("demo", client=client, id=acceptance.id))


def reports() -> None:
    assert expect(models.ServiceVersions, report_versions.sync(client=client)).versions
    agency, report_id = "carrier.example", "generated-1"
    filing = models.Filing(
        report_type=models.FilingReportType.GISDISCREPANCYREPORT,
        problem="AddressRange",
        problem_severity=models.FilingProblemSeverity.MODERATE,
        discrepancy_report_id=report_id,
        discrepancy_report_submit_time_stamp=datetime.now(UTC),
        reporting_agency_name=agency,
        reporting_contact_jcard=["vcard", [["fn", {}, "text", "Provisioning desk"]]],
        location="64 Maple Street, Fernhollow",
    )
    assert expect(models.ReportStatus, file_report.sync(client=client, body=filing)).responding_agency_name
    status = poll_report_status.sync(client=client, agency_name=agency, discrepancy_report_id=report_id)
    assert expect(models.ReportStatus, status).responding_agency_name == "demo.example"
    pending = poll_resolution.sync(client=client, agency_name=agency, discrepancy_report_id=report_id)
    assert expect(models.Problem, pending).code == models.ProblemCode.RESOLUTIONPENDING

    outcome = models.ReportOutcome.NODISCREPANCY
    posted = post_resolution.sync(client=client, body=models.PostResolutionBody(agency, report_id, outcome))
    polled = poll_resolution.sync(client=client, agency_name=agency, discrepancy_report_id=report_id)
    assert expect(models.ReportResolution, posted) == expect(models.ReportResolution, polled)

    report = expect(models.ListReportsResponse200, list_reports.sync(client=client)).reports[0]
    detail = expect(models.ReportDetail, get_report.sync(report.id, client=client))
    assert not expect(models.ReportReview, detail.review).valid
    resolved = resolve_report.sync(report.id, client=client, body=models.ResolveReportBody(outcome))
    assert expect(models.Resolution, expect(models.Report, resolved).resolution).outcome == outcome


def reviewed(started: object) -> models.Draft:
    """Waits for a draft's review, which must succeed."""
    draft_id, deadline = expect(models.DraftHeading, started).id, time.monotonic() + 120
    while (draft := expect(models.Draft, get_draft.sync(draft_id, client=client))).state == "reviewing":
        assert time.monotonic() < deadline, "the review did not end"
        time.sleep(0.1)
    assert draft.state == "ready", draft.error
    return draft


def drafts() -> None:
    export = expect(File, export_dataset.sync("demo", client=client))
    uploaded = reviewed(create_draft.sync("demo", client=client, body=export, filename="demo.geojson"))
    again = reviewed(review_draft.sync(uploaded.id, client=client, body=models.ReviewDraftBody(overwrite_edits=True)))
    assert again.review == uploaded.review + 1
    listed = expect(models.ListDraftsResponse200, list_drafts.sync(client=client))
    assert uploaded.id in [draft.id for draft in listed.drafts]
    expect_no_content(delete_draft.sync_detailed(uploaded.id, client=client))

    rename = models.Rename(town="Fernhollow", from_="Maple Street", to="Sugar Maple Street")
    renamed = reviewed(rename_street.sync("demo", client=client, body=rename))
    assert expect(models.Impact, renamed.impact).invalid > 0
    published = expect(models.VersionMade, publish_draft.sync(renamed.id, client=client, force=True))
    back = models.Rollback(to=published.version - 1)
    assert expect(models.RollbackPreview, preview_rollback.sync("demo", client=client, body=back)).changes.changed > 0
    assert expect(models.VersionMade, roll_back.sync("demo", client=client, body=back)).changed == published.changed


def watch_lists() -> None:
    name, table = "generated", file_of(f'account,address\n1,"{HOUSE}"\n')
    assert expect(models.Watchlist, put_watchlist.sync(name, client=client, body=table, id="account")).followed == 1
    row = put_watchlist_row.sync(
        name, "2", client=client, body=models.ValidationRequest(text="14 Mapel St, Fernhollow")
    )
    assert not expect(models.WatchedRowAnswer, row).valid
    assert expect(models.WatchedRowAnswer, get_watchlist_row.sync(name, "1", client=client)).watched.followed
    assert len(expect(models.WatchedRows, list_watchlist_rows.sync(name, client=client)).rows) == 2
    expect_no_content(delete_watchlist_row.sync_detailed(name, "2", client=client))
    assert expect(models.Watchlist, get_watchlist.sync(name, client=client)).rows == 1
    assert len(expect(models.ListWatchlistsResponse200, list_watchlists.sync(client=client)).watchlists) == 2
    changes = list_watchlist_changes.sync("subscribers", client=client)
    assert expect(models.RowChanges, changes).changes

    # This list has no changes, so nothing is posted to its webhook.
    webhook = put_webhook.sync(name, client=client, body=models.WebhookRequest(url=WEBHOOK_URL))
    assert expect(models.WebhookWithSecret, webhook).secret.startswith("whsec_")
    assert expect(models.Webhook, get_webhook.sync(name, client=client)).last_delivery is None
    expect_no_content(delete_webhook.sync_detailed(name, client=client))
    moved = move_watchlist.sync(name, client=client, body=models.MoveWatchlistBody(key=KEY))
    assert expect(models.Watchlist, moved).name == name
    expect_no_content(delete_watchlist.sync_detailed(name, client=client))


def audit_trail() -> None:
    """Runs after `editing`, which retires one record."""
    reply = list_audit_entries.sync(client=client, action=models.AuditAction.RECORDRETIRED, since=STARTED)
    assert [entry.dataset for entry in expect(models.AuditPage, reply).entries] == ["demo"]
    assert len(expect(models.AuditPage, list_audit_entries.sync(client=client, limit=1000)).entries) > 10


def require_every_operation() -> None:
    document = expect(models.OpenapiJsonResponse200, openapi_json.sync(client=client))
    was_called = {
        operation["operationId"]: any(
            method == used and re.fullmatch(re.sub(r"\{\w+\}", "[^/]+", template), path) for used, path in answered
        )
        for template, item in document["paths"].items()
        for method, operation in item.items()
        if method != "parameters"
    }
    if missed := [name for name, called in was_called.items() if not called]:
        sys.exit(f"These operations were not called: {json.dumps(missed)}")
    print(f"All {len(was_called)} operations were called through the generated client.")


if __name__ == "__main__":
    service()
    validation()
    lost_and_planned_changes()
    search()
    reading_data()
    editing()
    findings()
    reports()
    drafts()
    watch_lists()
    audit_trail()
    require_every_operation()
