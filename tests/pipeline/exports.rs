//! What other programs get: GeoJSON, NumPy's arrays and LaTeX.

use std::io::Cursor;

use geometry::plane::{encloses, vec2};
use serde_json::Value;

use crate::study::{BOX, Study, assert_has, assert_near, number};

fn features(study: &Study, kind: &str) -> Vec<Value> {
    let collection: Value =
        serde_json::from_str(&study.read("results/a/covering.geojson")).unwrap();
    let features = collection["features"].as_array().unwrap().iter();
    features
        .filter(|feature| feature["properties"]["kind"] == kind)
        .map(|feature| feature["geometry"]["coordinates"].clone())
        .collect()
}

fn holds(area: &Value, [x, y]: [f64; 2]) -> bool {
    let polygons: Vec<Vec<Vec<[f64; 2]>>> = serde_json::from_value(area.clone()).unwrap();
    polygons.iter().flatten().filter(|ring| encloses(ring, vec2(x, y))).count() % 2 == 1
}

#[test]
fn circles_cover_the_region_and_zones_divide_it() {
    // The inlet is far narrower than the lattice that circles are traced on.
    let study = Study::of(
        "region: {polygon: [[0, 0], [4, 0], [4, 1], [1.001, 1], [1.001, 1.5], [1, 1.5], [1, 1], [0, 1]]}\n\
         domain: region\nspeed: 1\nmethod: evaluate\ncenters: [[1, 0.5], [3, 0.5]]\nexports: [{kind: geojson}]",
    );
    study.expect(0, "run a.yaml --no-figures");
    let [circles, zones] = ["circle", "zone"].map(|kind| features(&study, kind));
    for point in [[1e-6, 1e-6], [3.999_999, 0.999_999], [1.99, 0.3], [2.01, 0.3], [1.0005, 1.49]] {
        let own = usize::from(point[0] > 2.0);
        assert!(
            holds(&circles[own], point)
                && holds(&zones[own], point)
                && !holds(&zones[1 - own], point),
            "{point:?}"
        );
    }
    assert!(!holds(&circles[0], [0.5, 1.01]) && !holds(&circles[0], [2.13, 0.5]));
    assert!(!features(&study, "path").is_empty() && !features(&study, "last_point").is_empty());
}

#[test]
fn a_region_on_the_earth_is_written_in_degrees() {
    let study = Study::of(
        "region: {rectangle: {x: [10, 11], y: [54, 54.5]}, crs: 4326}\nspeed: 1\nexports: [{kind: geojson}]",
    );
    study.expect(0, "run a.yaml --no-figures");
    let center = &study.table("a/centers.csv")[0];
    assert_eq!(
        features(&study, "center"),
        [serde_json::json!([number(center, "lon"), number(center, "lat")])]
    );
    assert!(
        holds(&features(&study, "circle")[0], [10.0, 54.0])
            && !holds(&features(&study, "circle")[0], [9.99, 53.99])
    );
}

#[test]
fn arrival_times_match_the_hyperbolic_plane() {
    let study = Study::of(
        "region: {rectangle: {x: [-2, 2], y: [1, 3]}}\nspeed: y\nmethod: evaluate\n\
         centers: [[-1, 2], [1, 1.5]]\nexports: [{kind: arrival, name: times}]",
    );
    study.expect(0, "run a.yaml --no-figures");
    let mut archive =
        zip::ZipArchive::new(Cursor::new(study.files("results/a").remove("times.npz").unwrap()))
            .unwrap();
    let [xs, ys, times] = ["x.npy", "y.npy", "time.npy"].map(|name| {
        npyz::NpyFile::new(archive.by_name(name).unwrap()).unwrap().into_vec::<f64>().unwrap()
    });
    let circles = npyz::NpyFile::new(archive.by_name("circle.npy").unwrap()).unwrap();
    assert_eq!(circles.shape(), [ys.len() as u64, xs.len() as u64]);
    for (node, circle) in circles.into_vec::<i32>().unwrap().into_iter().enumerate() {
        let (x, y) = (xs[node % xs.len()], ys[node / xs.len()]);
        let truths = [[-1.0, 2.0], [1.0, 1.5]]
            .map(|[a, b]| (1.0 + ((x - a).powi(2) + (y - b).powi(2)) / (2.0 * y * b)).acosh());
        assert_near(times[node], truths[0].min(truths[1]), 1e-3);
        assert_near(times[node], truths[circle as usize - 1], 1e-3);
    }
}

#[test]
fn a_table_has_sure_digits_and_keeps_text_as_text() {
    let study = Study::of(format!(
        "{BOX}title: 'a_b & 5% \\input{{x}}'\nspeed: 3\nexports: [{{kind: latex}}]\n\
         cases: [{{name: '[exact]'}}, {{name: grid, solver: {{engine: grid}}}}, {{name: wall, speed: x}}]"
    ));
    study.expect(1, "run a.yaml --no-figures");
    let table = study.read("results/a/table.tex");
    assert_has(
        &table,
        &[
            r"\caption{a\_b \& 5\% \textbackslash{}input\{x\}}",
            r"\toprule",
            "{[}exact{]} & $1.666666667$",
            "wall & failed",
        ],
    );
    let error = number(&study.table("a/cases.csv")[1], "radius_error");
    let decimals = table.split("grid & $1.").nth(1).unwrap().find('$').unwrap() as i32;
    assert!((0.1..=1.0).contains(&(error * 10_f64.powi(decimals))), "{table}");
}

#[test]
fn an_export_needs_its_cases_and_a_name_of_its_own() {
    for (exports, cause) in [
        ("{kind: arrival}", "one case, but 2 match"),
        ("{kind: latex}, {kind: latex}", "two exports"),
        ("{kind: latex, name: ../t}", "cannot name"),
    ] {
        Study::of(format!("{BOX}speed: 1\nsweep: {{t0: [0, 1]}}\nexports: [{exports}]"))
            .refused(&["a.yaml:4:", cause]);
    }
}

#[test]
fn a_table_holds_centers_or_radii_by_two_values() {
    let study = Study::of(
        "region: {rectangle: {x: [0, 8], y: [0, 6]}}\nspeed: if(t < 50, 1, 2)\nsweep: {t0: [0, 100], circles: [1, 2]}\n\
         exports: [{kind: latex, name: c, centers: true}, {kind: latex, name: r, across: circles}]",
    );
    study.expect(0, "run a.yaml");
    assert_has(&study.read("results/a/c.tex"), &["$(2.0000, 3.0000)$, $(6.0000, 3.0000)$"]);
    assert_has(
        &study.read("results/a/r.tex"),
        &["$t_0$ & circles = $1$ & circles = $2$", "$100$ & $2.500000000$ & $1.802775638$"],
    );
}
