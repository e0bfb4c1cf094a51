//! Decides whether the data and keys that the database now holds may replace those being served. It does no I/O.

use crate::record::Timestamp;
use crate::server::live_data::Trouble;
use crate::store::DatabaseState;

/// Rejects a different database that lacks datasets or keys in use, and a replica that lags behind the data being
/// served. The same database at an older version is accepted, since that is a restore.
pub fn reason_to_reject(held: &DatabaseState, offered: &DatabaseState) -> Option<Trouble> {
    if held.origin.is_some() && held.origin != offered.origin {
        return would_lose_something(held, offered).then_some(Trouble::OtherDatabase);
    }
    // A replica that has replayed past our latest change, and lacks it, has replayed a restore.
    let is_behind =
        offered.replayed_until.is_some_and(|until| latest_change(offered).max(Some(until)) < latest_change(held));
    is_behind.then_some(Trouble::ReplicaBehind)
}

fn would_lose_something(held: &DatabaseState, offered: &DatabaseState) -> bool {
    let has_dataset = |name: &str| offered.version.datasets.iter().any(|dataset| dataset.name == name);
    let has_key = |hash: &str| offered.keys.iter().any(|key| key.hash == hash);
    held.version.datasets.iter().any(|dataset| !has_dataset(&dataset.name))
        || held.keys.iter().any(|key| key.revoked.is_none() && !has_key(&key.hash))
}

fn latest_change(database_state: &DatabaseState) -> Option<Timestamp> {
    database_state.keys.iter().map(|key| key.revoked.unwrap_or(key.created)).chain(database_state.version.made).max()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::index::{Counts, DataVersion, DatasetVersion};
    use crate::store::{ApiKey, Scope};

    fn at(second: i64) -> Timestamp {
        Timestamp::from_timestamp(second, 0).unwrap()
    }

    /// A database begun at `origin` and last changed at `made`.
    fn database(origin: i64, made: i64, datasets: &[&str]) -> DatabaseState {
        let dataset = |name: &&str| DatasetVersion {
            name: (*name).into(),
            version: 1,
            updated: at(made),
            counts: Counts::default(),
        };
        let version =
            DataVersion { revision: made, made: Some(at(made)), datasets: datasets.iter().map(dataset).collect() };
        DatabaseState { origin: Some(at(origin)), version, ..DatabaseState::default() }
    }

    fn with_key(database_state: DatabaseState, revoked: Option<i64>) -> DatabaseState {
        let (name, hash) = ("carrier".into(), "ab".into());
        let key = ApiKey { name, hash, scope: Scope::Validate, agency: None, created: at(2), revoked: revoked.map(at) };
        DatabaseState { keys: vec![key], ..database_state }
    }

    #[test]
    fn another_database_is_followed_only_when_nothing_would_be_lost() {
        let held = database(1, 5, &["a", "b"]);
        assert_eq!(reason_to_reject(&held, &DatabaseState::default()), Some(Trouble::OtherDatabase));
        assert_eq!(reason_to_reject(&held, &database(8, 9, &["a"])), Some(Trouble::OtherDatabase));
        assert_eq!(reason_to_reject(&held, &database(8, 9, &["a", "b"])), None);
        assert_eq!(reason_to_reject(&with_key(held, None), &database(8, 9, &["a", "b"])), Some(Trouble::OtherDatabase));
        assert_eq!(reason_to_reject(&DatabaseState::default(), &database(8, 9, &["a"])), None);
    }

    #[test]
    fn going_back_is_accepted_from_a_restore_and_not_of_a_lagging_replica() {
        let replica = |database_state, until| DatabaseState { replayed_until: Some(at(until)), ..database_state };
        let (held, older) = (database(1, 5, &["a", "b"]), database(1, 3, &["a"]));
        assert_eq!(reason_to_reject(&held, &older), None);
        assert_eq!(reason_to_reject(&held, &replica(older.clone(), 4)), Some(Trouble::ReplicaBehind));
        assert_eq!(reason_to_reject(&held, &replica(older, 6)), None);
        assert_eq!(reason_to_reject(&held, &replica(held.clone(), 0)), None);
        let before_revoking = replica(with_key(held.clone(), None), 6);
        assert_eq!(reason_to_reject(&with_key(held, Some(7)), &before_revoking), Some(Trouble::ReplicaBehind));
    }
}
