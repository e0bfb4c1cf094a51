//! Reads what a SUBSCRIBE asks for: which events, for how long, and how often (RFC 6665, RFC 6446). Pure.

use std::time::Duration;

const HOUR: u32 = 3_600;
const DAY: u32 = 24 * HOUR;

/// The highest `min-rate` that is granted, in notifications a second.
const FASTEST_RATE: f64 = 1.0;
const SLOWEST_RATE: f64 = 1.0 / DAY as f64;

/// A SIP event package: a kind of state that can be subscribed to.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Package {
    ElementState,
    ServiceState,
    GapOverlap,
}

/// What a subscription is about: a package, or the list of that package's subscribers.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Topic {
    pub package: Package,
    /// True for the list of subscribers, which RFC 3857 calls watcher information.
    pub is_watchers: bool,
}

/// The topic, duration and rates that a subscription has been granted.
#[derive(Debug, Clone, PartialEq)]
pub struct Terms {
    pub topic: Topic,
    /// The `Event` header for notifications.
    pub event: String,
    /// Zero ends the subscription after one notification.
    pub seconds: u32,
    /// Both rates are in notifications a second.
    pub min_rate: Option<f64>,
    pub max_rate: Option<f64>,
}

/// The SIP status code with which a request is refused.
pub type Refusal = u16;

impl Package {
    const ALL: [Self; 3] = [Self::ElementState, Self::ServiceState, Self::GapOverlap];

    pub fn name(self) -> String {
        format!("emergency-{self:?}")
    }
}

impl Topic {
    fn all() -> impl Iterator<Item = Self> {
        [false, true].into_iter().flat_map(|is_watchers| Package::ALL.map(|package| Self { package, is_watchers }))
    }

    /// The value of the `Allow-Events` header.
    pub fn names() -> String {
        Self::all().map(Self::name).collect::<Vec<_>>().join(", ")
    }

    fn name(self) -> String {
        self.package.name() + if self.is_watchers { ".winfo" } else { "" }
    }

    pub fn media_type(self) -> String {
        if self.is_watchers {
            "application/watcherinfo+xml".to_owned()
        } else {
            format!("Application/EmergencyCallData.{:?}+json", self.package)
        }
    }
}

/// An `Event` header's package and parameters.
pub fn split_event(header: &str) -> (&str, Vec<(&str, &str)>) {
    let mut parts = header.split(';').map(str::trim);
    let package = parts.next().unwrap_or_default();
    let pairs = parts.map(|part| part.split_once('=').unwrap_or((part, "")));
    (package, pairs.map(|(name, value)| (name.trim(), value.trim())).collect())
}

fn parameter<'a>(parameters: &[(&str, &'a str)], wanted: &str) -> Option<&'a str> {
    parameters.iter().find(|(name, _)| name.eq_ignore_ascii_case(wanted)).map(|&(_, value)| value)
}

/// The `min-rate` and `max-rate` parameters, brought within what this server offers.
fn read_rates(parameters: &[(&str, &str)]) -> Result<(Option<f64>, Option<f64>), Refusal> {
    let rate = |name: &str| {
        let read = |text: &str| text.parse().ok().filter(|rate: &f64| rate.is_finite() && *rate > 0.0).ok_or(400_u16);
        parameter(parameters, name).map(|text| read(text).map(|rate| rate.max(SLOWEST_RATE))).transpose()
    };
    let max_rate = rate("max-rate")?.map(|rate| rate.min(99.0));
    let min_rate = rate("min-rate")?.map(|rate| rate.min(FASTEST_RATE).min(max_rate.unwrap_or(FASTEST_RATE)));
    Ok((min_rate, max_rate))
}

