//! Pixels, classes, burned features, and the formats of `rasters/generate.py`.

use std::fs;

use crate::formats::solved;
use crate::study::{Study, assert_has, assert_near, number};

const FIELD: &str = "20 + 10*(lon - 10) + 30*(lat - 54.3)";
const SEA: &str = "region: {rectangle: {x: [10.2, 10.4], y: [54.45, 54.55]}, crs: 4326}\nmethod: evaluate\ncenters: [[10.25, 54.5]]\n";
/// The middles of two pixels on the diagonal of `albers.tif`, which PROJ puts this many kilometres apart.
const DIAGONAL: &str = "region: {points: [[-112.64109593266292, 36.851557525740176]], crs: 4326}\nmethod: evaluate\ncenters: [[-113.10183320928087, 37.10385095982402]]\n";
const DIAGONAL_KM: f64 = 49.666_964;
/// Strips of the classes 11, 41 and 11, each two pixels wide.
const STRIPS: &str = "ncols 6\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 1\nnodata_value -1\n11 11 41 41 11 11\n11 11 41 41 11 11\n";
const ALONG: &str = "region: {points: [[6, 1]]}\nmethod: evaluate\ncenters: [[0, 1]]\n";

fn study(experiment: String) -> Study {
    let study = Study::with_files("tests/pipeline/rasters/files");
    study.write("a.yaml", experiment).write("strips.asc", STRIPS);
    study
}

#[track_caller]
fn assert_radius(study: &Study, truth: f64) {
    let case = solved(study);
    assert_near(number(&case, "radius"), truth, number(&case, "radius_error") + 1e-6 * truth);
}

fn strips(keys: &str) -> Study {
    study(format!("{ALONG}speed: v\ngrids: {{v: {{file: strips.asc, {keys}}}}}"))
}

#[test]
fn classes_come_from_a_mapping_or_a_table_however_that_is_saved() {
    assert_radius(&strips("classes: {11: 2, 41: 1/2, 52: 9}"), 6.0);
    for table in [
        "code,name,kmh\n11,field,2\n41,wood,0.5\n",
        "Speeds\n\nKMH (km/h);Code\n2;11,0\n0,5;041\n\n",
    ] {
        let study = strips("classes: {file: speeds.csv, code: code, value: kmh}");
        assert_radius(study.write("speeds.csv", table), 6.0);
        assert_radius(study.write("speeds.csv", "code,kmh\n11,4\n41,1"), 3.0);
    }
    strips("classes: {11: 2}").refused(&["strips.asc", "the code 41", "`classes`"]);
    strips("classes: {11: 2, 41: 1, 11.0: 3}").refused(&["`11.0` has two values"]);
    strips("classes: {file: strips.asc, code: a, value: b}").refused(&["the columns `a` and `b`"]);
}

#[test]
fn between_and_fill_decide_what_holds_off_the_samples() {
    assert_radius(&strips("between: pixels"), 4.0 / 11.0 + 2.0 / 41.0);
    assert_radius(&strips("nodata: 41, fill: 1"), 4.0 / 11.0 + 2.0);
    assert_has(&strips("between: linear").expect(1, "run a.yaml").stderr, &["outside grid `v`"]);
    let study = strips("between: linear");
    study.replace("a.yaml", "speed: v", "speed: if(v == 11, 1, 2)");
    study.refused(&["`v` is linear", "`between: pixels`"]);
}

#[test]
fn a_raster_may_be_one_pixel_wide() {
    let row = "ncols 3\nnrows 1\nxllcorner 0\nyllcorner 0\ncellsize 2\n1 4 2\n";
    assert_radius(strips("").write("strips.asc", row), 3.5);
}

#[test]
fn where_follows_the_edges_of_pixels() {
    let study = study("grids: {v: {file: strips.asc}}\nregion: {where: v == 41}\nspeed: 1\nmethod: evaluate\ncenters: [[2, 0]]".into());
    assert_near(number(&solved(&study), "radius"), 8_f64.sqrt(), 1e-12);
}

#[test]
fn a_line_fills_what_it_touches_an_area_the_middles_and_the_largest_counts() {
    let burned = |features: &str, keys: &str| {
        let study = study(format!(
            "{ALONG}speed: road\ngrids: {{v: {{file: strips.asc}}, road: {{file: road.csv, like: v, {keys}}}}}"
        ));
        study.write("road.csv", format!("wkt,kmh\n{features}"));
        study
    };
    let line = "\"LINESTRING (0.9 0.2, 2.1 0.3)\"";
    assert_radius(&burned(&format!("{line},3"), "variable: kmh, fill: 1"), 1.0 + 3.0);
    assert_radius(&burned(&format!("{line},3"), "fill: 0.5"), 3.0 + 6.0);
    let area = "\"POLYGON ((1.4 -1, 4.4 -1, 4.4 3, 1.4 3, 1.4 -1))\"";
    assert_radius(
        &burned(&format!("{line},3\n{area},2"), "variable: KMH, fill: 1"),
        1.0 + 0.5 + 2.0,
    );
    assert_radius(
        &burned(&format!("{line},Track"), "variable: kmh, classes: {track: 6}, fill: 1"),
        0.5 + 3.0,
    );
    burned(&format!("{line},3\n{area},"), "variable: kmh").refused(&["feature 2 has no `kmh`"]);
    burned(&format!("{line},50 mph"), "variable: kmh").refused(&["`50 mph`", "no plain number"]);
    burned(&format!("{line},3"), "variable: kph").refused(&["did you mean `kmh`"]);
    burned("\"POINT (70 70)\",3", "fill: 1").refused(&["none of its features lies on the pixels"]);
}

