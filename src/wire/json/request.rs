//! Reads a validation request: `{"address": {…}}`, a bare address, `{"text": "…"}`, or a form's lines.

use std::fmt;

use compact_str::{CompactString, ToCompactString};
use serde::de::{self, DeserializeSeed, MapAccess, Visitor};
use serde::{Deserialize, Deserializer};
use serde_json::value::RawValue;

use crate::address::{Address, Element, ElementSet, rules, text};
use crate::record::{Position, Timestamp, parse_timestamp};
use crate::suggest::{Input, Request, Warning};
use crate::table::cell;
use crate::wire::{Error, add_element, check_length, may_be_street};

/// What forms call an address's first, second and third lines, in lower case and without punctuation.
const LINE_NAMES: [&[&str]; 3] = [
    &["line1", "address1", "addressline1", "addr1", "street1", "streetaddress", "streetaddress1"],
    &["line2", "address2", "addressline2", "addr2", "street2", "streetaddress2"],
    &["line3", "address3", "addressline3", "addr3", "street3", "streetaddress3"],
];
/// What forms call an array of lines.
const LINES_NAMES: [&str; 2] = ["lines", "addresslines"];
const MAX_LINES: usize = 10;

/// One address to validate, and the time to validate it as of.
#[derive(Debug, Clone, PartialEq)]
pub struct ValidationRequest {
    pub request: Request,
    pub as_of: Option<Timestamp>,
}

pub fn read_validation(json: &str) -> Result<ValidationRequest, Error> {
    let mut fields: RequestFields = super::parse(json)?;
    let has_first_line = fields.text.is_some() || fields.lines.iter().any(|line| line.index == 0);
    let has_street = has_first_line || fields.address.has(Element::Rd);
    let input = fields.input()?;
    let RequestFields { repeated, position, as_of, max_suggestions, mut warnings, unknown_words, .. } = fields;
    if !has_street && let Some(name) = unknown_words {
        warnings.push(Warning::street_ignored(&name));
    }
    let max_suggestions = max_suggestions.unwrap_or(Request::DEFAULT_SUGGESTIONS);
    Ok(ValidationRequest { request: Request { input, repeated, position, max_suggestions, warnings }, as_of })
}

impl RequestFields {
    /// Returns the elements if only elements were sent. Otherwise joins the lines and elements into one line of text,
    /// as is done for a row of a list.
    fn input(&mut self) -> Result<Input, Error> {
        let mut address = std::mem::take(&mut self.address);
        if self.text.is_some() && address.filled().intersects(ElementSet::STREET | ElementSet::NUMBER) {
            return Err(Error::Invalid("Send the street either in \"text\" or as elements, not both.".into()));
        }
        let mut lines = std::mem::take(&mut self.lines);
        // If the street and number came as elements, a first line would only repeat them.
        if rules::is_street_address(address.filled()) {
            for FormLine { name, .. } in lines.extract_if(.., |line| line.index == 0) {
                Warning::push_unknown(&mut self.warnings, &name);
            }
        }
        lines.sort_by_key(|line| line.index);
        let Some(first) = self.text.take().or_else(|| (!lines.is_empty()).then(String::new)) else {
            if self.has_address || !address.is_empty() {
                return Ok(Input::Address(address));
            }
            let ignored: String = self.warnings.iter().map(|warning| format!(" {}", warning.message)).collect();
            return Err(Error::Invalid(format!(
                "The request has no address: send \"address\", \"text\", \"line1\" or an address's elements.{ignored}"
            )));
        };
        if lines.is_empty() && address.is_empty() {
            return Ok(Input::Text(first));
        }
        address.restore_zip_zeros();
        let lines: Vec<&str> =
            [first.as_str()].into_iter().chain(lines.iter().map(|line| line.text.as_str())).collect();
        let line = address.line_from_form(&lines);
        check_length("The address", &line)?;
        Ok(Input::Text(line))
    }

