//! Stores the quality findings that an agency has accepted, meaning that it has reviewed them and will leave them as
//! they are. Imports do not change this list.

use std::collections::BTreeSet;

use super::{AuditAction, AuditEntry, Error, Store, error, row};
use crate::quality::{Acceptance, Accepted};

impl Store {
    /// The dataset's accepted findings. An agency can accept a draft's findings before the dataset exists. If another
    /// agency then creates a dataset of that name, those acceptances are left out.
    pub(crate) async fn accepted_findings(&self, dataset: &str) -> Result<Accepted, Error> {
        const ALL: &str = "SELECT acceptance FROM accepted_findings WHERE dataset = $1";
        let rows = self.pool.read().await?.all::<(String,)>(ALL, &[dataset.into()]).await?;
        let all = rows.iter().map(|(json,)| row::from_json::<Acceptance>("an accepted finding", json));
        let mut all: Vec<Acceptance> = all.collect::<Result<_, _>>()?;
        let agencies: BTreeSet<String> = all.iter().filter_map(|acceptance| acceptance.agency.clone()).collect();
        for agency in agencies {
            match self.has_agency(dataset, &agency).await {
                Ok(true) | Err(Error::NoDataset(_)) => {}
                Ok(false) => all.retain(|acceptance| acceptance.agency.as_ref() != Some(&agency)),
                Err(cause) => return Err(cause),
            }
        }
        Ok(all.into_iter().collect())
    }

    /// Whether any of the dataset's records names an agency other than this one.
    pub(crate) async fn has_other_agency(&self, dataset: &str, agency: &str) -> Result<bool, Error> {
        // The agency is the first member of the JSON body, so a prefix match finds it.
        const FIND: &str = r#"SELECT added_in FROM records WHERE dataset_id = $1 AND body LIKE '{"agency":%'
            AND lower(substr(body, 1, length($2))) <> lower($2) LIMIT 1"#;
        let mut transaction = self.pool.read().await?;
        let (id, opening) = (transaction.dataset_id(dataset).await?, format!("{{\"agency\":{}", row::to_json(&agency)));
        Ok(transaction.optional::<(i64,)>(FIND, &[id.into(), (&opening).into()]).await?.is_some())
    }

    pub(crate) async fn accept_finding(&self, dataset: &str, acceptance: &Acceptance) -> Result<(), Error> {
        const ACCEPT: &str = "INSERT INTO accepted_findings (dataset, id, acceptance) VALUES ($1, $2, $3)
            ON CONFLICT (dataset, id) DO UPDATE SET acceptance = $3";
        error::check_name(dataset)?;
        let (mut transaction, json) = (self.pool.write().await?, row::to_json(acceptance));
        transaction.execute(ACCEPT, &[dataset.into(), (&acceptance.id).into(), (&json).into()]).await?;
        transaction.outdate_score(dataset).await?;
        transaction
            .audit(AuditEntry::new(AuditAction::FindingAccepted).dataset(dataset).subject(&acceptance.id))
            .await?;
        transaction.commit().await
    }

    /// Withdraws an acceptance. Returns false if the finding was not accepted.
    pub(crate) async fn reopen_finding(&self, dataset: &str, id: &str) -> Result<bool, Error> {
        const REOPEN: &str = "DELETE FROM accepted_findings WHERE dataset = $1 AND id = $2";
        let mut transaction = self.pool.write().await?;
        let was_accepted = transaction.execute(REOPEN, &[dataset.into(), id.into()]).await? > 0;
        if was_accepted {
            transaction.audit(AuditEntry::new(AuditAction::FindingReopened).dataset(dataset).subject(id)).await?;
        }
        transaction.outdate_score(dataset).await?;
        transaction.commit().await?;
        Ok(was_accepted)
    }
}
