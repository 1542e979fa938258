//! Region files and grids.

use crate::study::{BOX, Row, Study, assert_has, assert_near, number, utf16};

/// Evaluates one center at speed 1 over the region in the file `shape`.
fn region_study(bytes: impl AsRef<[u8]>, beside: &str, center: &str) -> Study {
    let study = Study::of(format!(
        "region: {{file: shape{beside}}}\nspeed: 1\nmethod: evaluate\ncenters: [{center}]\n"
    ));
    study.write("shape", bytes);
    study
}

fn geojson(kind: &str, coordinates: &str) -> String {
    format!(r#"{{"type": "{kind}", "coordinates": {coordinates}}}"#)
}

fn ring([west, east]: [f64; 2], [south, north]: [f64; 2]) -> String {
    format!("{:?}", [[west, south], [east, south], [east, north], [west, north], [west, south]])
}

#[test]
fn every_format_gives_the_same_triangle() {
    let polygon = geojson("Polygon", "[[[0, 0, 9], [1500.5, 0, 9], [0, -2.25, 9], [0, 0, 9]]]");
    let feature = |geometry: &str| {
        format!(r#"{{"type": "Feature", "properties": null, "geometry": {geometry}}}"#)
    };
    let features =
        [feature(&geojson("Point", "[5, 5]")), feature("null"), feature(&polygon)].join(",");
    let files = [
        polygon.clone().into_bytes(),
        format!("\u{feff}{}", feature(&polygon)).into_bytes(),
        format!(r#"{{"type": "FeatureCollection", "features": [{features}]}}"#).into_bytes(),
        b"polygon ((0 0, 1500.5 0,\r\n 0 -2.25, 0 0))\r\n".into(),
        b"SRID=32648;MULTIPOLYGON Z (((0 0 1, 1500.5 0 1, 0 -2.25 1, 0 0 1)))".into(),
        b"x,y\n0,0\n1500.5,0\n0,-2.25".into(),
        b"# y x\n0.0e+00 0.0e+00\n0 1.5005e+03\n-2.25 0\n".into(),
        b"#,x,y\n1,0,0\n2,1500.5,0\n3,0,-2.25\n".into(),
        b"# x,y\n0,0\n1500.5,0\n0,-2.25".into(),
        b"  0   0\n1500.5 0\n0 -2.25\n".into(),
        b"\xc1\xe5\xf0\xe5\xe3, 2024\n\nid;Y (m);X (m);\n1;0;0;\n;;;\n2;0;1500,5;\n3;-2,25;0;\n"
            .into(),
        "sep=;\nХ;У\n0;0\n1\u{a0}500,5;0\n0;−2,25\n".into(),
        b"x,y\n0,0\n\"1,500.5\",0\n# a remark\n0,-2.25\n".into(),
        utf16("x\ty\r\n0\t0\r\n1500,5\t0\r\n0\t-2,25\r\n", u16::to_le_bytes),
    ];
    for bytes in files {
        let study = region_study(bytes, ", planar: true", "[0, -2.25]");
        assert_near(study.radius(), 1500.5f64.hypot(2.25), 1e-9);
    }
}

#[test]
fn bad_region_files_name_the_cause() {
    let table = [
        ("x,y\n0,0\n\n1,oops\n0,1", "line 4: `y` should be a finite number"),
        ("x,y\n0,0\n1,\n0,1", "line 3: `y`"),
        ("x,y\n0,0\n1,5,0\n0,1", "line 3 has more cells"),
        ("x\ty\n0\t0\n1,500\t0\n0\t1", "line 3: `1,500` is ambiguous"),
        ("x;y\n0;0\n1.500;0\n0;1,5", "line 3: `1.500` is ambiguous"),
        ("x,y,x\n0,0,0", "two columns"),
        ("ring,x,y\n1,0,0\n1,1,0\n1,0,1\n2,5,5", "line 5 starts a second ring"),
        ("a,b\n0,0", "not GeoJSON, WKT, or a CSV"),
        ("POLYGON((0 0, 1 0, 0 1, 0 0)", "bad WKT"),
        ("POLYGON((0 0, 2 2, 2 0, 0 2, 0 0))", "crosses itself at (1, 1)"),
        ("LINESTRING(0 0, 1 1)", "no polygon"),
        (&"GEOMETRYCOLLECTION(".repeat(100_000), "limit"),
        (r#"{"type": "Polygon", "coordinates": [[[0, 0], [1, 0],"#, "bad GeoJSON"),
        (
            &geojson("Polygon", "[[[500000, 6000000], [500100, 6000000], [500000, 6000100]]]"),
            "`planar: true`",
        ),
        (&geojson("Polygon", "[[[0, 80], [120, 80], [-120, 80], [0, 80]]]"), "pole"),
    ];
    for (text, cause) in table {
        region_study(text, "", "[0, 0]").refused(&["a.yaml:1:", "shape: ", cause]);
    }
}

#[test]
fn parts_that_overlap_or_share_a_side_are_dissolved() {
    let parts = "POLYGON((0 0, 1 0, 1 4, 0 4, 0 0))\nPOLYGON((1 0, 1 4, 2 4, 2 0, 1 0))\n\
                 POLYGON((1.5 0, 3 0, 3 4, 1.5 4, 1.5 0))";
    assert_near(region_study(parts, "", "[0, 0]").radius(), 5.0, 1e-12);
}

#[track_caller]
fn assert_within_its_error(case: &Row, truth: f64) {
    assert_near(number(case, "radius"), truth, number(case, "radius_error"));
}

// The true lengths in these tests are WGS 84 geodesics from GeographicLib, in kilometres.
#[test]
fn the_180th_meridian_is_no_edge() {
    let lats = [-17.0, -16.0];
    let shapes = [
        geojson("Polygon", &format!("[{}]", ring([179.0, -179.5], lats))),
        geojson("Polygon", &format!("[{}]", ring([179.0, 180.5], lats))),
        geojson(
            "MultiPolygon",
            &format!("[[{}], [{}]]", ring([-180.0, -179.5], lats), ring([179.0, 180.0], lats)),
        ),
        "Lat,Lon\n-17,179\n-17,-179.5\n-16,-179.5\n-16,179".into(),
    ];
    for shape in shapes {
        let study = region_study(shape, "", "[-179.75, -16.75]");
        assert_near(study.radius(), 157.229_791, 0.002);
        let center = &study.table("a/centers.csv")[0];
        assert_near(number(center, "lon"), -179.75, 1e-9);
        assert_near(number(center, "lat"), -16.75, 1e-9);
        assert!(number(center, "x") > 50.0 && number(center, "y") < -25.0);
    }
}

#[test]
fn the_maps_distortion_counts_in_the_error_and_the_status() {
    for (side, geodesic, status) in [(1.0, 156.899_568, "ok"), (50.0, 7_284.879_297, "inexact")] {
        let shape = geojson("Polygon", &format!("[{}]", ring([0.0, side], [0.0, side])));
        let case = &region_study(shape, "", &format!("[0, {side}]")).cases()[0];
        assert_within_its_error(case, geodesic);
        assert_eq!(case["status"], status);
    }
}

#[test]
fn a_signal_that_slows_down_magnifies_the_distortion() {
    let study = region_study(
        geojson("Polygon", &format!("[{}]", ring([0.0, 0.1], [0.0, 1.0]))),
        "",
        "[0, 0]",
    );
    study.replace("a.yaml", "speed: 1", "speed: 111.4*exp(-t)");
    assert_within_its_error(&study.cases()[0], -(1.0 - 111.133_268 / 111.4f64).ln());
}

fn npy(descr: &str, fortran: bool, shape: &str, data: impl IntoIterator<Item = u8>) -> Vec<u8> {
    let order = if fortran { "True" } else { "False" };
    let header = format!("{{'descr': '{descr}', 'fortran_order': {order}, 'shape': {shape}, }}\n");
    let start = [b"\x93NUMPY\x01\x00", &(header.len() as u16).to_le_bytes()[..], header.as_bytes()]
        .concat();
    start.into_iter().chain(data).collect()
}

fn grid_study(bytes: impl AsRef<[u8]>, ranges: &str) -> Study {
    let study = Study::of(format!(
        "{BOX}speed: c\ngrids:\n  c: {{file: field{ranges}}}\nmethod: evaluate\ncenters: [[1, 2]]\n"
    ));
    study.write("field", bytes);
    study
}

const RANGES: &str = ", x: [-3, 3], y: [-4, 4]";

#[test]
fn every_layout_of_a_grid_gives_the_formula_that_it_samples() {
    let formula = "speed: 10 + x/3 + y/2\nmethod: evaluate\ncenters: [[1, 2]]";
    let exact = Study::of(format!("{BOX}{formula}")).radius();
    let rows = [7u8, 8, 9, 11, 12, 13];
    let doubles = |values: [u8; 6]| values.map(|value| f64::from(value).to_le_bytes()).concat();
    let grids = [
        (npy("<f8", false, "(2, 3)", doubles(rows)), RANGES),
        (npy("<f8", true, "(2, 3)", doubles([7, 11, 8, 12, 9, 13])), RANGES),
        (
            npy(">f4", false, "(2, 3)", rows.map(|value| f32::from(value).to_be_bytes()).concat()),
            RANGES,
        ),
        (npy("<i2", false, "(2, 3)", rows.map(|value| [value, 0]).concat()), RANGES),
        (npy("|u1", false, "(2, 3)", [13, 12, 11, 9, 8, 7]), ", x: [3, -3], y: [4, -4]"),
        (npy("|u1", false, "(2, 2, 3)", rows.repeat(2)), ", x: [-3, 3], y: [-4, 4], t: [9, 0]"),
        (b"Survey\nY;X;Speed\n4;3;13\n-4;-3;7,0\n-4;0;8\n\n-4;3;9\n4;-3;11\n4;0;12\n".into(), ""),
        (
            b"t,x,y,depth,c\n0,-3,-4,0,7\n0,3,-4,0,9\n0,-3,4,0,11\n0,3,4,0,13\n\
           9,-3,-4,0,7\n9,3,-4,0,9\n9,-3,4,0,11\n9,3,4,0,13\n"
                .into(),
            "",
        ),
    ];
    for (bytes, ranges) in grids {
        assert_near(grid_study(bytes, ranges).radius(), exact, 2e-3 * exact);
    }
}

#[test]
fn a_changed_grid_is_solved_again() {
    let study = grid_study(npy("|u1", false, "(2, 2)", [1, 2, 3, 4]), RANGES);
    let first = study.radius();
    study.replace("a.yaml", "field, x: [-3, 3]", "field, x: [3, -3]");
    let flipped = study.radius();
    study.write("field", npy("|u1", false, "(2, 2)", [2, 4, 6, 8]));
    assert_ne!(flipped, first);
    assert_eq!(flipped, grid_study(npy("|u1", false, "(2, 2)", [2, 1, 4, 3]), RANGES).radius());
    assert_near(study.radius(), flipped / 2.0, 2e-3 * flipped);
}

#[test]
fn missing_samples_are_walls() {
    for value in ["", "NaN", "#N/A"] {
        let study = grid_study(format!("x,y,c\n-3,-4,{value}\n3,-4,1\n-3,4,1\n3,4,1"), "");
        assert_has(&study.expect(1, "run a.yaml --no-figures").stderr, &["failed: a, case 1"]);
    }
}

#[test]
fn bad_grids_name_the_cause() {
    let table = [
        (npy("|u1", false, "(2, 2)", [1; 4]), "", "needs `x: [first, last]`"),
        (npy("|u1", false, "(2, 2, 2)", [1; 8]), RANGES, "needs `t: [first, last]`"),
        (npy("|u1", false, "(4,)", [1; 4]), RANGES, "shape [4]"),
        (npy("|u1", false, "(1, 4)", [1; 4]), RANGES, "at least two"),
        (npy("<f8", false, "(2, 2)", [1; 31]), RANGES, "cut short"),
        (npy("<c16", false, "(2, 2)", [1; 64]), RANGES, "float32, float64 or integers"),
        (npy("<f8", false, "(1000000, 1000000)", []), RANGES, "limit"),
        (b"\x93NUMPY\x02\x00\xff\xff\xff\xff".into(), RANGES, "damaged"),
        (b"x,y,c\n0,0,1\n1,1,1\n2,2,1".into(), "", "do not form a grid"),
        (b"x,y,c\n0,0,1\n1,0,1\n0,1,1\n0,0,2".into(), "", "line 5"),
        (b"x,y,c\n0,0,\n1,0,\n0,1,\n1,1,".into(), "", "every value"),
        (b"x,y,u,v\n0,0,1,1".into(), "", "name one `c` or `value`"),
        (b"x,y,c\n0,0,1\n1,0,1\n0,1,1\n1,1,1".into(), RANGES, "its own coordinates"),
    ];
    for (bytes, ranges, cause) in table {
        grid_study(bytes, ranges).refused(&["a.yaml:4:", "field: ", cause]);
    }
}
