//! ALI extracts and MSAGs against the GIS data, on the command line and over HTTP.

use serde_json::{Value, json};

use crate::support::{Site, on_both_databases};

const TELEPHONE: &str = "8025550147";
const CUSTOMER: &str = "SUBSCRIBER OF RECORD";

/// Quince Road has legacy fields that differ from its postal form. Côte Street and North Elm Street have none.
fn with_county(site: Site) -> Site {
    let mut points = "NGUID,Country,A1,A2,A3,Add_Number,AddNum_Suf,St_PreDir,St_Name,St_PosTyp,LSt_Name,LSt_Typ,MSAGComm,ESN,Longitude,Latitude\n".to_owned();
    let quince = ",Quince,Road,OLD QUINCE,RD,ALDER TWP,041";
    let elm = "North,Elm,Street,,,,42";
    for (id, (number, street)) in
        [("1,", quince), ("3,", quince), ("3,1/2", quince), ("10,", elm), ("12,", elm), ("5,", ",Côte,Street,,,,42")]
            .iter()
            .enumerate()
    {
        points += &format!("p{id},US,VT,Birch County,Alder,{number},{street},-72.5,44.25\n");
    }
    let mut roads = "NGUID,Country_L,Country_R,A1_L,A1_R,A2_L,A2_R,A3_L,A3_R,St_PreDir,St_Name,St_PosTyp,LSt_Name,LSt_Typ,MSAGComm_L,MSAGComm_R,\
        ESN_L,ESN_R,FromAddr_L,ToAddr_L,Parity_L,FromAddr_R,ToAddr_R,Parity_R,WKT\n".to_owned();
    for (id, road) in [
        ",Quince,Road,OLD QUINCE,RD,ALDER TWP,ALDER TWP,41,41,1,99,O,0,0,Z",
        "North,Elm,Street,,,,,42,42,1,49,O,2,48,E",
        "North,Elm,Street,,,,,43,43,99,51,O,98,50,E",
        ",Côte,Street,,,,,42,42,1,9,B,0,0,Z",
    ]
    .iter()
    .enumerate()
    {
        roads += &format!(
            "r{id},US,US,VT,VT,Birch County,Birch County,Alder,Alder,{road},\"LINESTRING(-72.5 44.25,-72.5 44.26)\"\n"
        );
    }
    site.write("alder.csv", points);
    site.write("roads.csv", roads);
    site.succeed(&["import", "alder.csv", "roads.csv", "--force"]);
    site
}

/// Number, suffix, direction, street, community and ESN, and then the cause on points and on roads.
const ALI: [[&str; 8]; 15] = [
    ["1", "", "", "OLD QUINCE RD", "ALDER TWP", "00041", "", ""],
    ["0000000003", "1/2", "", "Old  Quince Rd", "ALDER TWP", "41", "", ""],
    ["10", "", "N", "ELM ST", "ALDER", "", "", ""],
    ["5", "", "", "CÔTE ST", "ALDER", "42", "", ""],
    // The postal form does not count where there are legacy fields.
    ["1", "", "", "QUINCE RD", "ALDER TWP", "41", "street", "street"],
    ["10", "", "N", "ELM STREET", "ALDER", "42", "street", "street"],
    ["12", "", "N", "ELM STREET", "ALDER", "42", "street", "street"],
    ["200", "", "N", "ELM STREET", "ALDER", "42", "street", "street"],
    ["1", "", "", "OLD QUINCE RD", "ALDER", "41", "community", "community"],
    ["1", "A", "", "OLD QUINCE RD", "ALDER TWP", "41", "range", ""],
    ["101", "", "", "OLD QUINCE RD", "ALDER TWP", "41", "range", "range"],
    ["2", "", "", "OLD QUINCE RD", "ALDER TWP", "41", "range", "parity"],
    ["12", "", "N", "ELM ST", "ALDER", "43", "esn", "esn"],
    ["3", "", "", "OLD QUINEC RD", "ALDER TWP", "41", "street", "street"],
    [TELEPHONE, "", "", "ELM ST", "ALDER", "42", "unreadable", "unreadable"],
];

