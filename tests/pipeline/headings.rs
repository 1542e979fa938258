//! `heading` and `slope` in experiment files.

use crate::study::{Study, assert_has, assert_near, number};

/// A degree of latitude at 60.5° is 111.42 km, and the ground rises by a tenth of that.
#[test]
fn on_the_earth_heights_are_metres_and_headings_count_from_east() {
    let rows =
        [59, 60, 61, 62].map(|lat| format!("9,{lat},{0}\n11,{lat},{0}\n", 11142 * (lat - 60)));
    for (speed, north) in [("1/(1 + 5*slope(z))", 1.5), ("1/(1 + sin(heading)/4)", 1.25)] {
        let study = Study::of(format!(
            "region: {{points: [[10, 61], [10.01, 60]], crs: 4326}}\ngrids: {{z: {{file: z.csv}}}}\nspeed: {speed}\nmethod: evaluate\ncenters: [[10, 60]]"
        ));
        let case = &study.write("z.csv", format!("lon,lat,z\n{}", rows.concat())).cases()[0];
        assert_eq!(case["status"], "ok");
        assert_near(number(case, "radius"), 111.4207 * north, number(case, "radius_error") + 1e-3);
    }
}

#[test]
fn a_map_has_polar_diagrams_and_a_shape_has_no_heading() {
    let study = Study::of("region: {disk: {radius: 1}}\nspeed: 1 + cos(heading)/4");
    study.expect(0, "run a.yaml");
    assert_has(&study.read("figures/a-covering.svg"), &["speed by heading"]);
    Study::of("region: {disk: {radius: 1}, where: slope(x) < 1}\nspeed: 1")
        .refused(&["a.yaml:1", "only in the speed"]);
}
