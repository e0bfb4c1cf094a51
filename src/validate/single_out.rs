//! *Singles out* a record: writes an address that, if it is sent back unchanged, is valid and matches that record.

use super::{Validator, Verdict, VerdictOutcome};
use crate::address::rules::{self, Profile};
use crate::address::{Address, Element, ElementSet};
use crate::index::Entry;
use crate::record::Layer;

impl<'a> Validator<'a> {
    /// The entry's address, with `""` for each element in which only a blank distinguishes it from a neighbour. `None`
    /// if no address matches it alone, as with identical records.
    pub fn single_out(&self, entry: Entry<'a>) -> Option<Address> {
        self.single_out_from(entry, entry.address())
    }

    /// Like [`single_out`](Self::single_out), but starts from a given address that the record fits.
    pub(super) fn single_out_from(&self, entry: Entry<'a>, mut address: Address) -> Option<Address> {
        loop {
            let verdict = self.verdict(&address);
            if verdict.matched().is_some_and(|matched| matched.is_same_record(entry)) {
                return Some(address);
            }
            // Each round asserts one more blank, so this ends.
            let rivals =
                verdict.matched().into_iter().chain(verdict.several).filter(|rival| !rival.is_same_record(entry));
            let filled_by_rivals = rivals.fold(ElementSet::EMPTY, |filled, rival| filled | rival.address().present());
            address.set((filled_by_rivals - address.present() - ElementSet::UNTESTED).first()?, "");
        }
    }

    /// The address to return for a valid verdict on `submitted`.
    pub fn matched_address(&self, submitted: &Address, verdict: &Verdict<'a>) -> Option<Address> {
        let VerdictOutcome::Match(entry) = verdict.outcome else { return None };
        // If a part of the record's address matched only this record, so does the whole address.
        let tested = submitted.present() - ElementSet::UNTESTED.without(Element::Lmk);
        if entry.layer() == Layer::AddressPoint
            && verdict.elements.valid == tested
            && (tested - submitted.filled()).is_empty()
        {
            let whole = entry.address();
            let has_older_unit = whole.has(Element::Unit) && Profile::of(&whole) == Profile::UnitedStates;
            if !has_older_unit && rules::first_breach(&whole, ElementSet::EMPTY, &self.policy.required).is_none() {
                return Some(whole);
            }
        }
        // The record's other values may break a rule, or match a point instead of this road. The submitted values do
        // neither, so fall back on them.
        self.single_out(entry).or_else(|| {
            let mut address = submitted.select(tested);
            address.overlay(&entry.address().select(verdict.elements.valid));
            Some(address)
        })
    }
}