fn ali_table() -> String {
    let row = |row: &[&str; 8]| format!("{TELEPHONE},{CUSTOMER},{}\n", row[..6].join(","));
    format!(
        "TN,Customer Name,House #,Suffix,Dir,Street Name,Community,ESN\n{}",
        ALI.iter().map(row).collect::<String>()
    )
}

fn ali_records() -> Vec<String> {
    let record = |[number, suffix, direction, street, community, esn, ..]: [&str; 8]| {
        let line = format!(
            "I{TELEPHONE}{number:10}{suffix:4}{direction:2}{street:66}{community:32}VT{:60}{CUSTOMER:38}{esn}",
            ""
        );
        format!("{line:511}*")
    };
    [format!("{:511}*", "UHL")].into_iter().chain(ALI.map(record)).chain([format!("{:511}*", "UTL")]).collect()
}

fn compare(site: &Site, content: impl AsRef<[u8]>, options: &[&str]) -> Value {
    site.write("legacy.txt", content);
    let outcome = site.run(&[&["compare", "legacy.txt", "--json"], options].concat());
    assert!(
        outcome.status < 2 && !outcome.stdout.contains(TELEPHONE) && !outcome.stdout.contains(CUSTOMER),
        "{outcome:?}"
    );
    let comparison: Value = serde_json::from_str(&outcome.stdout).unwrap();
    assert_eq!(outcome.status == 0, comparison["summary"]["meetsTarget"]);
    comparison
}

/// For each row under the header, its cause on points and on roads.
fn causes(comparison: &Value) -> Vec<[&str; 2]> {
    let of_row = |row: u64| {
        let failure = comparison["failures"].as_array().unwrap().iter().find(|failure| failure["row"] == row + 2);
        ["points", "roads"].map(|layer| match failure {
            Some(failure) if failure["unreadable"].is_string() => "unreadable",
            _ => failure.and_then(|failure| failure[layer]["cause"].as_str()).unwrap_or_default(),
        })
    };
    (0..comparison["summary"]["rows"].as_u64().unwrap()).map(of_row).collect()
}

fn windows_1252(text: &str) -> Vec<u8> {
    text.chars().map(|c| u8::try_from(c).unwrap()).collect()
}

#[test]
fn each_failing_row_has_its_cause_and_nearest_fit_and_fixes_are_ranked_by_what_they_gain() {
    let site = with_county(Site::sqlite());
    let comparison = compare(&site, ali_table(), &[]);
    assert_eq!(causes(&comparison), ALI.map(|row| [row[6], row[7]]));
    let summary = ["rows", "matchedPoints", "matchedRoads", "pointsPercent"].map(|name| &comparison["summary"][name]);
    assert_eq!(json!(summary), json!([15, 4, 5, 26.6]));
    let nearest = |place: usize, layer: &str| comparison["failures"][place][layer]["nearest"]["address"].as_str();
    assert_eq!(nearest(0, "points"), None);
    assert_eq!(nearest(1, "roads"), Some("2-48 even N ELM ST, ALDER, ESN 42"));
    assert_eq!(nearest(6, "points"), Some("3 1/2 OLD QUINCE RD, ALDER TWP, ESN 41"));
    assert_eq!(nearest(9, "roads"), Some("1-99 odd OLD QUINCE RD, ALDER TWP, ESN 41"));
    let fix = |place: usize| {
        json!(["action", "rows", "points", "roads", "stillFailing"].map(|name| &comparison["fixes"][place][name]))
    };
    assert_eq!(fix(0), json!(["Add the missing points on OLD QUINCE RD, ALDER TWP", 3, 3, 0, 0]));
    assert_eq!(
        fix(1),
        json!(["Make the street agree in ALDER: N ELM STREET in the file, N ELM ST in the GIS", 2, 2, 2, 1])
    );

    let mended = compare(&site, ali_table().replace("ELM STREET", "ELM ST"), &[]);
    assert_eq!(json!([mended["summary"]["matchedPoints"], mended["summary"]["matchedRoads"]]), json!([4 + 2, 5 + 2]));
}