#[test]
fn features_burn_alike_on_either_side_of_the_seam() {
    let speed_at = |west: i32, columns: usize, wkt: &str, lon: f64| {
        let study = study(format!(
            "region: {{points: [[{}, 0.5]], crs: 4326}}\nmethod: evaluate\ncenters: [[{lon}, 0.5]]\nspeed: road\n\
             grids: {{v: {{file: v.asc, crs: 4326}}, road: {{file: road.csv, crs: 4326, like: v, variable: kmh, fill: 1}}}}",
            lon + 1.0
        ));
        let row = "1 ".repeat(columns) + "\n";
        let header =
            format!("ncols {columns}\nnrows 4\nxllcorner {west}\nyllcorner -2\ncellsize 1\n");
        let here = format!("\"POINT ({lon} -1.5)\",1");
        study.write("v.asc", header + &row.repeat(4));
        study.write("road.csv", format!("wkt,kmh\n{here}\n\"{wkt}\",10"));
        (111.3 / number(&solved(&study), "radius")).round()
    };
    assert_eq!(speed_at(0, 360, "LINESTRING (-70 0.5, -60 0.5)", -65.0), 10.0);
    assert_eq!(speed_at(0, 360, "LINESTRING (-5 0.5, 5 0.5)", -3.0), 10.0);
    assert_eq!(speed_at(-180, 360, "LINESTRING (175 0.5, -175 0.5)", -178.0), 10.0);
    assert_eq!(speed_at(-180, 360, "LINESTRING (175 0.5, -175 0.5)", 9.0), 1.0);
    let band =
        |west, east| format!("POLYGON (({west} -9, {east} -9, {east} 9, {west} 9, {west} -9))");
    assert_eq!(speed_at(8, 4, &band(-175, -165), 9.0), 1.0);
    assert_eq!(speed_at(8, 4, &band(-180, 180), 9.0), 10.0);
}

#[test]
fn the_far_side_of_the_earth_stays_off_a_projected_raster() {
    let band = |west, east, south, north| {
        format!(
            "POLYGON (({west} {south}, {east} {south}, {east} {north}, {west} {north}, {west} {south}))"
        )
    };
    for (crs, wkt, speed) in [
        (32612, band(68.5, 69.5, -0.5, 0.5), 1.0),
        (32612, "LINESTRING (69 -0.1, 69 0.1)".into(), 1.0),
        (32612, band(-180.0, 180.0, 23.5, 66.5), 10.0),
        (32612, band(-180.0, 180.0, -90.0, 90.0), 10.0),
        (3857, band(170.0, 190.0, 0.0, 60.0), 1.0),
    ] {
        let radius = |speed: &str| {
            let study = study(format!(
                "region: {{points: [[508000, 4101500]], crs: {crs}}}\nsensors: [{{file: post.csv, crs: {crs}}}]\ncircles: 1\nspeed: {speed}\n\
                 grids: {{v: {{file: v.asc, crs: {crs}}}, lake: {{file: lake.csv, crs: 4326, like: v, variable: kmh, fill: 1}}}}"
            ));
            let header = "ncols 20\nnrows 3\nxllcorner 490000\nyllcorner 4100000\ncellsize 1000\n";
            study.write("v.asc", header.to_owned() + &("1 ".repeat(20) + "\n").repeat(3));
            study.write("post.csv", "x,y\n492000,4101500");
            let everywhere = [band(-120.0, -100.0, 30.0, 40.0), band(0.0, 9.0, 30.0, 40.0)];
            study.write(
                "lake.csv",
                format!("wkt,kmh\n\"{}\",1\n\"{}\",1\n\"{wkt}\",10", everywhere[0], everywhere[1]),
            );
            number(&solved(&study), "radius")
        };
        assert_near(radius("min(v, lake)") / radius("lake"), speed, 0.02 * speed);
    }
}

