//! Reads what a server asks for at each poll: which database this is, its data version, and its keys.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::database::Transaction;
use super::{ApiKey, Error, KeyTerms, Store, read_time};
use crate::index::{Counts, DataVersion, DatasetVersion};
use crate::record::Timestamp;

/// A database's identity, data version and keys, as one transaction saw them.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct DatabaseState {
    /// When the first revision was made. That tells one database from another, and is the same in
    /// its replicas and backups. `None` while nothing has been imported.
    pub origin: Option<Timestamp>,
    pub version: DataVersion,
    /// Every key, including revoked ones.
    pub keys: Vec<ApiKey>,
    /// Each key's options, by the key's hash.
    #[serde(default)]
    pub key_terms: BTreeMap<String, KeyTerms>,
    /// On a replica, the time up to which it is known to have the primary's changes.
    #[serde(skip)]
    pub replayed_until: Option<Timestamp>,
}

impl Store {
    /// The latest revision, and each dataset's current version.
    pub async fn data_version(&self) -> Result<DataVersion, Error> {
        Ok(self.pool.read().await?.data_version().await?.0)
    }

    /// Whether the database answers, and no restore is under way.
    pub(crate) async fn has_complete_tables(&self) -> bool {
        self.pool.read().await.is_ok()
    }

    pub(crate) async fn database_state(&self) -> Result<DatabaseState, Error> {
        let mut transaction = self.pool.read().await?;
        Ok(DatabaseState {
            origin: transaction.origin().await?,
            version: transaction.data_version().await?.0,
            keys: transaction.keys().await?,
            key_terms: transaction.key_terms().await?,
            replayed_until: transaction.replayed_until().await?,
        })
    }
}

impl Transaction {
    pub(super) async fn origin(&mut self) -> Result<Option<Timestamp>, Error> {
        let first = self.optional::<(String,)>("SELECT made_at FROM versions ORDER BY revision LIMIT 1", &[]).await?;
        first.map(|(made,)| read_time(&made)).transpose()
    }

    pub(super) async fn replayed_until(&mut self) -> Result<Option<Timestamp>, Error> {
        const REPLAYED: &str =
            "SELECT COALESCE(extract(epoch FROM pg_last_xact_replay_timestamp()) * 1000000, 0)::BIGINT
            WHERE pg_is_in_recovery()";
        match self {
            Self::Postgres(_) => {
                Ok(self.optional(REPLAYED, &[]).await?.and_then(|(micros,)| Timestamp::from_timestamp_micros(micros)))
            }
            Self::Sqlite(_) => Ok(None),
        }
    }

    /// The data version, and the id of each dataset in it.
    pub(super) async fn data_version(&mut self) -> Result<(DataVersion, Vec<i64>), Error> {
        const NEWEST: &str = "SELECT revision, made_at, (SELECT version FROM datasets WHERE id = dataset_id)
            FROM versions ORDER BY revision DESC LIMIT 1";
        const LATEST: &str =
            "SELECT id, name, datasets.version, made_at, address_points, road_segments, service_boundaries
            FROM datasets JOIN versions ON dataset_id = id AND versions.version = datasets.version ORDER BY name";
        let (mut data, mut ids) = (DataVersion::default(), Vec::new());
        match self.optional::<(i64, String, Option<i64>)>(NEWEST, &[]).await? {
            Some((_, _, None)) => return Err(Error::Incomplete),
            Some((revision, made, _)) => (data.revision, data.made) = (revision, Some(read_time(&made)?)),
            None => {}
        }
        for columns in self.all::<(_, _, _, String, _, _, _)>(LATEST, &[]).await? {
            let (id, name, version, made, address_points, road_segments, service_boundaries) = columns;
            let counts = Counts { address_points, road_segments, service_boundaries };
            ids.push(id);
            data.datasets.push(DatasetVersion { name, version, updated: read_time(&made)?, counts });
        }
        Ok((data, ids))
    }
}
