//! Sweeps and cases, and the tables and figures that follow from them.

use crate::study::{BOX, Study, assert_has, assert_near, column, number};

#[test]
fn cases_are_crossed_with_the_sweep_first_key_slowest() {
    let study = Study::of(format!(
        "{BOX}speed: v\nsweep: {{v: [1, 5/2], t0: {{from: 0.8, to: 1.2, count: 2}}}}\n\
         cases: [{{name: plain}}, {{name: boosted, speed: v*k, parameters: {{k: 2}}}}]"
    ));
    let cases = study.cases();
    let header =
        "case,name,t0,circles,method,v,k,radius,radius_error,engine,status,message,lower_bound\n";
    assert!(study.read("results/a/cases.csv").starts_with(header));
    assert_eq!(column(&cases, "name"), [["plain"; 4], ["boosted"; 4]].concat());
    assert_eq!(column(&cases, "v"), ["1", "1", "2.5", "2.5"].repeat(2));
    assert_eq!(column(&cases, "t0"), ["0.8", "1.2"].repeat(4));
    assert_eq!(column(&cases, "k"), [[""; 4], ["2"; 4]].concat());
    for (case, radius) in cases.iter().step_by(2).zip([5.0, 2.0, 2.5, 1.0]) {
        assert_near(number(case, "radius"), radius, 1e-9);
    }
}

#[test]
fn a_case_may_bring_its_own_centers_or_its_own_count() {
    let study = Study::of(format!(
        "{BOX}speed: 1\ncircles: 1\ncenters: [[1, 1]]\n\
         cases: [{{method: evaluate, centers: [[0, 2], [0, -2]]}}, {{circles: 2}}]"
    ));
    for case in study.cases() {
        assert_eq!(case["circles"], "2");
        assert_near(number(&case, "radius"), 13f64.sqrt(), 1e-8);
    }
}

#[test]
fn each_series_gets_a_line_even_a_vertical_one() {
    let study = Study::of(
        "region: {rectangle: {x: [-1, 1], y: [-1, 1]}}\nspeed: 3 + a*t*x + 0.2*t*y\n\
         sweep: {t0: [0, 1, 2], a: [0.1, 0]}\nchecks: [{quantity: slope, where: {a: 0.1}, expected: 2}]",
    );
    study.cases();
    let fits = study.table("a/fits.csv");
    assert_eq!(column(&fits, "a"), ["0.1", "0"]);
    assert_near(number(&fits[0], "slope"), 2.0, 1e-6);
    assert_eq!(
        [&fits[1]["slope"], &fits[1]["intercept"], &fits[1]["angle_degrees"]],
        ["inf", "", "90"]
    );
    assert_eq!(column(&study.table("a/checks.csv"), "where"), ["a = 0.1"]);
}

#[test]
fn default_figures_suit_the_sweep() {
    let table: [(&str, &[&str]); 4] = [
        ("", &["a-covering.svg"]),
        ("sweep: {t0: [0, 1]}", &["a-centers.svg", "a-covering.svg", "a-radius.svg"]),
        ("cases: [{name: one}, {name: two, speed: 2}]", &["a-covering-1.svg", "a-covering-2.svg"]),
        ("figures: []", &[]),
    ];
    for (keys, expected) in table {
        let study = Study::of(format!("{BOX}speed: 1\n{keys}"));
        study.expect(0, "run a.yaml");
        assert_eq!(study.files("figures").keys().collect::<Vec<_>>(), expected, "{keys}");
    }
}

#[test]
fn a_wide_sweep_is_drawn_as_panels_of_heat_maps() {
    let study = Study::of(format!(
        "{BOX}speed: u + v + w\nsweep: {{u: [1, 2, 3], v: [1, 2, 3, 4], w: [1, 2, 3, 4]}}"
    ));
    study.expect(0, "run a.yaml");
    assert_has(&study.read("figures/a-radius.svg"), &["u = 1", "u = 3", "crispEdges"]);
}

#[test]
fn users_text_cannot_become_a_formula() {
    let study = Study::of(format!(
        "{BOX}speed: 1\nt0: -1\ncases: [{{name: '=1+1'}}]\n\
         checks: [{{quantity: radius, at_most: 6, note: \" @SUM(A1), \\\"x\\\"\\nmore\"}}]"
    ));
    let cases = study.cases();
    assert_eq!([&cases[0]["name"], &cases[0]["t0"]], ["'=1+1", "-1"]);
    assert_eq!(study.table("a/checks.csv")[0]["note"], "'@SUM(A1), \"x\"\nmore");
    study.expect(0, "check a.yaml");
}
