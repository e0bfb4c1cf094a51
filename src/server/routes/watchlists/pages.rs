//! Routes that read a watch list's rows and changes, a page at a time as JSON or all at once as CSV.

use std::sync::Arc;

use axum::body::Body;
use axum::extract::State;
use axum::http::HeaderMap;
use axum::http::header::{ACCEPT, CONTENT_TYPE};
use axum::response::{IntoResponse, Response};
use futures_util::{StreamExt, TryStreamExt, stream};
use serde::Serialize;

use super::{owner, up_to_date};
use crate::server::app::App;
use crate::server::body;
use crate::server::fair::Client;
use crate::server::jobs::LongJob;
use crate::server::layers::Caller;
use crate::server::problem::{Problem, ProblemCode};
use crate::server::query::{PathParam, Query};
use crate::store::{RowFilter, Watchlist};
use crate::suggest::Next;
use crate::watch::{ChangeView, CsvLine, Cursor, RowView};

const USUAL_PAGE: i64 = 1_000;
const LARGEST_PAGE: i64 = 10_000;

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct PageReply<'a> {
    header: &'a [String],
    #[serde(flatten)]
    items: PageItems,
    cursor: String,
    more: bool,
    data_version: i64,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
enum PageItems {
    Rows(Vec<RowView>),
    Changes(Vec<ChangeView>),
}

struct Page {
    items: PageItems,
    /// Where the next page starts.
    cursor: Cursor,
    has_more: bool,
}

/// Which of a list's two listings is being read.
enum Listing {
    Rows(RowFilter),
    Changes,
}

/// Reads the pages of one listing for one client.
struct PageReader {
    app: Arc<App>,
    client: Client,
    list: Watchlist,
    listing: Listing,
}

pub async fn rows(
    State(app): State<Arc<App>>,
    asker: (Caller, Client, LongJob),
    PathParam(name): PathParam,
    (query, headers): (Query, HeaderMap),
) -> Result<Response, Problem> {
    owner(&asker.0)?;
    query.accept(&["followed", "cursor", "limit", "format"], &["next"])?;
    let mut filter = RowFilter::default();
    for name in query.each::<String>("next")?.iter().flat_map(|names| names.split(',')) {
        let mut steps = [Next::Accept, Next::Confirm, Next::AddUnit, Next::Fix].map(Next::name).into_iter();
        let unknown =
            || Problem::invalid_parameter("next must be accept, confirm, addUnit or fix, or several with commas.");
        filter.next.push(steps.find(|step| step.eq_ignore_ascii_case(name.trim())).ok_or_else(unknown)?);
    }
    filter.is_followed = query.text(&["followed"]).map(|_| query.flag("followed")).transpose()?;
    answer(app, asker, &name, (&query, &headers), Listing::Rows(filter)).await
}

pub async fn changes(
    State(app): State<Arc<App>>,
    asker: (Caller, Client, LongJob),
    PathParam(name): PathParam,
    (query, headers): (Query, HeaderMap),
) -> Result<Response, Problem> {
    owner(&asker.0)?;
    answer(app, asker, &name, (&query, &headers), Listing::Changes).await
}

async fn answer(
    app: Arc<App>,
    asker: (Caller, Client, LongJob),
    name: &str,
    (query, headers): (&Query, &HeaderMap),
    listing: Listing,
) -> Result<Response, Problem> {
    let limit = query.number(&["limit"], 1..=LARGEST_PAGE)?.unwrap_or(USUAL_PAGE);
    let cursor = query.text(&["cursor", "after"]).filter(|text| !text.is_empty()).map(str::parse::<Cursor>).transpose();
    let cursor = cursor.map_err(|()| Problem::invalid_parameter("cursor must be one that this route gave."))?;
    let accepts_csv = headers.get(ACCEPT).is_some_and(|accept| accept.as_bytes().starts_with(b"text/csv"));
    let wants_csv = query.one_of("format", &["json", "csv"])?.map_or(accepts_csv, |format| format == "csv");

    let client = asker.1.clone();
    let list = up_to_date(&app, asker, name).await?;
    let cursor = cursor.unwrap_or(Cursor { id: 0, time: list.made });
    let pages = PageReader { app, client, list, listing };
    if wants_csv {
        return pages.download(cursor).await;
    }
    let Page { items, cursor, has_more } = pages.read(cursor, limit).await?;
    let (header, data_version) = (&pages.list.header, pages.list.revision);
    Ok(body::json(&PageReply { header, items, cursor: cursor.to_string(), more: has_more, data_version }))
}

