//! The findings that a dataset's agency has accepted. No import touches them.

use super::{Error, Store, error, row};
use crate::quality::{Acceptance, Accepted};

impl Store {
    pub(crate) async fn accepted_findings(&self, dataset: &str) -> Result<Accepted, Error> {
        const ALL: &str = "SELECT acceptance FROM accepted_findings WHERE dataset = $1";
        let rows = self.pool.read().await?.all::<(String,)>(ALL, &[dataset.into()]).await?;
        rows.iter().map(|(json,)| row::from_json::<Acceptance>("an accepted finding", json)).collect()
    }

    pub(crate) async fn accept_finding(&self, dataset: &str, acceptance: &Acceptance) -> Result<(), Error> {
        const ACCEPT: &str = "INSERT INTO accepted_findings (dataset, id, acceptance) VALUES ($1, $2, $3)
            ON CONFLICT (dataset, id) DO UPDATE SET acceptance = $3";
        error::check_name(dataset)?;
        let (mut transaction, json) = (self.pool.write().await?, row::to_json(acceptance));
        transaction.execute(ACCEPT, &[dataset.into(), (&acceptance.id).into(), (&json).into()]).await?;
        transaction.outdate_score(dataset).await?;
        transaction.commit().await
    }

    /// False if no such finding was accepted.
    pub(crate) async fn reopen_finding(&self, dataset: &str, id: &str) -> Result<bool, Error> {
        const REOPEN: &str = "DELETE FROM accepted_findings WHERE dataset = $1 AND id = $2";
        let mut transaction = self.pool.write().await?;
        let was_accepted = transaction.execute(REOPEN, &[dataset.into(), id.into()]).await? > 0;
        transaction.outdate_score(dataset).await?;
        transaction.commit().await?;
        Ok(was_accepted)
    }
}