#[test]
fn every_form_of_an_extract_gives_the_same_answer() {
    let (site, lines) = (with_county(Site::sqlite()), ali_records());
    let padded_by_bytes = lines.join("\n").replace("CÔTE ST ", "CÔTE ST");
    let forms = [
        lines.join("\r\n").into_bytes(),
        padded_by_bytes.into_bytes(),
        windows_1252(&lines.join("\r")),
        windows_1252(&lines.concat()),
        lines.iter().map(|line| line.trim_end_matches(['*', ' ']).to_owned() + "\n").collect::<String>().into_bytes(),
        format!("\u{feff}{}\n\u{1a}", lines.join("\n")).encode_utf16().flat_map(u16::to_le_bytes).collect(),
        windows_1252(&ali_table().replace(',', ";")),
        ali_table().to_lowercase().replace(",41\n", ",41.0\n").replace("1/2", "0.5").into_bytes(),
    ];
    for (place, form) in forms.iter().enumerate() {
        assert_eq!(causes(&compare(&site, form, &[])), ALI.map(|row| [row[6], row[7]]), "form {place}");
    }
}

#[test]
fn a_number_that_a_spreadsheet_has_mangled_is_unreadable_and_not_a_smaller_one() {
    let table = "House Number,Street Name,Community\n1.200,N ELM ST,ALDER\n1.2E+03,N ELM ST,ALDER\n1,N ELM ST,ALDER\n";
    let summary = &compare(&with_county(Site::sqlite()), table.as_bytes(), &[])["summary"];
    assert_eq!([&summary["rows"], &summary["unreadable"]], [3, 2], "{summary}");
}

#[test]
fn an_msag_range_must_be_covered_whole_and_roads_decide_its_target() {
    let site = with_county(Site::sqlite());
    let rows = [
        (["0", "49", "B", "N", "ELM", "ST", "ALDER", "42"], ["", ""]),
        (["51", "99", "O", "N", "ELM", "ST", "ALDER", "43"], ["range", ""]),
        (["1", "99", "B", "N", "ELM", "ST", "ALDER", "42"], ["", "esn"]),
        (["50", "100", "E", "N", "ELM", "ST", "ALDER", "43"], ["range", "range"]),
        (["1", "99", "B", "", "OLD QUINCE", "RD", "ALDER TWP", "41"], ["", "parity"]),
        (["2", "98", "E", "", "OLD QUINCE", "RD", "ALDER TWP", "41"], ["parity", "parity"]),
        (["1", "9", "B", "", "COTE", "ST", "ALDRE", "42"], ["community", "community"]),
        (["", "", "B", "", "DEFAULT", "", "ALDER", "42"], ["unreadable", "unreadable"]),
    ];
    let table = |count| {
        let lines: String = rows[..count].iter().map(|(row, _)| row.join(",") + ",Legacy\n").collect();
        format!("LOW_HOUSE_NUMBER,High,O/E,Pre Dir,Street,Suffix,Community,ESN,TYPE\n{lines}")
    };
    let record = |[low, high, parity, direction, street, kind, community, esn]: [&str; 8]| {
        format!("{direction:2}{street:60}{kind:6}{low:>10}{high:>10}{community:32}VT{parity}{esn:77}\n")
    };
    let fixed_width = format!("UHL\n{}", rows.map(|(row, _)| record(row)).concat());
    for file in [table(rows.len()), fixed_width.clone()] {
        assert_eq!(causes(&compare(&site, file, &[])), rows.map(|(_, causes)| causes));
    }
    assert_eq!(compare(&site, table(2), &[])["summary"]["meetsTarget"], true);
    assert_eq!(compare(&site, fixed_width.replace("VT", "NH"), &[])["summary"]["matchedRoads"], 0);
}