    fn add_line(&mut self, name: &CompactString, index: usize, text: Option<CompactString>) -> Result<(), Error> {
        let Some(text) = text.filter(|text| !cell::is_null(text.trim())) else { return Ok(()) };
        check_length(name, &text)?;
        if self.lines.len() == MAX_LINES {
            return Err(Error::Invalid(format!("An address has at most {MAX_LINES} lines.")));
        }
        self.lines.push(FormLine { name: name.clone(), index, text });
        Ok(())
    }

    fn add_unknown(&mut self, name: CompactString, value: &RawValue) {
        Warning::push_unknown(&mut self.warnings, &name);
        if !["true", "false", "null"].contains(&value.get()) && may_be_street(value.get()) {
            self.unknown_words.get_or_insert(name);
        }
    }
}

impl ValidationRequest {
    /// Applies `asOf` or `maxSuggestions` from a query string. Returns false for any other name.
    pub fn set_option(&mut self, name: &str, value: &str) -> Result<bool, Error> {
        match option_named(name) {
            Some(RequestMember::AsOf) => self.as_of = Some(read_as_of(value)?),
            Some(RequestMember::MaxSuggestions) => self.request.max_suggestions = read_max_suggestions(value)?,
            _ => return Ok(false),
        }
        Ok(true)
    }
}

pub(crate) fn read_as_of(value: &str) -> Result<Timestamp, Error> {
    // An offset's plus sign arrives as a space when a query string does not escape it.
    let time = parse_timestamp(value).or_else(|| parse_timestamp(&value.replace(' ', "+")));
    time.ok_or_else(|| Error::Invalid("asOf must be a date or time such as 2031-07-01 or 2031-07-01T12:00:00Z.".into()))
}

fn read_max_suggestions(value: &str) -> Result<usize, Error> {
    let count = value.parse().ok().filter(|&count| count <= Request::MAX_SUGGESTIONS);
    count.ok_or_else(|| {
        Error::Invalid(format!("maxSuggestions must be a whole number from 0 to {}.", Request::MAX_SUGGESTIONS))
    })
}

/// The members of a request that are not parts of the address.
enum RequestMember {
    Address,
    Text,
    Location,
    AsOf,
    MaxSuggestions,
}

fn option_named(name: &str) -> Option<RequestMember> {
    let keys = [
        ("address", RequestMember::Address),
        ("text", RequestMember::Text),
        ("location", RequestMember::Location),
        ("asOf", RequestMember::AsOf),
        ("maxSuggestions", RequestMember::MaxSuggestions),
    ];
    keys.into_iter().find(|(known, _)| known.eq_ignore_ascii_case(name)).map(|(_, key)| key)
}

/// Everything read from a request's JSON, before it is combined into one input.
#[derive(Default)]
struct RequestFields {
    address: Address,
    has_address: bool,
    repeated: ElementSet,
    text: Option<String>,
    lines: Vec<FormLine>,
    /// The first unknown key whose value could be a street.
    unknown_words: Option<CompactString>,
    position: Option<Position>,
    as_of: Option<Timestamp>,
    max_suggestions: Option<usize>,
    warnings: Vec<Warning>,
}

/// One of a form's lines that is not blank.
struct FormLine {
    name: CompactString,
    /// 0 for the first line.
    index: usize,
    text: CompactString,
}

impl<'de> Deserialize<'de> for RequestFields {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let mut fields = Self { address: Address::roomy(), ..Self::default() };
        deserializer.deserialize_map(ObjectVisitor { fields: &mut fields, is_outer: true })?;
        Ok(fields)
    }
}

/// Reads the request object, or the `address` object inside it. Both may hold elements.
struct ObjectVisitor<'f> {
    fields: &'f mut RequestFields,
    is_outer: bool,
}

