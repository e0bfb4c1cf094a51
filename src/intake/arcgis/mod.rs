//! Downloads an ArcGIS feature service, so that it can be imported like a file. Only the command line may use this,
//! because a server must not fetch a URL that a caller names.
//!
//! A service is read in many requests, and may be edited between them. So each layer's object ids are listed first,
//! every one must arrive, and once all layers are read each must prove to be unchanged.

mod client;
mod layer;
mod location;

use std::fs::File;
use std::io::{self, BufWriter};

use serde::Deserialize;

pub(crate) use client::Token;
use client::{Client, TOKEN_VARIABLE};
use layer::RemoteLayer;
pub(crate) use location::ServiceUrl;

use crate::files::scratch_folder::ScratchFolder;
use crate::gis::SavedService;

/// Why a service could not be downloaded.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Error {
    #[error("the URL {0}")]
    Url(&'static str),
    #[error("{TOKEN_VARIABLE} {0}")]
    Token(&'static str),
    #[error("{url}: {cause}")]
    Request { url: String, cause: String },
    #[error("{layer}: {cause}, so nothing was imported")]
    Incomplete { layer: String, cause: String },
    #[error("{0} changed while it was being read, so nothing was imported; run the command again")]
    Changed(String),
    #[error("the temporary folder could not hold the download: {0}")]
    Io(#[from] io::Error),
}

/// What a download reports while it runs.
pub(crate) enum Progress<'a> {
    /// Counted in features of the layer that is being read.
    Read {
        done: u64,
        total: u64,
    },
    Note(&'a str),
}

/// The part of a service's description that lists its layers and tables.
#[derive(Deserialize)]
struct ServiceDescription {
    layers: Option<Vec<ListedLayer>>,
    tables: Option<Vec<ListedLayer>>,
}

#[derive(Deserialize)]
struct ListedLayer {
    id: u32,
}

/// Returns a folder for each URL, which [`gis::read`](crate::gis::read) takes as one container.
pub(crate) async fn download(
    urls: &[ServiceUrl],
    token: Option<&Token>,
    report: &dyn Fn(Progress<'_>),
) -> Result<Vec<ScratchFolder>, Error> {
    let client = Client::new(urls, token, report)?;
    let (mut folders, mut read) = (Vec::new(), Vec::new());
    for url in urls {
        let folder = ScratchFolder::new()?;
        let mut saved = SavedService::new(&url.to_string());
        for id in layer_ids(&client, url).await? {
            let Some(layer) = RemoteLayer::open(&client, url, id).await? else { continue };
            let file = File::create(saved.add_layer(folder.path(), layer.name(), layer.object_id_field()))?;
            let digest = layer.copy(&client, &mut BufWriter::new(file)).await?;
            read.push((layer, digest));
        }
        saved.save(folder.path())?;
        folders.push(folder);
    }
    for (layer, digest) in &read {
        layer.check_unchanged(&client, digest).await?;
    }
    Ok(folders)
}

async fn layer_ids(client: &Client<'_>, url: &ServiceUrl) -> Result<Vec<u32>, Error> {
    if let Some(id) = url.layer {
        return Ok(vec![id]);
    }
    let ServiceDescription { layers, tables } = client.get(&url.service, &[]).await?;
    Ok([layers, tables].into_iter().flatten().flatten().map(|listed| listed.id).collect())
}
