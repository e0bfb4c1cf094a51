//! Designators: the words that say what kind of place a name is, such as `Town of` and `County`.

use crate::address::vocabulary::{self, WordClass};
use crate::address::words::Word;

/// The name without its designator: `Ash` for `Town of Ash`, `Ash County` or `Barrio Ash`.
pub fn without_designator(mut name: &[Word]) -> &[Word] {
    let is_designator = |word: &Word| WordClass::Designator.has(&word.text);
    while let [rest @ .., last] = name
        && !rest.is_empty()
        && is_designator(last)
    {
        name = rest;
    }
    if let [first, rest @ ..] = name
        && !rest.is_empty()
        && WordClass::LeadingDesignator.includes(first)
    {
        return rest;
    }
    let leading = name.iter().take_while(|word| is_designator(word)).count();
    if (2..name.len()).contains(&leading) { &name[leading..] } else { name }
}

/// Whether two names say that they are different kinds of place, as Ash City and Ash Town do.
pub(crate) fn designators_conflict(left: &[Word], right: &[Word]) -> bool {
    fn kind(name: &[Word]) -> Option<&str> {
        let bare = without_designator(name).as_ptr_range();
        let mut designators = name.iter().filter(|&word| !bare.contains(&std::ptr::from_ref(word)));
        designators.next().map(|word| vocabulary::KINDS_OF_PLACE.full_form(&word.text).unwrap_or(&word.text))
    }
    kind(left).zip(kind(right)).is_some_and(|(left, right)| left != right)
}
