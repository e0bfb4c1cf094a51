//! What a value means that depends on the file that it is in: a leading zero, the last words of a
//! line, and a short street type.

use csv::StringRecord;

use super::{Binding, Input, Reading};
use crate::address::rules::Profile;
use crate::address::vocabulary::{self, STREET_TYPES, ShortType};
use crate::address::{Address, Element, ElementSet, text};
use crate::gis::schema::Role;
use crate::suggest;

const LINES_JUDGED: usize = 100;

#[derive(Default)]
pub struct Habits {
    pub(super) numbers: Padding,
    pub(super) lines: Padding,
    /// Whether whole addresses here usually go on to the town.
    lines_have_place: bool,
    /// What the user said that short types stand for.
    types: Vec<(&'static ShortType, String)>,
}

impl Habits {
    pub fn new(binding: &Binding, sample: &[StringRecord], types: Vec<(&'static ShortType, String)>) -> Self {
        let lines = sample.iter().filter_map(|cells| Some(binding.role(Role::FullAddress)?.value(cells)));
        let lines: Vec<_> =
            lines.filter(|line| !line.is_empty()).step_by(sample.len().div_ceil(LINES_JUDGED).max(1)).collect();
        let with_place = lines.iter().filter(|line| suggest::parse(line).present().intersects(ElementSet::TOWN));
        let lines_have_place = with_place.count() * 2 >= lines.len();
        let [numbers, lines] =
            [binding.number(), binding.role(Role::FullAddress)].map(|input| Padding::of(input, sample));
        Self { numbers, lines, lines_have_place, types }
    }

    /// If not, every word of the line is of the street or the unit, however much like a town it looks.
    pub(super) fn may_have_place(&self, line: &str) -> bool {
        let last_word = line.rsplit(' ').next().unwrap_or_default();
        self.lines_have_place || line.contains(',') || vocabulary::is_registered(Element::Pc, last_word)
    }
}

/// The fewest digits that a column's sampled house numbers have. A column that is padded with zeros has no shorter ones.
#[derive(Default, Clone, Copy)]
pub(super) struct Padding(Option<usize>);

impl Padding {
    fn of(input: Option<&Input>, sample: &[StringRecord]) -> Self {
        let digits = |cells| input?.value(cells).split(|c: char| !c.is_ascii_digit()).next();
        Self(sample.iter().filter_map(digits).filter(|digits| !matches!(*digits, "" | "0")).map(str::len).min())
    }

    /// Whether the zero in front of this number only fills the column's width.
    pub fn explains_zero(self, number: &str) -> bool {
        self.0.is_none_or(|shortest| shortest > number.len())
    }

    pub fn remove_from(self, address: &mut Address) {
        if address.value(Element::Hnp) == "0" && self.explains_zero(address.value(Element::Hno)) {
            address.remove(Element::Hnp);
        }
    }
}

impl Reading<'_> {
    /// Spells a short type out as the user, the row's other cells or the country has it, or else leaves it as written.
    pub(super) fn settle_short_type(&mut self, street: &mut Address, profile: Profile) {
        let Some(short) = ShortType::of(street.value(Element::Sts)) else { return };
        let said = self.converter.habits.types.iter().find(|(other, _)| *other == short);
        let spelt = || self.cells.iter().find_map(|cell| spelt_after(street.value(Element::Rd), cell, short));
        match said.map(|(_, meaning)| meaning.as_str()).or_else(spelt).or(short.usual_meaning(profile)) {
            Some(meaning) => {
                self.repairs.mend(Element::Sts, street.value(Element::Sts), meaning);
                street.set(Element::Sts, meaning);
            }
            None => self.repairs.unsettled_type = Some(short),
        }
    }
}

/// The meaning of the short type that a cell spells less briefly, after the street's name or by itself.
fn spelt_after(name: &str, cell: &str, short: &ShortType) -> Option<&'static str> {
    let (name, cell) = (text::fold(name), text::fold(cell));
    let rest = cell
        .split_once(&format!("{name} "))
        .map_or(&cell[..], |(_, rest)| rest.split([' ', ',']).next().unwrap_or_default());
    let is_name_itself = rest == name;
    let full =
        STREET_TYPES.full_form(rest.trim()).filter(|_| ShortType::of(rest.trim()).is_none() && !is_name_itself)?;
    short.meanings.iter().copied().find(|&meaning| meaning == full)
}