impl Terms {
    /// Reads the values of a request's Event, Expires and Accept headers. `accept` is empty if there was none.
    pub fn read(event: &str, expires: Option<&str>, accept: &str) -> Result<Self, Refusal> {
        let (name, parameters) = split_event(event);
        let topic = Topic::all().find(|topic| topic.name().eq_ignore_ascii_case(name)).ok_or(489_u16)?;
        let mut ranges = accept.split(',').map(|range| range.split(';').next().unwrap_or_default().trim());
        let acceptable = ["", "*/*", "application/*", &topic.media_type()];
        if !ranges.any(|range| acceptable.iter().any(|it| it.eq_ignore_ascii_case(range))) {
            return Err(406);
        }
        let usual = if topic.package == Package::GapOverlap && !topic.is_watchers { DAY } else { HOUR };
        let seconds = expires.map_or(Ok(usual.into()), str::parse::<u64>).map_err(|_| 400_u16)?.min(DAY.into()) as u32;

        let (min_rate, max_rate) = read_rates(&parameters)?;
        let event = name.to_owned() + &parameter(&parameters, "id").map(|id| format!(";id={id}")).unwrap_or_default();
        Ok(Self { topic, event, seconds, min_rate, max_rate })
    }

    /// Takes new rates from the Event header of a 2xx response to a NOTIFY (RFC 6446 §9.3). A rate that the
    /// header leaves out is removed. A header for another package, or with an unreadable rate, changes nothing.
    pub fn update_rates(&mut self, event: &str) {
        let (name, parameters) = split_event(event);
        if self.topic.name().eq_ignore_ascii_case(name)
            && let Ok(rates) = read_rates(&parameters)
        {
            (self.min_rate, self.max_rate) = rates;
        }
    }

    /// The longest time between notifications. It is at most a day, since i3 has gaps repeated daily.
    pub fn heartbeat(&self) -> Duration {
        Duration::from_secs_f64(1.0 / self.min_rate.unwrap_or(SLOWEST_RATE))
    }

    /// The shortest time between notifications.
    pub fn pause(&self) -> Duration {
        self.max_rate.map_or(Duration::ZERO, |rate| Duration::from_secs_f64(1.0 / rate))
    }

    /// The `Subscription-State` header of an active subscription, with the rates that were granted.
    pub fn active(&self, left: Duration) -> String {
        let rates = [("min-rate", self.min_rate), ("max-rate", self.max_rate)].into_iter();
        // RFC 6446 allows ten decimals.
        let rates: String =
            rates.filter_map(|(name, rate)| Some(format!(";{name}={}", (rate? * 1e10).round() / 1e10))).collect();
        format!("active;expires={}{rates}", left.as_secs_f64().ceil())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn terms_have_defaults_and_bounds_and_what_cannot_be_met_is_refused() {
        let granted = |event, expires, accept| {
            Terms::read(event, expires, accept)
                .map(|it| format!("{} {}", it.event, it.active(Duration::from_secs(it.seconds.into()))))
        };
        let cases = [
            ("emergency-ElementState", None, "", Ok("emergency-ElementState active;expires=3600")),
            ("emergency-gapoverlap ; id=7", None, "*/*", Ok("emergency-gapoverlap;id=7 active;expires=86400")),
            (
                "emergency-ServiceState;min-rate=50",
                Some("99999999999"),
                "",
                Ok("emergency-ServiceState active;expires=86400;min-rate=1"),
            ),
            (
                "emergency-ServiceState;min-rate=0.5;max-rate=0.1",
                Some("60"),
                "text/plain, application/emergencycalldata.servicestate+json;q=1",
                Ok("emergency-ServiceState active;expires=60;min-rate=0.1;max-rate=0.1"),
            ),
            ("presence", None, "", Err(489)),
            ("emergency-ElementState", None, "application/pidf+xml", Err(406)),
            ("emergency-ElementState", Some("-1"), "", Err(400)),
            ("emergency-ElementState;max-rate=0", None, "", Err(400)),
            ("emergency-ElementState;min-rate=NaN", None, "", Err(400)),
        ];
        for (event, expires, accept, expected) in cases {
            assert_eq!(granted(event, expires, accept), expected.map(str::to_owned));
        }
        let slowest = Terms::read("emergency-GapOverlap;max-rate=1e-300", None, "").unwrap();
        assert_eq!([slowest.pause(), slowest.heartbeat()].map(|time| time.as_secs_f64().round()), [86_400.0; 2]);
    }
}
