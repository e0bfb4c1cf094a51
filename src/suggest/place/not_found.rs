//! The reasons why a line that is worded as an intersection or block locates nothing.

/// Why no intersection or block was found. Its text is the answer's message.
#[derive(Debug, thiserror::Error)]
pub enum PlaceNotFound {
    #[error("No street was found for the {block} of \"{typed}\".")]
    UnknownBlockStreet { block: String, typed: String },
    #[error("{street} has no numbers from {low} to {high}.")]
    EmptyBlock { street: String, low: u32, high: u32 },
    #[error("The search for {first} & {second} was cut short. Give the town.")]
    SearchCutShort { first: String, second: String },
    #[error("{first} & {second} cannot be placed, because no centerline is loaded for {lacking}.")]
    NoCentreline { first: String, second: String, lacking: String },
    #[error("The centerlines of {first} and {second} do not meet.")]
    StreetsDoNotMeet { first: String, second: String },
    #[error("{known} is on record, but the cross street \"{unknown}\" was not found.")]
    UnknownCrossStreet { known: String, unknown: String },
}