fn gone() -> Problem {
    let detail = "The list has been replaced or restored since this cursor was given. Ask without one to start again.";
    Problem::new(ProblemCode::CursorExpired, detail)
}

impl PageReader {
    async fn read(&self, cursor: Cursor, limit: i64) -> Result<Page, Problem> {
        let _turn = self.app.queries.wait(Some(self.client.clone())).await;
        match &self.listing {
            Listing::Rows(filter) => self.app.in_time(self.rows(filter, cursor, limit)).await,
            Listing::Changes => self.app.in_time(self.changes(cursor, limit)).await,
        }
    }

    /// Here a cursor holds the last row's number, and when the list was made.
    async fn rows(&self, filter: &RowFilter, cursor: Cursor, limit: i64) -> Result<Page, Problem> {
        let mut open = self.app.store()?.read_watchlist(self.list.clone()).await?;
        // A deleted list loses its rows a few at a time, and what is left must not be mistaken for the whole list.
        if cursor.time != self.list.made || !open.has_owner().await? {
            return Err(gone());
        }
        let mut rows = open.page(filter, cursor.id, limit + 1).await?;
        let has_more = rows.len() as i64 > limit;
        rows.truncate(limit as usize);
        let cursor = Cursor { id: rows.last().map_or(cursor.id, |last| last.place), ..cursor };
        let rows = rows.into_iter().map(RowView::stored).collect::<Result<_, _>>()?;
        Ok(Page { items: PageItems::Rows(rows), cursor, has_more })
    }

    async fn changes(&self, mut cursor: Cursor, limit: i64) -> Result<Page, Problem> {
        let list = &self.list;
        // Read from the cursor's own change, to check that a restore has not replaced it.
        let wanted = limit + i64::from(cursor.id > 0);
        let mut notices = self.app.store()?.notices(list.id, cursor.id, wanted).await?.into_iter();
        let marked = match cursor.id {
            0 => Some(Cursor { id: 0, time: list.made }),
            _ => notices.next().map(|it| Cursor { id: it.id, time: it.noticed }),
        };
        if marked != Some(cursor) {
            return Err(gone());
        }
        let mut changes = Vec::new();
        for notice in notices {
            cursor = Cursor { id: notice.id, time: notice.noticed };
            changes.push(ChangeView::new(list, &notice)?);
        }
        if changes.is_empty() && cursor.id < list.last_change {
            return Err(gone());
        }
        Ok(Page { items: PageItems::Changes(changes), cursor, has_more: cursor.id < list.last_change })
    }

    /// Streams everything after the cursor as CSV. A failure after the first page aborts the body.
    async fn download(self, cursor: Cursor) -> Result<Response, Problem> {
        let first = self.read(cursor, USUAL_PAGE).await?;
        let header = match self.listing {
            Listing::Rows(_) => RowView::header(&self.list.header),
            Listing::Changes => ChangeView::header(&self.list.header),
        };
        let (lines, next) = self.as_csv(first);
        let rest = stream::try_unfold((self, next), |(pages, next)| async move {
            let Some(cursor) = next else { return Ok(None) };
            let (lines, next) = pages.as_csv(pages.read(cursor, USUAL_PAGE).await?);
            Ok(Some((lines, (pages, next))))
        });
        let rest = rest.map_err(|problem: Problem| std::io::Error::other(problem.detail));
        let body = Body::from_stream(stream::iter([Ok([header, lines].concat())]).chain(rest));
        Ok(([(CONTENT_TYPE, "text/csv; charset=utf-8")], body).into_response())
    }

    /// The page's lines, and where the next page starts if there is one.
    fn as_csv(&self, page: Page) -> (Vec<u8>, Option<Cursor>) {
        let lines = match &page.items {
            PageItems::Rows(rows) => RowView::lines(rows, self.list.header.len()),
            PageItems::Changes(changes) => ChangeView::lines(changes, self.list.header.len()),
        };
        (lines, page.has_more.then_some(page.cursor))
    }
}
