//! Coordinate systems against PROJ. `systems/generate.py` says where the files come from.

use std::collections::BTreeMap;
use std::fs;
use std::path::PathBuf;

use isocover_geodata::ellipsoid::distance;
use isocover_geodata::rasters::{self, Request};
use isocover_geodata::{Crs, Files};

/// PROJ picks datum shifts by place, so the two may differ by some hundred metres.
const KILOMETRES: f64 = 1.0;

fn path(name: &str) -> PathBuf {
    [env!("CARGO_MANIFEST_DIR"), "tests", "systems", name].iter().collect()
}

/// For each code, a point in that system and in degrees.
fn places() -> BTreeMap<String, [[f64; 2]; 2]> {
    let rows = csv::Reader::from_path(path("places.csv")).unwrap().into_deserialize();
    rows.map(Result::unwrap)
        .map(|(code, _, x, y, lon, lat): (String, String, f64, f64, f64, f64)| {
            (code, [[x, y], [lon, lat]])
        })
        .collect()
}

#[track_caller]
fn assert_places(crs: &Crs, [point, degrees]: [[f64; 2]; 2], code: &str) {
    let gap = distance(crs.to_degrees(point), degrees);
    assert!(gap < KILOMETRES, "{code} is {gap} km off as {}", crs.text);
    let back = distance(crs.to_degrees(crs.at_degrees(degrees)), degrees);
    assert!(back < 0.01, "{code} comes back {back} km off");
}

#[test]
fn every_code_lands_where_proj_puts_it() {
    let places = places();
    assert_eq!(places.len(), 612);
    for (code, place) in places {
        assert_places(&Crs::parse(&code).unwrap().near(place[0]), place, &code);
    }
}

#[test]
fn each_dialect_of_wkt_lands_there_too() {
    let (places, texts) = (places(), fs::read(path("texts.json")).unwrap());
    let texts: BTreeMap<String, Vec<String>> = serde_json::from_slice(&texts).unwrap();
    for (code, dialects) in texts {
        let place = places[&code];
        for text in dialects {
            assert_places(&Crs::parse(&text).unwrap().near(place[0]), place, &code);
        }
    }
}

#[test]
fn geotiff_keys_and_cf_attributes_land_there_too() {
    let (files, mut count) = (Files::beside(&path("places.csv")), 0);
    for (code, [_, degrees]) in places() {
        let names = ["tif", "nc"].map(|ending| format!("{code}.{ending}"));
        for name in names.iter().filter(|name| path(name).exists()) {
            let raster = rasters::open(&files.open(name).unwrap(), &Request::default());
            let raster = raster.unwrap_or_else(|cause| panic!("{name}: {cause}"));
            let first = [raster.axes[0][0], raster.axes[1][0]];
            assert_places(&raster.crs.unwrap(), [first, degrees], name);
            count += 1;
        }
    }
    assert!(count > 40, "{count}");
}

#[test]
fn an_unknown_datum_says_how_far_off_it_may_be() {
    let warning = |terms: &str| Crs::parse(terms).unwrap().warning();
    assert!(warning("+proj=utm +zone=32 +ellps=bessel").unwrap().contains("2.5 km"));
    assert_eq!(warning("+proj=utm +zone=32 +ellps=bessel +towgs84=598,74,418"), None);
    assert_eq!(["21781", "27572", "4807"].map(warning), [None, None, None]);
}