#[test]
fn pixels_keep_their_corners_and_their_true_lengths_in_a_system_that_distorts() {
    let cover = "cover: {file: albers.tif, classes: {21: 50, 41: 1}}";
    assert_radius(
        &study(format!("{DIAGONAL}speed: cover\ngrids: {{{cover}}}")),
        DIAGONAL_KM / 50.0,
    );
    let road = "road: {file: map.gpkg, layer: roads, variable: kmh, like: cover, fill: 1}";
    assert_radius(
        &study(format!("{DIAGONAL}speed: road\ngrids: {{{cover}, {road}}}")),
        DIAGONAL_KM / 50.0,
    );
    let across = "grids: {cover: {file: albers.tif, classes: {21: 0, 41: 1}}}\nspeed: cover\nmethod: evaluate\ncenters: [[-112.75, 37.05]]";
    let whole = study(format!("region: {{where: cover > 0}}\n{across}"));
    assert_has(&whole.expect(1, "run a.yaml").stderr, &["walls cut it off"]);
    solved(&study(format!(
        "region: {{where: cover > 0, containing: [-112.75, 37.05]}}\ndomain: region\n{across}"
    )));
}

#[test]
fn a_geopackage_gives_the_layer_that_is_named() {
    let park = |keys| study(format!("region: {{file: map.gpkg{keys}}}\nspeed: 1"));
    assert_near(
        number(&solved(&park(", layer: Park, feature: {kind: primary}")), "radius"),
        312.5_f64.sqrt(),
        0.15,
    );
    park("").refused(&["pick one of its layers with `layer`: park, roads"]);
    park(", layer: park").write("map.gpkg-wal", "edits").refused(&["close it in QGIS"]);
}

#[test]
fn grib_and_a_curvilinear_grid_agree_with_their_formulas() {
    for (from_file, typed) in [
        ("speed: u\ngrids: {u: {file: wind.grib2}}".into(), format!("speed: ({FIELD})*(1 + t/6)")),
        (
            "speed: c\ngrids: {c: {file: wind.grib2, variable: VGRD}}".into(),
            format!("speed: ({FIELD})/10"),
        ),
        ("speed: c\ngrids: {c: {file: fan.nc}}".into(), format!("speed: {FIELD}")),
        (
            String::from(
                "speed: 10\ncurrent: {x: u, y: v}\ngrids: {u: {file: fan.nc}, v: {file: fan.nc}}",
            ),
            "speed: 10\ncurrent: {x: 6, y: 0}".into(),
        ),
    ] {
        let [found, truth] = [from_file, typed].map(|keys| solved(&study(format!("{SEA}{keys}"))));
        assert_near(
            number(&found, "radius"),
            number(&truth, "radius"),
            number(&found, "radius_error") + number(&truth, "radius_error"),
        );
    }
    study(format!("{SEA}speed: c\ngrids: {{c: {{file: wind.grib2}}}}"))
        .refused(&["`variable`: UGRD", "VGRD"]);
}

/// The export is read back as a grid, and `where` finds its pixels.
#[test]
fn the_raster_export_lies_on_the_pixels_of_the_speed() {
    let exporting = "speed: cover\ngrids: {cover: {file: albers.tif, classes: {21: 50, 41: 1}}}\nexports: [{kind: raster}]";
    let study = study(format!("{DIAGONAL}{exporting}"));
    solved(&study);
    fs::copy(study.path("results/a/arrival.tif"), study.path("arrival.tif")).unwrap();
    let read_back =
        "speed: time*zone\ngrids: {time: {file: arrival.tif}, zone: {file: arrival.tif}}";
    let step = "region: {points: [[-112.64109593266292, 36.852557525740176]], crs: 4326}\nmethod: evaluate\ncenters: [[-112.64109593266292, 36.851557525740176]]";
    study.write("a.yaml", format!("{step}\n{read_back}"));
    // A thousandth of a degree of latitude, within the last pixel.
    assert_near(0.110_975 / study.radius(), DIAGONAL_KM / 50.0, 0.005);
}

#[test]
fn a_rerun_draws_again_only_what_has_changed() {
    let study = strips("");
    study.expect(0, "run a.yaml");
    let (figure, notes) = (study.read("figures/a-covering.svg"), study.files(".isocover-cache"));
    assert_has(&figure, &["<image ", "no data"]);
    let (name, _) = notes.iter().find(|(name, _)| name.contains("drawn-")).unwrap();
    let written = || {
        fs::metadata(study.path(&format!(".isocover-cache/{name}"))).unwrap().modified().unwrap()
    };
    let first = written();
    study.expect(0, "run a.yaml");
    assert_eq!(written(), first);
    study.write("figures/a-covering.svg", "edited").expect(0, "run a.yaml");
    assert!(written() > first && study.read("figures/a-covering.svg") == figure);
}

#[test]
fn a_scribble_is_refused_where_it_crosses_itself() {
    let ring: Vec<String> = (0..50_000)
        .map(|k| format!("{} {}", f64::from(k).sin(), (1.7 * f64::from(k)).cos()))
        .collect();
    let study = Study::of("region: {file: lake.wkt, planar: true}\nspeed: 1");
    study
        .write("lake.wkt", format!("POLYGON (({}))", ring.join(",")))
        .refused(&["crosses itself at"]);
}
