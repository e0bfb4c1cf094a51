//! Interprets U-NAPTR records (RFC 4848), the DNS records that lead from a LoST server's name to its URLs. Pure.

/// The fields of one NAPTR record.
#[derive(Debug, Clone)]
pub struct NaptrRecord {
    pub order: u16,
    pub preference: u16,
    pub flags: String,
    pub services: String,
    pub regexp: String,
    pub replacement: String,
}

/// What a record points to.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum NaptrTarget {
    Url(String),
    /// Another DNS name, whose records must be looked up in turn.
    Name(String),
}

/// The service tags to look for, best first. A domain may have separate servers for validation (RFC 8917).
pub fn tags(validates: bool) -> &'static [&'static str] {
    if validates { &["LoST-Validation", "LoST"] } else { &["LoST"] }
}

/// The targets of the records with this service tag, most preferred first. Only HTTPS is taken, so that a
/// forged record cannot have callers' addresses sent unencrypted.
pub fn targets(mut records: Vec<NaptrRecord>, tag: &str) -> Vec<NaptrTarget> {
    records.sort_by_key(|record| (record.order, record.preference));
    let offers = |record: &NaptrRecord| {
        let mut parts = record.services.split(':');
        parts.next().is_some_and(|service| service.eq_ignore_ascii_case(tag))
            && parts.any(|protocol| protocol.eq_ignore_ascii_case("https"))
    };
    let target = |record: NaptrRecord| match record.flags.as_str() {
        "u" | "U" => whole_url(&record.regexp).map(|url| NaptrTarget::Url(url.to_owned())),
        "" if record.replacement.len() > 1 => Some(NaptrTarget::Name(record.replacement)),
        _ => None,
    };
    records.into_iter().filter(offers).filter_map(target).collect()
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
        let records = [
            (20, 1, "u", "LoST:https", "!.*!https://third.example/!", "."),
            (10, 2, "", "lost:http:https", "", "second.example."),
            (10, 1, "U", "LoST:https", "!^.*$!https://first.example/!", "."),
            (1, 1, "u", "LoST:http", "!.*!http://clear.example/!", "."),
            (1, 1, "u", "LoST:https", "!.*!http://mislabelled.example/!", "."),
            (1, 1, "u", "LoST:https", "!(.*)!https://\\1/!", "."),
            (1, 1, "s", "LoST:https", "", "_lost._tcp.example."),
            (1, 1, "u", "LoST-Validation:https", "!.*!https://validator.example/!", "."),
        ];
        let records = records.map(|(order, preference, flags, services, regexp, replacement)| NaptrRecord {
            order,
            preference,
            flags: flags.into(),
            services: services.into(),
            regexp: regexp.into(),
            replacement: replacement.into(),
        });
        let url = |host: &str| NaptrTarget::Url(format!("https://{host}.example/"));
        assert_eq!(
            targets(records.to_vec(), "LoST"),
            [url("first"), NaptrTarget::Name("second.example.".into()), url("third")]
        );
        assert_eq!(targets(records.to_vec(), "LoST-Validation"), [url("validator")]);
    }
}