#[test]
fn a_layout_is_data_and_one_that_does_not_fit_is_refused_without_quoting_the_file() {
    let site = with_county(Site::sqlite());
    let expected = ALI.map(|row| [row[6], row[7]]);
    let moved_esn = ali_records()
        .iter()
        .map(|line| line.chars().take(219).chain(line.chars().skip(225)).collect::<String>() + "\n")
        .collect::<String>();
    assert_eq!(causes(&compare(&site, &moved_esn, &["--column", "220-224=ESN"])), expected);
    site.write("own.toml", site.succeed(&["compare", "--print-layout", "ali"]).replace("226-230", "220-224"));
    assert_eq!(causes(&compare(&site, &moved_esn, &["--layout", "own.toml"])), expected);
    assert_eq!(
        causes(&compare(&site, ali_table().replace("Community", "Place"), &["--column", "place=community"])),
        expected
    );

    let shifted: String = ali_records().iter().map(|line| format!("X{line}\n")).collect();
    let headless = ali_table().split_once('\n').unwrap().1.to_owned();
    site.write("private.toml", "[positions]\ncustomer = '188-219'");
    for (content, options, words) in [
        (shifted.as_str(), &[][..], "no built-in layout fits"),
        (&shifted, &["--layout", "ali"], "does not fit: in line"),
        (&moved_esn, &["--layout", "ali", "--column", "10-21=low"], "overlap"),
        (&moved_esn, &["--layout", "private.toml"], "unknown variant `customer`"),
        (&headless, &[], "no column was found for number"),
        ("House Number,Street,Community,Suffix\n1,ELM,ALDER,A\n", &[], "say which"),
        ("House Number,Street,Street,Community\n1,ELM,OAK,ALDER\n", &[], "two columns are named"),
        ("Number,Low,High,Street,Community\n1,1,9,ELM,ALDER\n", &[], "both a house number and a range"),
        ("", &[], "empty"),
        (&moved_esn, &["--dataset", "nowhere"], "no dataset"),
        (&moved_esn, &["--output", "bad.txt"], "replace the file itself"),
    ] {
        site.write("bad.txt", content);
        let outcome = site.fail(&[&["compare", "bad.txt"], options].concat(), words);
        assert!(!outcome.stderr.contains(TELEPHONE) && !outcome.stderr.contains(CUSTOMER), "{outcome:?}");
    }
}

#[test]
fn damaged_files_get_an_answer_or_an_error() {
    let (site, mut random) = (with_county(Site::sqlite()), fastrand::Rng::with_seed(3));
    let server = site.serve("");
    for round in 0..200 {
        let mut bytes = if round % 2 == 0 { ali_table() } else { ali_records().join("\n") }.into_bytes();
        for _ in 0..random.usize(1..60) {
            let at = random.usize(..bytes.len());
            bytes.splice(
                at..=at,
                ["é", "0", "\n", ",", "\"", "", "½", "-"][random.usize(..8)]
                    .bytes()
                    .chain((round % 9 == 0).then(|| random.u8(..))),
            );
        }
        let reply = server.call("POST", "/v1/compare").body("application/octet-stream", bytes).send();
        assert!([200, 400].contains(&reply.status), "round {round}: {}", reply.text);
    }
}

on_both_databases! {
    fn the_route_answers_as_the_command_does_and_keeps_nothing(site) {
        let site = with_county(site);
        // With no temporary folder, an upload that touched the disk would fail.
        let mut command = site.command(&["serve", "--listen", "127.0.0.1:0"]);
        command.envs([("LVF_LOG", "debug"), ("LVF_LOG_ADDRESSES", "true"), ("LVF_LOG_REQUESTS", "true")]);
        command.envs([("LVF_COMPARE_ROWS", "16"), ("LVF_COMPARE_UPLOAD_MEBIBYTES", "1")]);
        command.envs(cfg!(target_os = "linux").then(|| ("TMPDIR", site.path("missing"))));
        let server = crate::support::Server::spawn(command);
        let send = |query: &str, body: &str| server.call("POST", &format!("/v1/compare?{query}")).body("text/csv", body).send();
        let table = ali_table().replace("QUINCE RD,ALDER TWP,41\n", "QUINCE RD,=ALDER,41\n") + ",,=1,,,ELM,ALDER,\n";
        assert_eq!(send("dataset=alder", &table).json, compare(&site, &table, &["--output", "failing.csv"]));
        let csv = send("format=csv", &table).text;
        assert_eq!(csv.trim_start_matches('\u{feff}'), &std::fs::read_to_string(site.path("failing.csv")).unwrap()[3..]);
        assert!(csv.contains("\r\n10,\"1 OLD QUINCE RD, ALDER\",,community,") && !csv.contains(TELEPHONE), "{csv}");
        assert_eq!(send("limit=2", &table).json["failures"].as_array().unwrap().len(), 2);

        send("", &(table.clone() + ",,1,,,ELM,ALDER,\n")).assert_problem(413, "more than 16 rows");
        send("dataset=nowhere", &table).assert_problem(404, "no dataset");
        send("column=TN=telephone", &table).assert_problem(400, "unknown variant");
        send("layout=own.toml", &table).assert_problem(400, "choose ali or msag");
        let mut socket = crate::support::Socket::open(&server);
        socket.send("POST /v1/compare HTTP/1.1\r\nHost: localhost\r\nContent-Length: 1048577\r\n\r\n");
        server.wait_for_log("/v1/compare");
        crate::support::eventually("both limits are logged", || server.log().matches("\"status\":413").count() == 2);
        assert!(!server.log().contains(TELEPHONE) && !server.log().contains(CUSTOMER) && !server.log().contains("QUINCE"));
    }
}

