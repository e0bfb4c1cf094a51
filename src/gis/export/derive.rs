//! Derives the values of an export's indirect columns, which a record does not store. It reverses `convert::indirect`.

use super::flat::FlatRecord;
use super::layout::ExportLayout;
use crate::address::{Element, rules};
use crate::gis::schema::{Field, Role};
use crate::record::nguid;
use crate::table::recognise::wording::subaddress_type;

impl ExportLayout {
    pub(super) fn derive(&self, field: &Field, flat: &FlatRecord<'_>) -> String {
        use Element::*;
        let either = |one, other| {
            Some(flat.element(one)).filter(|value| !value.is_empty()).unwrap_or(flat.element(other)).to_owned()
        };
        let leads = |before, after| {
            let is_stated = !either(before, after).is_empty();
            if is_stated { flat.element(after).is_empty().to_string() } else { String::new() }
        };
        let joined = |elements: &[Element], separator| {
            elements
                .iter()
                .map(|&element| flat.element(element))
                .filter(|value| !value.is_empty())
                .collect::<Vec<_>>()
                .join(separator)
        };
        let pair = |place: usize| self.subaddresses(flat).into_iter().nth(place).unwrap_or_default();
        let role = match field {
            // Reading splits a single unit again, but only in the United States.
            Field::Element(Unit, _) if flat.is_in_united_states && !self.has(&Field::Element(UnitValue, None)) => {
                return joined(&[Unit, UnitPretype, UnitValue], " ");
            }
            Field::Role(role) => role,
            _ => return flat.get(field).to_owned(),
        };
        match role {
            Role::Id if !self.has(&Field::Role(Role::Nguid)) => {
                let whole = flat.get(&Field::Role(Role::Nguid));
                nguid::parts(whole).map_or(whole, |(_, local_id, _)| local_id).to_owned()
            }
            Role::Status if flat.get(field).is_empty() => "active".to_owned(),
            Role::Wkt => flat.wkt.clone(),
            Role::StreetType => either(Sts, Stp),
            Role::TypeIsPrefix => leads(Stp, Sts),
            Role::Direction => either(Pod, Prd),
            Role::DirectionIsPrefix => leads(Prd, Pod),
            Role::SubaddressType1 => pair(0).0.to_owned(),
            Role::SubaddressId1 => pair(0).1.to_owned(),
            Role::SubaddressType2 => pair(1).0.to_owned(),
            Role::SubaddressId2 => pair(1).1.to_owned(),
            Role::SiteName if !flat.element(Site).is_empty() => either(Bld, Site),
            Role::SiteHierarchy if !flat.element(Site).is_empty() && !flat.element(Bld).is_empty() => {
                joined(&[Bld, Subsite, Site], ", ")
            }
            Role::IsNonCivic => flat.element(Hno).is_empty().to_string(),
            _ => flat.get(field).to_owned(),
        }
    }

    /// Returns the subaddress as pairs of type and identifier, outermost first. There are as many as the schema has
    /// columns for.
    fn subaddresses<'f>(&self, flat: &'f FlatRecord<'_>) -> Vec<(&'f str, &'f str)> {
        let typed = |element: Element| {
            let split = flat.element(element).split_once(' ');
            split.filter(|(word, _)| subaddress_type(word).is_some_and(|(home, _)| home == element)).unwrap_or_default()
        };
        let unit = match flat.element(Element::Unit) {
            "" if !flat.is_in_united_states => Default::default(),
            "" => (flat.element(Element::UnitPretype), flat.element(Element::UnitValue)),
            single => ("", single),
        };
        let has_structure_column = self.has(&Field::Role(Role::SiteName)) && !flat.element(Element::Site).is_empty();
        let structure = if has_structure_column { Default::default() } else { typed(Element::Bld) };
        let lot =
            Some(flat.element(Element::Subsite)).filter(|it| flat.is_in_united_states && rules::is_outdoor_unit(it));
        // Listed by their priority for a column. The number is the nesting depth, which orders the result.
        let pairs = [
            (3, unit),
            (0, lot.and_then(|lot| lot.split_once(' ')).unwrap_or_default()),
            (1, structure),
            (4, ("Room", flat.element(Element::Room))),
            (2, ("Floor", flat.element(Element::Flr))),
        ];
        let room = if self.has(&Field::Role(Role::SubaddressId2)) { 2 } else { 1 };
        let mut chosen: Vec<_> =
            pairs.into_iter().filter(|(_, (_, identifier))| !identifier.is_empty()).take(room).collect();
        chosen.sort_by(Ord::cmp);
        chosen.into_iter().map(|(_, pair)| pair).collect()
    }
}
