//! Coded domains: the look-up tables in which a GIS file says what the codes in a column stand for.

use foldhash::HashMap;

/// A map from each code to its name.
#[derive(Debug, Default, Clone)]
pub struct Domain(HashMap<String, String>);

impl Domain {
    pub fn name(&self, code: &str) -> Option<&str> {
        self.0.get(code).map(String::as_str)
    }

    /// Each code and its name, in no order.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.iter().map(|(code, name)| (code.as_str(), name.as_str()))
    }
}

/// A code that is listed with two names keeps neither.
impl<'a> FromIterator<(&'a str, &'a str)> for Domain {
    fn from_iter<T: IntoIterator<Item = (&'a str, &'a str)>>(codes: T) -> Self {
        let mut names: HashMap<&str, Option<&str>> = HashMap::default();
        for (code, name) in codes {
            let name = Some(name.trim());
            let known = names.entry(code.trim()).or_insert(name);
            if *known != name {
                *known = None;
            }
        }
        Self(names.into_iter().filter_map(|(code, name)| Some((code.to_owned(), name?.to_owned()))).collect())
    }
}
