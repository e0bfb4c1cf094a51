//! The on-disk form of a downloaded ArcGIS service: a folder with an Esri JSON file for each layer, and a manifest.
//!
//! It is read as one container, as a geodatabase is, and messages name the service and layer rather than the files.

use std::path::{Path, PathBuf};
use std::{fs, io};

use serde::{Deserialize, Serialize};

use super::{Layer, json};
use crate::gis::Error;

const LIST_FILE: &str = ".lvf-service.json";

/// The manifest of a downloaded service.
#[derive(Serialize, Deserialize)]
pub struct SavedService {
    url: String,
    layers: Vec<SavedLayer>,
}

#[derive(Serialize, Deserialize)]
struct SavedLayer {
    name: String,
    object_id_field: String,
}

impl SavedService {
    pub fn new(url: &str) -> Self {
        Self { url: url.to_owned(), layers: Vec::new() }
    }

    /// Returns the file in which to save the layer's features.
    pub fn add_layer(&mut self, folder: &Path, name: &str, object_id_field: &str) -> PathBuf {
        self.layers.push(SavedLayer { name: name.to_owned(), object_id_field: object_id_field.to_owned() });
        layer_file(folder, self.layers.len() - 1)
    }

    pub fn save(&self, folder: &Path) -> io::Result<()> {
        fs::write(folder.join(LIST_FILE), serde_json::to_vec(self)?)
    }

    pub(super) fn found_in(folder: &Path) -> Option<Self> {
        serde_json::from_slice(&fs::read(folder.join(LIST_FILE)).ok()?).ok()
    }

    pub(super) fn open(&self, folder: &Path) -> Result<Vec<Layer>, Error> {
        let mut layers = Vec::new();
        for (index, saved) in self.layers.iter().enumerate() {
            // An object id is a row's number, as in a geodatabase. Publishing a service again can renumber every row.
            for mut layer in json::open_without(&layer_file(folder, index), &self.url, Some(&saved.object_id_field))? {
                layer.info.name = Some(saved.name.clone());
                layers.push(layer);
            }
        }
        if layers.is_empty() { Err(Error::unreadable(&self.url, "has no features")) } else { Ok(layers) }
    }
}

fn layer_file(folder: &Path, index: usize) -> PathBuf {
    folder.join(format!("{index}.json"))
}
