//! Checks a resolution against the data, so that a reporter is never told that an address works when it does not.

use super::{AddressReview, ReportedPlace, ResolutionOutcome};
use crate::address::ElementSet;
use crate::quality::{Concern, ConcernKind};
use crate::record::{Feature, Layer, Record, Timestamp};
use crate::validate::Validator;

/// Whether the reported address is valid at the moment of its resolution, and how it relates to the record named.
pub(crate) struct ResolutionCheck {
    outcome: ResolutionOutcome,
    /// `None` if the report names no address.
    review: Option<AddressReview>,
    record: Option<NamedRecord>,
    /// The question to ask, if the report is said to be fixed by a point that is not the reported address.
    other_address: Option<Concern>,
}

/// The record that the resolution names.
struct NamedRecord {
    description: String,
    /// Whether it is a point whose own address is valid, or will be on `starts`.
    is_valid: bool,
    /// Its effective date, if that is still to come.
    starts: Option<Timestamp>,
}

impl ResolutionCheck {
    /// The validator's data must already hold `record`.
    pub fn of(
        subject: &ReportedPlace,
        outcome: ResolutionOutcome,
        record: Option<&Record>,
        validator: &Validator<'_>,
    ) -> Self {
        let review = subject.review(validator);
        let other_address = match (record, &review) {
            (Some(record), Some(review)) if claims_fix(outcome) => other_address(subject, review, record),
            _ => None,
        };
        Self { outcome, review, record: record.map(|it| NamedRecord::of(it, validator)), other_address }
    }

    pub fn concerns(&self) -> Vec<Concern> {
        self.other_address.clone().into_iter().chain(self.still_invalid()).collect()
    }

    fn still_invalid(&self) -> Option<Concern> {
        if self.outcome != ResolutionOutcome::EntryAdded {
            return None;
        }
        let review = self.review.as_ref()?;
        if review.known_as.is_some() || self.record.as_ref().is_some_and(|record| record.is_valid) {
            return None;
        }
        let why = review.message.as_deref().unwrap_or_default();
        let message = format!("The reporter would be told that the address was added, but it is not valid. {why}");
        Some(Concern::new(ConcernKind::StillInvalid, message.trim_end()))
    }

    /// The comments for the reporter: the agency's own, followed by sentences about the record and the address's
    /// validity.
    pub fn comments(&self, own: Option<String>) -> Option<String> {
        let caveat = if self.other_address.is_some() { ", which is not the address that was reported" } else { "" };
        let named = self.record.as_ref().map(|record| format!("The record is {}{caveat}.", record.description));
        let sentences: Vec<String> = [own, named, self.verdict()].into_iter().flatten().collect();
        (!sentences.is_empty()).then(|| sentences.join(" "))
    }

    fn verdict(&self) -> Option<String> {
        let review = self.review.as_ref()?;
        if review.valid {
            return self.record.is_some().then(|| "The address is now valid as it was reported.".to_owned());
        }
        if self.record.is_none() && !claims_fix(self.outcome) {
            return None;
        }
        Some(match (self.record.as_ref().filter(|record| record.is_valid), &review.known_as) {
            (Some(NamedRecord { starts: Some(date), .. }), _) => {
                format!("The record's address becomes valid on {}.", date.date_naive())
            }
            (Some(_), _) => "The address is not valid as it was reported, so send it as the record has it.".to_owned(),
            (None, Some(known)) => format!("The address is not valid as it was reported, so send it as {known}."),
            (None, None) => "The address is not valid at present.".to_owned(),
        })
    }
}

fn claims_fix(outcome: ResolutionOutcome) -> bool {
    matches!(outcome, ResolutionOutcome::EntryAdded | ResolutionOutcome::DiscrepancyCorrected)
}

fn other_address(subject: &ReportedPlace, review: &AddressReview, record: &Record) -> Option<Concern> {
    let Feature::Point(point) = &record.feature else { return None };
    if review.is_about(&record.nguid, &point.address) {
        return None;
    }
    let message = format!(
        "The report is about {}, but this point is {}. The reporter would be given a different address.",
        subject.full_address.as_deref().unwrap_or("another address"),
        point.address.select(point.address.filled() - ElementSet::PRIVATE).one_line()
    );
    Some(Concern::new(ConcernKind::OtherAddress, message))
}

impl NamedRecord {
    fn of(record: &Record, validator: &Validator<'_>) -> Self {
        let description = match &record.feature {
            Feature::Point(point) => {
                let address = point.address.select(point.address.filled() - ElementSet::PRIVATE);
                format!("{} ({})", address.one_line(), record.nguid)
            }
            _ => record.nguid.clone(),
        };
        let starts = record.lifetime.effective.filter(|&date| date > validator.as_of);
        let validator = Validator { as_of: starts.unwrap_or(validator.as_of), ..*validator };
        let is_valid = record.layer() == Layer::AddressPoint
            && validator.snapshot.find(&record.nguid).any(|entry| validator.single_out(entry).is_some());
        Self { description, is_valid, starts }
    }
}
