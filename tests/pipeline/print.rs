//! Figures for print: their formats, size, labels and panels.

use crate::study::{BOX, Study, assert_has, assert_near};

fn svg(experiment: &str, figure: &str) -> String {
    let study = Study::of(format!("{experiment}\nfigures: [{{name: f, {figure}}}]"));
    study.expect(0, "run a.yaml");
    study.read("figures/f.svg")
}

/// The value of each attribute of this name.
fn attributes<'a>(svg: &'a str, name: &str) -> Vec<&'a str> {
    svg.split(&format!(" {name}=\"")).skip(1).map(|rest| rest.split('"').next().unwrap()).collect()
}

fn texts(svg: &str) -> Vec<&str> {
    svg.split("</text>").filter_map(|before| Some(before.rsplit_once('>')?.1.trim())).collect()
}

#[test]
fn pdf_and_png_have_the_width_their_fonts_and_the_same_bytes_each_time() {
    let study = Study::of(format!(
        "{BOX}speed: 2 + 0.1*x\ntitle: Залив α ≤ 10⁻³\nfigure_style: {{formats: [pdf, png], width: 85mm}}\n\
         figures: [{{name: f, kind: covering}}]"
    ));
    assert!(!study.expect(0, "run a.yaml").stderr.contains("warning"));
    study.expect(0, "run a.yaml --out again --jobs 1");
    let files = study.files("figures");
    assert!(files.keys().eq(["f.pdf", "f.png"]) && files == study.files("again/figures"));
    let pdf = String::from_utf8_lossy(&files["f.pdf"]);
    assert_has(&pdf, &["[0 0 240.94", "/FontFile2"]);
    assert_eq!(u32::from_be_bytes(files["f.png"][16..20].try_into().unwrap()), 1004);
    assert_has(&study.read("results/report.html"), &["data:image/png"]);

    study.replace("a.yaml", "Залив", "湾");
    assert_has(&study.expect(0, "run a.yaml").stderr, &["warning: ", "no font for `湾`"]);
}

#[test]
fn no_text_is_smaller_than_seven_points() {
    let study = format!("{BOX}speed: 9 + 0.2*t*x\nsweep: {{t0: [0, 1, 2], circles: [1, 2]}}");
    for (width, points) in [("85mm", 240.945), ("7 in", 504.0)] {
        for kind in
            ["radius", "centers, where: {circles: 1}", "covering, where: {t0: 1, circles: 2}"]
        {
            let svg = svg(&study, &format!("width: {width}, kind: {kind}"));
            let millimetres: f64 =
                attributes(&svg, "width")[0].strip_suffix("mm").unwrap().parse().unwrap();
            assert_near(millimetres / 25.4 * 72.0, points, 0.01);
            let units: f64 =
                attributes(&svg, "viewBox")[0].split(' ').nth(2).unwrap().parse().unwrap();
            let sizes = attributes(&svg, "font-size");
            assert!(
                !sizes.is_empty()
                    && sizes
                        .iter()
                        .all(|size| size.parse::<f64>().unwrap() * points / units >= 7.0)
            );
        }
    }
    for (keys, cause) in [
        ("width: 85", "such as 85mm"),
        ("width: 1cm", "from 40mm"),
        ("formats: [eps]", "eps"),
        ("formats: []", "one or more"),
    ] {
        Study::of(format!("{BOX}speed: 1\nfigure_style: {{{keys}}}"))
            .refused(&["a.yaml:3:", cause]);
    }
}

#[test]
fn axes_carry_units_or_the_users_labels() {
    let study = format!(
        "{BOX}title: Heading\nspeed: 2 + 0.1*x\nunits: {{length: km, time: hour}}\nsweep: {{t0: [0, 1]}}"
    );
    assert_has(
        &svg(&study, "kind: radius"),
        &["Heading", "start time t₀ (hour)", "covering radius R (hour)"],
    );
    let map = svg(&study, "kind: covering, where: {t0: 1}, y_label: depth <m>, title: ''");
    assert_has(&map, &["x (km)", "depth &lt;m&gt;", "speed (km/hour)"]);
    assert!(!map.contains("Heading") && !map.contains("R = "));
}

#[test]
fn centers_are_numbered_while_there_is_room() {
    let is_numbered = |centers: &str| {
        texts(&svg(
            &format!("{BOX}speed: 1\nmethod: evaluate\ncenters: {centers}"),
            "kind: covering",
        ))
        .contains(&"11")
    };
    let row = |step: f64| {
        format!("{:?}", (0..11).map(|k| [f64::from(k) * step - 2.5, 0.0]).collect::<Vec<_>>())
    };
    assert!(is_numbered(&row(0.5)) && !is_numbered(&row(0.001)));
}

#[test]
fn a_sweep_over_three_values_becomes_panels_and_hides_no_case() {
    let study = Study::of(format!(
        "{BOX}speed: 9 + a*x + b*t\nmethod: evaluate\ncenters: [[0, 0]]\nsweep: {{t0: [0, 1, 2, 3], a: [0, 0.1, 0.2], b: [0, 0.1, 0.2]}}"
    ));
    study.expect(0, "run a.yaml");
    let svg = study.read("figures/a-radius.svg");
    assert_has(&svg, &["a = 0\n", "a = 0.1", "a = 0.2", "b = 0.2"]);
    // A mark for each case, and three in the legend.
    assert_eq!(svg.matches("<circle").count() + svg.matches("<polygon").count(), 36 + 3);
}

#[test]
fn fronts_move_without_scripts_and_stand_still_in_print() {
    let study = Study::of(format!(
        "{BOX}speed: 5 + sin(x + 3*t)\ncircles: 2\nfigures: [{{name: f, kind: fronts}}]"
    ));
    study.expect(0, "run a.yaml");
    let [moving, strip] = ["f", "f-strip"].map(|name| study.read(&format!("figures/{name}.svg")));
    assert!(
        moving.matches("<animate ").count() >= 24
            && !moving.contains("<script")
            && moving.len() < 1_000_000
    );
    assert!(!strip.contains("<animate"));
    assert_eq!(texts(&strip).iter().filter(|text| text.starts_with("t = ")).count(), 6);
}

#[test]
fn the_figure_of_a_case_that_now_fails_is_not_left_as_current() {
    for flag in ["", " --no-figures"] {
        let study = Study::of(format!("{BOX}speed: 1\nexports: [{{kind: geojson}}]"));
        study.expect(0, "run a.yaml");
        study.replace("a.yaml", "speed: 1", "speed: x");
        assert_has(
            &study.expect(1, &format!("run a.yaml{flag}")).stderr,
            &["a-covering.svg.stale"],
        );
        assert!(study.files("figures").keys().eq(["a-covering.svg.stale"]));
        assert!(!study.path("results/a/covering.geojson").exists());
    }
}
