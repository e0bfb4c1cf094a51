//! The national collections, each in its own columns with made-up rows.

use super::*;

#[test]
fn each_is_recognised_and_read_whole() {
    let cases = [
        (
            "nad",
            "Add_Number,AddNo_Full,St_PreDir,St_Name,St_PosTyp,StNam_Full,Unit,County,Inc_Muni,Post_City,State,Zip_Code,Plus_4,AddAuth,Longitude,Latitude,Lifecycle
             12,12,North,Elm,Street,North Elm Street,Apartment 4,Birch,Not stated,Alder,VT,05001,0042,Birch,-72.5,44.25,Active",
            "country=US|A1=VT|A2=Birch|RD=Elm|PRD=North|STS=Street|HNO=12|UNIT_PRETYPE=Apartment|UNIT_VALUE=4|PCN=Alder|PC=05001|PCE=0042",
        ),
        (
            "nad",
            "State,County,Inc_Muni,Zip_Code,Plus_4,StN_PreDir,StreetName,StN_PosTyp,StN_PosDir,Add_Number,AddAuth,Longitude,Latitude
             VT,Birch,Alder,05001,,,Elm,Street,West,12,Birch,-72.5,44.25",
            "country=US|A1=VT|A2=Birch|A3=Alder|RD=Elm|STS=Street|POD=West|HNO=12|PC=05001",
        ),
        (
            "openaddresses",
            "LON,LAT,NUMBER,STREET,UNIT,CITY,DISTRICT,REGION,POSTCODE,ID,HASH
             -72.5,44.25,12B,N Elm St,,Alder,Birch,VT,05001,7,9f",
            "country=US|A1=VT|A2=Birch|A3=Alder|RD=Elm|PRD=North|STS=Street|HNO=12|HNS=B|PC=05001",
        ),
        (
            "statcan-oda",
            "latitude,longitude,street_no,street,unit,city,postal_code,city_pcs,str_name_pcs,str_type_pcs,csdname,pruid
             62.4,-114.3,8,50 AVE,2,,,AL DER,50,AVE,Alder,61",
            "country=CA|A1=NT|A3=Alder|RD=50|STS=Avenue|HNO=8|UNIT=2",
        ),
        (
            "statcan-nar",
            "ADDR_GUID,APT_NO_LABEL,CIVIC_NO,CIVIC_NO_SUFFIX,OFFICIAL_STREET_NAME,OFFICIAL_STREET_TYPE,OFFICIAL_STREET_DIR,PROV_CODE,CSD_ENG_NAME,MAIL_MUN_NAME,MAIL_POSTAL_CODE,BG_X,BG_Y
             a1,3,40,,Principale,RUE,O,24,Aulne,AULNE,J0B 0A0,7630000.5,1250000.5",
            "country=CA|A1=QC|A3=Aulne|RD=Principale|STP=RUE|POD=Ouest|HNO=40|UNIT=3|PCN=AULNE|PC=J0B 0A0",
        ),
    ];
    for (schema, text, expected) in cases {
        let outcome = read_text(text);
        assert_eq!(outcome.summary.layers[0].schema, schema, "{}", outcome.summary);
        assert_eq!(spelled(&point(&outcome.whole()[0]).address), expected);
    }
}

#[test]
fn tiger_ranges_are_read_from_either_kind_of_file() {
    for ranges in ["LFROMHN,LTOHN,RFROMHN,RTOHN", "LFROMADD,LTOADD,RFROMADD,RTOADD"] {
        let text = format!(
            "TLID,FULLNAME,{ranges},ZIPL,ZIPR,WKT\n7,1st Ave SE,99,1,,,05001,,\"LINESTRING (-72 44,-72 44.1)\"\n"
        );
        let outcome = read_text(text);
        assert_eq!(outcome.summary.layers[0].schema, "tiger");
        let road = road(&outcome.records[0]);
        assert_eq!((road.street.street_line(), road.left.range.from), ("1st Avenue Southeast".into(), 99));
    }
}

#[test]
fn none_can_be_exported() {
    let refusal = gis::export(&mut [].into_iter(), &Folder::new().path("out.csv"), Some("tiger")).unwrap_err();
    assert!(refusal.to_string().contains("choose from nena-v3"));
}
