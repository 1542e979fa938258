//! Figures, read back from their SVG text.

use crate::study::{BOX, Study, assert_has, assert_near, repository};

const BLUE: &str = "#0072B2";
const INK: &str = "#1A1A1A";
const RED: &str = "#C01C28";

type Point = [f64; 2];

fn figure(experiment: &str, status: i32, kind: &str) -> String {
    let study = Study::of(format!("{experiment}\nfigures: [{{name: f, kind: {kind}}}]"));
    study.expect(status, "run a.yaml");
    study.read("figures/f.svg")
}

/// The elements inside the plot's frame that have a tag and a colour.
fn plotted<'a>(svg: &'a str, tag: &str, colour: &str) -> Vec<&'a str> {
    let mut depth = 0;
    let inside = svg.lines().skip_while(|line| !line.starts_with("<g ")).take_while(|line| {
        depth += i32::from(line.starts_with("<g ")) - i32::from(*line == "</g>");
        depth > 0
    });
    let is_wanted = |line: &&str| line.starts_with(&format!("<{tag} ")) && line.contains(colour);
    inside.filter(is_wanted).collect()
}

fn attribute<'a>(element: &'a str, name: &str) -> &'a str {
    element.split_once(&format!(" {name}=\"")).unwrap().1.split('"').next().unwrap()
}

fn points(element: &str) -> Vec<Point> {
    let point =
        |pair: &str| <[&str; 2]>::from(pair.split_once(',').unwrap()).map(|at| at.parse().unwrap());
    attribute(element, "points").split_whitespace().map(point).collect()
}

fn middle(circle: &str) -> Point {
    ["cx", "cy"].map(|name| attribute(circle, name).parse().unwrap())
}

fn distance(a: Point, b: Point) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}

#[test]
fn a_circle_is_round_and_passes_through_the_corners_in_any_units() {
    for region in [
        "{x: [-3, 3], y: [-4, 4]}",
        "{x: [500000, 500006], y: [6000000, 6000008]}",
        "{x: [0, 6e-7], y: [0, 8e-7]}",
    ] {
        let svg = figure(&format!("region: {{rectangle: {region}}}\nspeed: 1 + t"), 0, "covering");
        let center = middle(plotted(&svg, "circle", INK)[0]);
        let corners = points(plotted(&svg, "polyline", INK)[0]);
        let sides = [distance(corners[0], corners[1]), distance(corners[1], corners[2])];
        assert_near(sides[0].min(sides[1]) / sides[0].max(sides[1]), 0.75, 1e-3);
        let outline = points(plotted(&svg, "polyline", BLUE)[0]);
        assert!(outline.len() > 50, "{region}");
        for point in outline {
            assert_near(distance(point, center) / distance(corners[0], center), 1.0, 1e-3);
        }
        assert_eq!(plotted(&svg, "polygon", RED).len(), 4, "{region}");
    }
}

#[test]
fn a_path_bends_round_the_land() {
    let ell = "region: {polygon: [[0, 0], [4, 0], [4, 1], [1, 1], [1, 4], [0, 4]]}\n\
               domain: region\nspeed: 1\nmethod: evaluate\ncenters: [[3.5, 0.5]]";
    let svg = figure(ell, 0, "arrival");
    assert_has(&svg, &["outside the domain", "isochrone"]);
    let lines = plotted(&svg, "polyline", INK);
    let [shore, path] = [2, 1].map(|from_end| points(lines[lines.len() - from_end]));
    let (unit, inner_corner) = (distance(shore[0], shore[1]) / 4.0, shore[3]);
    assert!(path.iter().any(|&point| distance(point, inner_corner) < 0.05 * unit), "{path:?}");
}

#[test]
fn the_last_center_is_purple_and_the_slopes_stand_together() {
    let drift = format!(
        "{BOX}speed: 9 + 0.2*t*x + 0.1*t*y\nsweep: {{t0: [0, 1, 2]}}\n\
         checks: [{{quantity: slope, published: 0.501}}]"
    );
    let svg = figure(&drift, 0, "centers");
    assert_has(&svg, &["slope 0.5000 (published: 0.501)"]);
    // The centers move toward the slow side, on the left.
    let last = middle(plotted(&svg, "circle", "#800080")[0]);
    let earlier = plotted(&svg, "circle", BLUE);
    assert_eq!(earlier.len(), 2);
    assert!(earlier.iter().all(|center| middle(center)[0] > last[0]));
}

#[test]
fn a_failed_case_breaks_the_line() {
    let gap = format!("{BOX}speed: a^2\nparameters: {{a: 1}}\nsweep: {{a: [-2, -1, 0, 1, 2]}}");
    let svg = figure(&gap, 1, "radius");
    assert_has(&svg, &["failed (1 of 5 cases)"]);
    assert_eq!(plotted(&svg, "polyline", BLUE).len(), 2);
    assert_eq!(plotted(&svg, "polyline", RED).len(), 1);
}

#[test]
fn an_inexact_case_says_so() {
    let coarse = format!("{BOX}speed: 1 + t\nmethod: paper\nsolver: {{dt: 0.5}}");
    assert_has(&figure(&coarse, 0, "covering"), &["Inexact: ", " ± "]);
    let svg = figure(&format!("{coarse}\nsweep: {{t0: [0, 0.1]}}"), 0, "radius");
    assert_has(&svg, &["inexact (2 of 2 cases)", "estimated error"]);
}

#[test]
fn a_title_stays_text() {
    let svg = figure(&format!("{BOX}speed: 1\ntitle: \"Залив <b> & \\x01 бухта\""), 0, "covering");
    assert_has(&svg, &["Залив &lt;b&gt; &amp; "]);
    assert!(!svg.contains('\u{1}'));
}

#[test]
fn a_copied_study_needs_only_a_new_speed_line() {
    for name in ["gradient-sweep", "tidal-bay", "drifting-lens"] {
        let original =
            std::fs::read_to_string(repository(&format!("experiments/{name}.yaml"))).unwrap();
        let speed = original.lines().find(|line| line.starts_with("speed:")).unwrap();
        let study = Study::of(original.replace(speed, "speed: 2 + t"));
        study.expect(0, "run a.yaml");
        let figures = study.files("figures");
        assert!(figures.contains_key("a-radius.svg"), "{name}");
        // Otherwise the copy would overwrite the figures of the original.
        assert!(figures.keys().all(|figure| figure.starts_with("a-")), "{name}");
    }
}

#[test]
fn large_figures_stay_under_a_megabyte() {
    let centers: Vec<Point> = (0..1000)
        .map(|k| [f64::from(k % 25) * 0.24 - 2.9, f64::from(k / 25) * 0.2 - 3.9])
        .collect();
    let crowd = format!("{BOX}speed: 2 + sin(x)\nmethod: evaluate\ncenters: {centers:?}");
    let svg = figure(&crowd, 0, "covering");
    assert_eq!(plotted(&svg, "circle", INK).len(), 1000);
    assert!(svg.len() < 1_000_000);

    let rough = format!(
        "{BOX}speed: 2 + sin(1e4*a*b)\nparameters: {{a: 1, b: 1}}\nmethod: evaluate\n\
         centers: [[0, 0]]\nsweep: {{a: {{from: 1, to: 2, count: 100}}, b: {{from: 1, to: 2, count: 100}}}}"
    );
    for kind in ["radius", "radius, along: a"] {
        assert!(figure(&rough, 0, kind).len() < 300_000, "{kind}");
    }
}