#[test]
fn the_summary_for_people_gives_both_rates_and_the_best_fix() {
    let site = Site::sqlite();
    site.write("ali.csv", "Number,Street,Community\n12,MAPLE ST,FERNHOLLOW\n14,MAPEL ST,FERNHOLLOW\n18,MAPLE ST,FERNHOLLOW\n4,DEPOT LN,FERNHOLLOW\n");
    let outcome = site.run(&["compare", "ali.csv", "--demo"]);
    for words in [
        "Address points: 25.0%",
        "Road centrelines: 50.0%",
        "below the 98%",
        "MAPEL ST in the file, MAPLE ST in the GIS",
    ] {
        assert!(outcome.status == 1 && outcome.stdout.contains(words), "{words}: {outcome:?}");
    }
    site.fail(&["compare", "ali.csv"], "no points or roads");
}

#[test]
fn a_deleted_record_is_left_out_and_an_unknown_function_code_is_unreadable() {
    let site = with_county(Site::sqlite());
    let (matching, failing) = (&ali_records()[1], &ali_records()[5]);
    let coded = |code: char, record: &String| format!("{code}{}\n", &record[1..]);
    let mut file: String = "ICUMP".chars().map(|code| coded(code, matching)).collect();
    file += &coded('D', failing);
    let result = compare(&site, &file, &[]);
    assert_eq!(json!([result["summary"]["rows"], result["summary"]["meetsTarget"]]), json!([5, true]));
    assert!(result["notes"].to_string().contains("is D, left out: 1"), "{result}");
    let result = compare(&site, file + &coded('X', matching), &[]);
    assert!(result["failures"][0]["unreadable"].as_str().unwrap().contains("function code"), "{result}");
}

#[test]
fn a_table_is_recognised_as_an_import_or_a_list_is() {
    let site = with_county(Site::sqlite());
    for table in [
        "HSE_NO,ROAD,SFX,TOWN\n1,OLD QUINCE,RD,ALDER TWP\n",
        "Service Address,Svc City,FOC\n10 N ELM ST,ALDER,I\n9 BAY RD,ALDER,D\n",
        "REGION,FROM_ADDR,TO_ADDR,ROAD,TOWN\nSE,1,9,COTE ST,ALDER\n",
    ] {
        let summary = &compare(&site, table, &[])["summary"];
        assert_eq!(json!([summary["rows"], summary["matchedRoads"]]), json!([1, 1]), "{table}");
    }
}

#[test]
fn a_gap_is_no_parity_fault_and_a_fix_gains_only_the_rows_that_need_nothing_else() {
    let site = with_county(Site::sqlite());
    site.write(
        "short.csv",
        "St_Name,A1_L,A1_R,A3_L,A3_R,FromAddr_L,ToAddr_L,FromAddr_R,ToAddr_R,WKT\n\
         Short,VT,VT,Alder,Alder,1,99,2,48,\"LINESTRING(-72 44,-72 44.1)\"\n",
    );
    site.succeed(&["import", "short.csv", "--force"]);
    for (row, cause, gained) in [
        ("2,60,E,SHORT,ALDER", "range", 1),
        ("1,99,B,OLD QUINCE RD,ALDER TWP", "parity", 1),
        ("1,199,B,OLD QUINCE RD,ALDER TWP", "range", 0),
    ] {
        let result = compare(&site, format!("Low,High,O/E,Street,Community\n{row}\n"), &[]);
        let on_roads: u64 = result["fixes"].as_array().unwrap().iter().map(|fix| fix["roads"].as_u64().unwrap()).sum();
        assert_eq!(json!([result["failures"][0]["roads"]["cause"], on_roads]), json!([cause, gained]), "{row}");
    }
}
