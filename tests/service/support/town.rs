//! A one-street town as a CSV file, for tests that need data they can change.

use serde_json::{Value, json};

use super::Site;

pub const AGENCY: &str = "alder.example";

pub fn nguid(number: u32) -> String {
    format!("urn:emergency:uid:gis:SSAP:{number}:{AGENCY}")
}

pub fn path(number: u32) -> String {
    format!("/v1/records/{}", nguid(number))
}

/// A house at each of these numbers on a street of Alder.
pub fn csv(street: &str, numbers: impl IntoIterator<Item = u32>) -> String {
    let row =
        |number| format!("{},{AGENCY},US,VT,Birch County,Alder,{number},{street},Road,-72.5,44.25\n", nguid(number));
    let rows: String = numbers.into_iter().map(row).collect();
    format!("NGUID,DiscrpAgID,Country,A1,A2,A3,Add_Number,St_Name,St_PosTyp,Longitude,Latitude\n{rows}")
}

/// The body that creates one more house.
pub fn house(number: u32, street: &str) -> Value {
    let address = json!({"country": "US", "A1": "VT", "A2": "Birch County", "A3": "Alder", "HNO": number.to_string(), "RD": street, "STS": "Road"});
    json!({"address": address, "location": {"latitude": 44.25, "longitude": -72.5}})
}

impl Site {
    /// Makes these houses the dataset `alder`, and returns what the import printed.
    #[track_caller]
    pub fn import_alder(&self, street: &str, numbers: impl IntoIterator<Item = u32>) -> String {
        self.write("alder.csv", csv(street, numbers));
        self.succeed(&["import", "alder.csv"])
    }

    /// A key that may edit Alder.
    pub fn alder_key(&self) -> String {
        self.key("clerk", "write", Some(AGENCY))
    }
}
