//! The table of every route, with the scope that it needs and the kind of work that it does.

use std::sync::Arc;

use axum::routing::{MethodRouter, any, get, post};

use super::Error;
use super::app::App;
use super::layers::{Stack, needs};
use super::problem::{Problem, ProblemCode};
use super::routes::{
    accepted, audit, batch, compare, console, datasets, discrepancies, drafts, edit, export, findings, health, lost,
    map, polling, records, reports, scorecard, search, validate, watchlists, webhooks,
};
use crate::store::Scope::{Read, Validate, Write};

type Route = MethodRouter<Arc<App>>;

pub fn router(app: &Arc<App>) -> Result<Stack, Error> {
    let routes: Vec<(&'static str, Route)> = vec![
        ("/v1/validate", post(needs(Validate, validate::validate))),
        ("/v1/validate/batch", post(needs(Validate, batch::validate).untimed())),
        ("/v1/parse", post(needs(Validate, validate::parse))),
        ("/v1/required-elements", get(needs(Validate, validate::required_elements))),
        ("/lost", post(needs(Validate, lost::query))),
        ("/LoST", post(needs(Validate, lost::query))),
        ("/LoST/Versions", get(needs(Validate, polling::versions))),
        // Searching and listing.
        ("/LoST/v1/PlannedChangePoll", get(needs(Read, polling::poll).querying())),
        ("/LoST/v1/GetChangeSet", get(needs(Read, polling::change_set).querying())),
        ("/v1/autocomplete", get(needs(Read, search::autocomplete).searching())),
        ("/v1/nearest", get(needs(Read, search::nearest).searching())),
        ("/v1/map", get(needs(Read, map::map).searching())),
        ("/v1/datasets", get(needs(Read, datasets::list))),
        ("/v1/datasets/{name}/versions", get(needs(Read, datasets::versions).querying())),
        ("/v1/datasets/{name}/changes", get(needs(Read, records::changes).querying())),
        ("/v1/datasets/{name}/export", get(needs(Read, export::export).untimed())),
        ("/v1/datasets/{name}/findings", get(needs(Read, findings::findings).untimed())),
        ("/v1/records/{nguid}/history", get(needs(Read, records::history).querying())),
        ("/v1/scorecard", get(needs(Read, scorecard::scorecard).querying())),
        ("/v1/audit", get(needs(Read, audit::list).querying())),
        // Editing.
        ("/v1/datasets/{name}/records", get(needs(Read, records::list).querying()).post(needs(Write, edit::create))),
        (
            "/v1/records/{nguid}",
            get(needs(Read, records::one)).put(needs(Write, edit::change)).delete(needs(Write, edit::retire)),
        ),
        // Discrepancy reports, and comparing legacy files. These handlers check more than the key's scope.
        ("/DiscrepancyReports/Versions", get(needs(Validate, discrepancies::versions))),
        ("/DiscrepancyReports/v1/Reports", post(needs(Validate, discrepancies::file).querying())),
        ("/DiscrepancyReports/v1/StatusUpdates", get(needs(Validate, discrepancies::status).querying())),
        (
            "/DiscrepancyReports/v1/Resolutions",
            get(needs(Validate, discrepancies::resolution).querying())
                .post(needs(Validate, discrepancies::resolve).querying()),
        ),
        ("/v1/reports", get(needs(Read, reports::list).querying())),
        ("/v1/reports/{id}", get(needs(Read, reports::one).querying())),
        ("/v1/reports/{id}/resolution", post(needs(Write, reports::resolve))),
        ("/v1/compare", post(needs(Read, compare::compare).untimed())),
        // Publishing.
        ("/v1/datasets/{name}/drafts", post(needs(Write, drafts::create).untimed())),
        ("/v1/datasets/{name}/renames", post(needs(Write, drafts::rename_street).untimed())),
        ("/v1/drafts", get(needs(Read, drafts::list).querying())),
        ("/v1/drafts/{id}", get(needs(Read, drafts::one).querying()).delete(needs(Write, drafts::delete).querying())),
        ("/v1/drafts/{id}/review", post(needs(Write, drafts::review_again).querying())),
        ("/v1/drafts/{id}/publish", post(needs(Write, drafts::publish).untimed())),
        ("/v1/datasets/{name}/rollback", post(needs(Write, drafts::roll_back).untimed())),
        ("/v1/datasets/{name}/rollback/preview", post(needs(Write, drafts::preview_rollback).untimed())),
        (
            "/v1/datasets/{name}/accepted-findings",
            get(needs(Read, accepted::list).querying())
                .post(needs(Write, accepted::accept).querying())
                .delete(needs(Write, accepted::reopen).querying()),
        ),
        // Watch lists, whose handlers ask for a key even where validation is open.
        ("/v1/watchlists", get(needs(Validate, watchlists::list).untimed())),
        (
            "/v1/watchlists/{name}",
            get(needs(Validate, watchlists::one).untimed())
                .put(needs(Validate, watchlists::put).untimed())
                .delete(needs(Validate, watchlists::delete).untimed()),
        ),
        ("/v1/watchlists/{name}/rows", get(needs(Validate, watchlists::pages::rows).untimed())),
        (
            "/v1/watchlists/{name}/rows/{id}",
            get(needs(Validate, watchlists::row::get).querying())
                .put(needs(Validate, watchlists::row::put).querying())
                .delete(needs(Validate, watchlists::row::delete).querying()),
        ),
        ("/v1/watchlists/{name}/changes", get(needs(Validate, watchlists::pages::changes).untimed())),
        ("/v1/watchlists/{name}/move", post(needs(Validate, watchlists::move_to_key).querying())),
        (
            "/v1/watchlists/{name}/webhook",
            get(needs(Validate, webhooks::one).querying())
                .put(needs(Validate, webhooks::put).querying())
                .delete(needs(Validate, webhooks::delete).querying()),
        ),
        // These need no key, and are exempt from the rate and capacity limits.
        ("/health/live", get(health::live)),
        ("/health/ready", get(health::ready)),
        ("/metrics", get(health::metrics)),
        ("/openapi.yaml", get(health::openapi)),
        ("/openapi.json", get(console::openapi_json)),
        ("/", get(console::page)),
        ("/widget.js", get(console::widget)),
        ("/console/{file}", get(console::file)),
    ];

    let wrong_method = async || {
        Problem::new(ProblemCode::MethodNotAllowed, "This route does not take that method. See /openapi.yaml.")
    };
    let unknown = async || Problem::new(ProblemCode::RouteNotFound, "There is no such route. See /openapi.yaml.");
    let routes = routes.into_iter().map(|(pattern, route)| (pattern, route.fallback(wrong_method)));
    Stack::new(app, routes, any(unknown))
}
