//! U-NAPTR (RFC 4848): from a name's DNS records to the places to try, in order. Pure.

/// A NAPTR record.
#[derive(Debug, Clone)]
pub struct Rule {
    pub order: u16,
    pub preference: u16,
    pub flags: String,
    pub services: String,
    pub regexp: String,
    pub replacement: String,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Lead {
    Url(String),
    /// A name whose records say more.
    Name(String),
}

/// The tags to look for, best first. A domain may keep its validators apart from its routers (RFC 8917).
pub fn tags(validates: bool) -> &'static [&'static str] {
    if validates { &["LoST-Validation", "LoST"] } else { &["LoST"] }
}

/// Only HTTPS: a forged record must not send callers' addresses out in the clear.
pub fn leads(mut rules: Vec<Rule>, tag: &str) -> Vec<Lead> {
    rules.sort_by_key(|rule| (rule.order, rule.preference));
    let offers = |rule: &Rule| {
        let mut parts = rule.services.split(':');
        parts.next().is_some_and(|service| service.eq_ignore_ascii_case(tag))
            && parts.any(|protocol| protocol.eq_ignore_ascii_case("https"))
    };
    let lead = |rule: Rule| match rule.flags.as_str() {
        "u" | "U" => whole_url(&rule.regexp).map(|url| Lead::Url(url.to_owned())),
        "" if rule.replacement.len() > 1 => Some(Lead::Name(rule.replacement)),
        _ => None,
    };
    rules.into_iter().filter(offers).filter_map(lead).collect()
}

/// U-NAPTR allows no expression but `!.*!URL!`. Zone files often anchor it.
fn whole_url(regexp: &str) -> Option<&str> {
    let url = ["!.*!", "!^.*$!"].iter().find_map(|start| regexp.strip_prefix(start))?.strip_suffix('!')?;
    url.get(..8).is_some_and(|scheme| scheme.eq_ignore_ascii_case("https://")).then_some(url)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rules_are_taken_by_order_then_preference_and_only_for_https() {
        let rules = [
            (20, 1, "u", "LoST:https", "!.*!https://third.example/!", "."),
            (10, 2, "", "lost:http:https", "", "second.example."),
            (10, 1, "U", "LoST:https", "!^.*$!https://first.example/!", "."),
            (1, 1, "u", "LoST:http", "!.*!http://clear.example/!", "."),
            (1, 1, "u", "LoST:https", "!.*!http://mislabelled.example/!", "."),
            (1, 1, "u", "LoST:https", "!(.*)!https://\\1/!", "."),
            (1, 1, "s", "LoST:https", "", "_lost._tcp.example."),
            (1, 1, "u", "LoST-Validation:https", "!.*!https://validator.example/!", "."),
        ];
        let rules = rules.map(|(order, preference, flags, services, regexp, replacement)| Rule {
            order,
            preference,
            flags: flags.into(),
            services: services.into(),
            regexp: regexp.into(),
            replacement: replacement.into(),
        });
        let url = |host: &str| Lead::Url(format!("https://{host}.example/"));
        assert_eq!(leads(rules.to_vec(), "LoST"), [url("first"), Lead::Name("second.example.".into()), url("third")]);
        assert_eq!(leads(rules.to_vec(), "LoST-Validation"), [url("validator")]);
    }
}
