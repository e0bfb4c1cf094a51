//! Parses and validates the URL of an ArcGIS feature service, or of one of its layers.

use std::fmt;
use std::net::IpAddr;

use percent_encoding::percent_decode_str;
use reqwest::Url;

use super::Error;

/// A map service's layers take the same queries.
const KINDS: [&str; 2] = ["FeatureServer", "MapServer"];

/// A validated service URL. It holds no secret, so it may be printed and stored.
#[derive(Debug, Clone)]
pub(crate) struct ServiceUrl {
    /// Up to and including `FeatureServer`.
    pub(super) service: Url,
    pub(super) layer: Option<u32>,
}

impl ServiceUrl {
    /// `None` for an argument that is no URL, and so names a file. An error never repeats the URL, which may hold a token.
    pub fn parse(argument: &str) -> Option<Result<Self, Error>> {
        let (scheme, _) = argument.split_once("://")?;
        ["http", "https"].contains(&scheme.to_ascii_lowercase().as_str()).then(|| Self::from_url(argument))
    }

    fn from_url(text: &str) -> Result<Self, Error> {
        let mut service = Url::parse(text).map_err(|_| Error::Url("cannot be read"))?;
        let has_token = service.query_pairs().any(|(name, _)| name.eq_ignore_ascii_case("token"));
        if has_token || !service.username().is_empty() || service.password().is_some() {
            return Err(Error::Url("must not hold a token or password; put a token in the variable ARCGIS_TOKEN"));
        }
        // A browser's address bar often ends in `?f=pjson`, which asks for nothing that matters here.
        if service.query_pairs().any(|(name, _)| name != "f") {
            return Err(Error::Url("must not have parameters, since each layer is read whole"));
        }
        let path = service.path().trim_end_matches('/').to_owned();
        let numbered = path.rsplit_once('/').and_then(|(before, last)| Some((before, Some(last.parse().ok()?))));
        let (path, layer) = numbered.unwrap_or((&path, None));
        let kind = path.rsplit('/').next().unwrap_or_default();
        if !KINDS.iter().any(|known| known.eq_ignore_ascii_case(kind)) {
            return Err(Error::Url(
                "must end in /FeatureServer, or in a layer's number as in /FeatureServer/0; download any other file first",
            ));
        }
        service.set_path(path);
        service.set_query(None);
        service.set_fragment(None);
        Ok(Self { service, layer })
    }

    /// The part of the path before `FeatureServer`.
    pub fn service_name(&self) -> String {
        percent_decode_str(self.service.path().rsplit('/').nth(1).unwrap_or_default()).decode_utf8_lossy().into_owned()
    }

    /// Whether no one on the network could read a token that is sent to it.
    pub(super) fn is_private(&self) -> bool {
        let host = self.service.host_str().unwrap_or_default().trim_matches(['[', ']']);
        self.service.scheme() == "https" || host == "localhost" || host.parse().is_ok_and(|ip: IpAddr| ip.is_loopback())
    }
}

/// The URL with one more segment in its path.
pub(super) fn below(url: &Url, segment: impl fmt::Display) -> Url {
    let mut below = url.clone();
    below.set_path(&format!("{}/{segment}", url.path()));
    below
}

impl fmt::Display for ServiceUrl {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.layer {
            Some(layer) => write!(formatter, "{}/{layer}", self.service),
            None => write!(formatter, "{}", self.service),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(text: &str) -> Result<ServiceUrl, Error> {
        ServiceUrl::parse(text).unwrap()
    }

    #[test]
    fn a_url_is_read_as_a_browser_shows_it() {
        let url = parse("HTTPS://gis.example/rest/services/Birch%20County/FeatureServer/3/?f=pjson#top").unwrap();
        assert_eq!(url.to_string(), "https://gis.example/rest/services/Birch%20County/FeatureServer/3");
        assert_eq!((url.service_name().as_str(), url.layer), ("Birch County", Some(3)));
        assert!(ServiceUrl::parse("county.gpkg").is_none() && ServiceUrl::parse("C://gis/county.gpkg").is_none());
    }

    #[test]
    fn a_refusal_does_not_repeat_the_url() {
        for rest in
            ["FeatureServer?Token=secret", "FeatureServer/0?where=secret", "FeatureServer/0/secret", "secret.zip"]
        {
            assert!(!parse(&format!("https://gis.example/{rest}")).unwrap_err().to_string().contains("secret"));
        }
        assert!(!parse("https://pat:secret@gis.example/FeatureServer").unwrap_err().to_string().contains("secret"));
    }

    #[test]
    fn plain_http_is_private_only_on_this_machine() {
        let origins =
            ["https://gis.example", "http://127.0.0.1:8", "http://[::1]", "http://gis.example", "http://127.example"];
        let are_private = origins.map(|origin| parse(&format!("{origin}/a/FeatureServer")).unwrap().is_private());
        assert_eq!(are_private, [true, true, true, false, false]);
    }
}