impl<'de> DeserializeSeed<'de> for ObjectVisitor<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        deserializer.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for ObjectVisitor<'_> {
    type Value = ();

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(if self.is_outer {
            "an object"
        } else {
            "\"address\" to be an object (a line of text goes in \"text\")"
        })
    }

    fn visit_unit<E>(self) -> Result<(), E> {
        Ok(())
    }

    fn visit_map<M: MapAccess<'de>>(self, mut map: M) -> Result<(), M::Error> {
        let fields = self.fields;
        let refuse = |error: Error| de::Error::custom(error.to_string().trim_end_matches('.'));
        fields.has_address |= !self.is_outer;
        while let Some(name) = map.next_key::<CompactString>()? {
            let scalar = ScalarVisitor { name: &name };
            match self.is_outer.then(|| option_named(&name)).flatten() {
                Some(RequestMember::Address) => map.next_value_seed(ObjectVisitor { fields, is_outer: false })?,
                Some(RequestMember::Text) => {
                    fields.text = map.next_value_seed(scalar)?.map(String::from);
                    check_length("text", fields.text.as_deref().unwrap_or_default()).map_err(refuse)?;
                }
                Some(RequestMember::Location) => {
                    let given: Option<Position> = map.next_value()?;
                    let checked = |given: Position| {
                        Position::new(given.latitude, given.longitude)
                            .ok_or_else(|| de::Error::custom("location is not in degrees"))
                    };
                    fields.position = given.map(checked).transpose()?;
                }
                Some(RequestMember::AsOf) => {
                    fields.as_of =
                        map.next_value_seed(scalar)?.map(|value| read_as_of(&value)).transpose().map_err(refuse)?
                }
                Some(RequestMember::MaxSuggestions) => {
                    fields.max_suggestions = map
                        .next_value_seed(scalar)?
                        .map(|value| read_max_suggestions(&value))
                        .transpose()
                        .map_err(refuse)?;
                }
                None => match Element::from_any_name(&name) {
                    Some(element) => {
                        if let Some(value) = map.next_value_seed(scalar)? {
                            add_element(&mut fields.address, &mut fields.repeated, element, &value).map_err(refuse)?;
                        }
                    }
                    None => {
                        let key = text::squash(&name);
                        if let Some(index) = LINE_NAMES.iter().position(|names| names.contains(&key.as_str())) {
                            fields.add_line(&name, index, map.next_value_seed(scalar)?).map_err(refuse)?;
                        } else if LINES_NAMES.contains(&key.as_str()) {
                            let lines: Option<Vec<Option<CompactString>>> = map.next_value()?;
                            for (index, line) in lines.into_iter().flatten().enumerate() {
                                fields.add_line(&name, index, line).map_err(refuse)?;
                            }
                        } else {
                            fields.add_unknown(name, map.next_value()?);
                        }
                    }
                },
            }
        }
        Ok(())
    }
}

/// Reads a string or a number as text, and `null` as absent.
struct ScalarVisitor<'n> {
    name: &'n str,
}

impl<'de> DeserializeSeed<'de> for ScalarVisitor<'_> {
    type Value = Option<CompactString>;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Self::Value, D::Error> {
        deserializer.deserialize_any(self)
    }
}

impl Visitor<'_> for ScalarVisitor<'_> {
    type Value = Option<CompactString>;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{:?} to be text, a number or null", self.name)
    }

    fn visit_str<E>(self, text: &str) -> Result<Self::Value, E> {
        Ok(Some(text.into()))
    }

    fn visit_u64<E>(self, number: u64) -> Result<Self::Value, E> {
        Ok(Some(number.to_compact_string()))
    }

    fn visit_i64<E>(self, number: i64) -> Result<Self::Value, E> {
        Ok(Some(number.to_compact_string()))
    }

    fn visit_f64<E>(self, number: f64) -> Result<Self::Value, E> {
        Ok(Some(number.to_string().into()))
    }

    fn visit_unit<E>(self) -> Result<Self::Value, E> {
        Ok(None)
    }
}
