//! Every route, with who may call it.

use std::sync::Arc;

use axum::Router;
use axum::http::StatusCode;
use axum::middleware::from_fn_with_state;
use axum::response::{IntoResponse, Response};
use axum::routing::{MethodRouter, get, post, put};
use tower_http::catch_panic::CatchPanicLayer;

use super::Error;
use super::app::App;
use super::layers::{self, Guard};
use super::lost;
use super::problem::Problem;
use super::routes::{batch, console, datasets, edit, health, map, records, search, validate};
use crate::store::Scope::{self, Read, Validate, Write};

type Route = MethodRouter<Arc<App>>;

pub fn router(app: &Arc<App>) -> Result<Router, Error> {
    let guarded = |scope: Scope, is_timed: bool, route: Route| {
        route.route_layer(from_fn_with_state(Guard { app: app.clone(), scope, is_timed }, layers::guard))
    };
    let needs = |scope: Scope, route: Route| guarded(scope, true, route);
    let heavy = |scope: Scope, route: Route| guarded(scope, false, route);

    let routes: Vec<(&'static str, Route)> = vec![
        ("/v1/validate", needs(Validate, post(validate::validate))),
        ("/v1/validate/batch", heavy(Validate, post(batch::validate))),
        ("/v1/parse", needs(Validate, post(validate::parse))),
        ("/lost", needs(Validate, post(lost::query))),
        ("/LoST", needs(Validate, post(lost::query))),
        ("/LoST/Versions", needs(Validate, get(lost::versions))),
        // Searching and listing.
        ("/LoST/v1/PlannedChangePoll", needs(Read, get(lost::poll))),
        ("/LoST/v1/GetChangeSet", needs(Read, get(lost::change_set))),
        ("/v1/autocomplete", needs(Read, get(search::autocomplete))),
        ("/v1/nearest", needs(Read, get(search::nearest))),
        ("/v1/map", needs(Read, get(map::map))),
        ("/v1/datasets", needs(Read, get(datasets::list))),
        ("/v1/datasets/{name}/versions", needs(Read, get(datasets::versions))),
        ("/v1/datasets/{name}/findings", heavy(Read, get(datasets::findings))),
        ("/v1/records/{nguid}/history", needs(Read, get(records::history))),
        // Editing.
        ("/v1/datasets/{name}/records", needs(Read, get(records::list)).merge(needs(Write, post(edit::create)))),
        (
            "/v1/records/{nguid}",
            needs(Read, get(records::one)).merge(needs(Write, put(edit::change).delete(edit::retire))),
        ),
        // Always open, and never shed or limited.
        ("/health/live", get(health::live)),
        ("/health/ready", get(health::ready)),
        ("/metrics", get(health::metrics)),
        ("/openapi.yaml", get(health::openapi)),
        ("/openapi.json", get(console::openapi_json)),
        ("/", get(console::page)),
        ("/console/{file}", get(console::file)),
    ];

    let cors = layers::cors(&app.settings.access.cors_origins)?;
    let wrap = |pattern: &'static str, route: Route| {
        let route: Route = route.layer(CatchPanicLayer::custom(panicked));
        let route: Route = cors.iter().fold(route, |route, cors| route.layer(cors.clone()));
        route.layer(from_fn_with_state((app.clone(), pattern), layers::observe))
    };
    let wrong_method = async || {
        Problem::new(StatusCode::METHOD_NOT_ALLOWED, "This route does not take that method. See /openapi.yaml.")
    };
    let unknown =
        MethodRouter::new().fallback(async || Problem::not_found("There is no such route. See /openapi.yaml."));
    let router = routes.into_iter().fold(Router::new(), |router, (pattern, route)| {
        router.route(pattern, wrap(pattern, route.fallback(wrong_method)))
    });
    Ok(router.fallback_service(wrap("unknown", unknown).with_state::<()>(app.clone())).with_state(app.clone()))
}

fn panicked(_: Box<dyn std::any::Any + Send>) -> Response {
    Problem::new(StatusCode::INTERNAL_SERVER_ERROR, "The server failed on this request.").into_response()
}
