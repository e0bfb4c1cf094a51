// A made-up county as three GeoJSON layers, in NENA's schema.

/**
 * @typedef {Record<string, string | number | null>} Properties
 * @typedef {{type: "Feature", properties: Properties, geometry: {type: string, coordinates: unknown}}} Feature
 * @typedef {{name: string, features: Feature[]}} Layer
 */

const STREETS = ["Alder", "Elm", "Côte", "O'Birch", "Quince", "Rowan", "Sloe"];
export const STREET_TYPES = ["Road", "Lane", "Avenue"];
const HOUSES_PER_STREET = 331;

/** @type {(layer: string, id: number) => Properties} */
const identity = (layer, id) => ({
  NGUID: `urn:emergency:uid:gis:${layer}:${id}:birch.example`,
  DiscrpAgID: "birch.example",
  DateUpdate: "2030-01-02T03:04:05Z",
});

/** @type {(street: number) => Properties} */
const streetName = (street) => ({ St_Name: STREETS[street] ?? null, St_PosTyp: STREET_TYPES[street % 3] ?? null });

/** @type {(street: number, along: number) => number[]} */
const position = (street, along) => [(-725000 + along) / 1e4, (4425 + street) / 1e2];

/** @type {(properties: Properties, type: string, coordinates: unknown) => Feature} */
const feature = (properties, type, coordinates) => ({ type: "Feature", properties, geometry: { type, coordinates } });

const place = { Country: "US", A1: "VT", A2: "Birch County", A3: "Ashby" };
const bothSides = Object.fromEntries(
  Object.entries(place).flatMap(([name, value]) => ["L", "R"].map((side) => [`${name}_${side}`, value])),
);

const points = STREETS.flatMap((_, street) =>
  Array.from({ length: HOUSES_PER_STREET }, (_, index) => {
    const house = { Add_Number: index + 1, AddNum_Suf: index % 50 === 0 ? "A" : null, Post_Code: "05001" };
    const properties = { ...identity("SSAP", street * 1000 + index), ...place, ...house, ...streetName(street) };
    return feature(properties, "Point", position(street, index));
  }),
);

const roads = STREETS.map((_, street) => {
  const ranges = { FromAddr_L: 1, ToAddr_L: 399, FromAddr_R: 2, ToAddr_R: 398 };
  const properties = { ...identity("RCL", street), ...bothSides, ...ranges, ...streetName(street) };
  return feature(properties, "LineString", [position(street, 0), position(street, 400)]);
});

// Clockwise, as Esri's JSON has an outer ring, so that the two forms list the same corners in the same order.
const ring = [position(-1, -10), position(8, -10), position(8, 410), position(-1, 410), position(-1, -10)];
const psap = { ...identity("Psap", 1), ServiceURN: "urn:service:sos", ServiceURI: "sip:sos@birch.example" };

/** @type {Layer[]} */
export const LAYERS = [
  { name: "SiteStructureAddressPoint", features: points },
  { name: "RoadCenterLine", features: roads },
  { name: "PsapPolygon", features: [feature(psap, "Polygon", [ring])] },
];
