//! Turns the arguments of `lvf import` into local paths. An ArcGIS service's URL is downloaded to a temporary folder
//! first.

use std::path::PathBuf;

use anyhow::Result;

use super::source;
use super::terminal::note;
use crate::files::scratch_folder::ScratchFolder;
use crate::intake::arcgis::{self, Progress, ServiceUrl, Token};

/// The files to import. Downloads are deleted when this is dropped.
pub struct Inputs {
    /// One for each argument.
    pub paths: Vec<PathBuf>,
    /// The files' names and the services' URLs, which the version keeps as its source.
    pub description: String,
    /// The default name of the dataset.
    pub dataset_name: String,
    _downloads: Vec<ScratchFolder>,
}

impl Inputs {
    /// `arguments` must not be empty.
    pub async fn gather(arguments: &[PathBuf]) -> Result<Self> {
        let parse = |argument: &PathBuf| ServiceUrl::parse(&argument.to_string_lossy()).transpose();
        let urls: Vec<Option<ServiceUrl>> = arguments.iter().map(parse).collect::<Result<_, _>>()?;
        let downloads = download(&urls.iter().flatten().cloned().collect::<Vec<_>>()).await?;

        let (mut paths, mut names, mut folders) = (Vec::new(), Vec::new(), downloads.iter());
        for (argument, url) in arguments.iter().zip(&urls) {
            if let Some(url) = url {
                paths.extend(folders.next().map(|folder| folder.path().to_owned()));
                names.push(url.to_string());
            } else {
                paths.push(argument.clone());
                names.push(argument.file_name().unwrap_or_default().to_string_lossy().into_owned());
            }
        }
        let dataset_name = match &urls[0] {
            Some(url) => source::usable_name(&url.service_name()),
            None => source::dataset_name(&arguments[0]),
        };
        Ok(Self { paths, description: names.join(", "), dataset_name, _downloads: downloads })
    }
}

async fn download(urls: &[ServiceUrl]) -> Result<Vec<ScratchFolder>> {
    if urls.is_empty() {
        return Ok(Vec::new());
    }
    let bar = source::progress_bar();
    let report = |progress: Progress<'_>| match progress {
        Progress::Note(text) => bar.suspend(|| note(text)),
        Progress::Read { done, total } => {
            bar.set_length(total);
            bar.set_position(done);
        }
    };
    Ok(arcgis::download(urls, Token::from_environment().as_ref(), &report).await?)
}
