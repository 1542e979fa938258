//! One lake and one field, as GDAL and NetCDF write them. `formats/generate.py` makes the files.

use std::time::{Duration, Instant};

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::study::{Row, Study, assert_has, assert_near, number};

const FIELD: &str = "20 + 10*(lon - 10) + 30*(lat - 54.3)";
const LAKE: &str = "file: lake-4326.geojson, feature: {rank: 1}";

fn study(region: &str, rest: &str) -> Study {
    let study = Study::with_files("tests/pipeline/formats/files");
    study.write("a.yaml", format!("region: {{{region}}}\ndomain: region\nmethod: evaluate\ncenters: [[10.25, 54.5]]\n{rest}"));
    study
}

/// The one case, which must be `ok` and raise no warning.
#[track_caller]
pub fn solved(study: &Study) -> Row {
    let told = study.expect(0, "run a.yaml --no-figures").stderr;
    let case = study.table("a/cases.csv").remove(0);
    assert!(case["status"] == "ok" && !told.contains("warning"), "{told}{}", case["message"]);
    case
}

#[track_caller]
fn assert_agree(one: &Row, other: &Row) {
    let errors = number(one, "radius_error") + number(other, "radius_error");
    assert_near(number(one, "radius"), number(other, "radius"), errors);
}

#[test]
fn one_lake_has_one_radius_in_every_format_and_system() {
    let mut files =
        ["bare.shp", "lake.geojsonl", "lake.kml", "lake.kmz"].map(String::from).to_vec();
    for code in [4326, 4258, 3857, 32632] {
        files.extend(
            ["geojson".into(), "shp.zip".into(), format!("csv, crs: {code}")]
                .map(|ending: String| format!("lake-{code}.{ending}")),
        );
    }
    let first = solved(&study(LAKE, "speed: 1"));
    for file in files {
        println!("{file}");
        assert_agree(
            &solved(&study(&format!("file: {file}, feature: {{name: Großer See}}"), "speed: 1")),
            &first,
        );
    }
}

#[test]
fn one_field_gives_one_radius_in_every_format_and_system() {
    let formula = solved(&study(LAKE, &format!("speed: {FIELD}")));
    let files = [
        ".tif",
        "-packed.tif",
        "-points.tif",
        "-3.nc",
        "-4.nc",
        "-esri.asc",
        ".xyz, crs: 4326",
        ".npz",
        "-4258.tif",
        "-3857.tif",
        "-32632.tif",
        "-32632.nc",
        "-3035.tif",
    ];
    for file in files {
        println!("{file}");
        assert_agree(
            &solved(&study(
                LAKE,
                &format!("speed: c\ngrids: {{c: {{file: field{file}, between: linear}}}}"),
            )),
            &formula,
        );
    }
}

#[test]
fn the_maps_agree_on_a_length() {
    assert_agree(&solved(&study(LAKE, "speed: 1")), &solved(&study(LAKE, "speed: 1 + 0*lat")));
}

#[test]
fn a_forecast_is_unpacked_sliced_and_dated() {
    let formula = solved(&study(LAKE, &format!("speed: ({FIELD})*(1 + t/24)\nt0: 18")));
    let grid = "speed: c\ngrids: {c: {file: forecast.nc, select: {depth: 4}}}";
    for clock in ["t0: 18", "t0: 2024-02-28T18:00Z", "epoch: 2024-03-01\nt0: -6"] {
        assert_agree(&solved(&study(LAKE, &format!("{grid}\n{clock}"))), &formula);
    }
    study(LAKE, &format!("{grid}\nt0: 2024-02-29")).refused(&["the calendar has no"]);
    study(LAKE, "speed: c\ngrids: {c: {file: forecast.nc}}").refused(&["`select: {depth:"]);
    let told = study(LAKE, grid).expect(0, "run a.yaml --dry-run").stderr;
    assert_has(&told, &["WGS 84", "km", "hour", "t = 0 is 2024-02-28T00:00:00Z"]);
}

#[test]
fn a_wrong_choice_lists_the_right_ones() {
    study("file: bare.shp, feature: {name: Grosser See}", "speed: 1")
        .refused(&["nearest values are Großer See"]);
    study("file: bare.shp, feature: {nme: x}", "speed: 1").refused(&["did you mean `name`"]);
    study(LAKE, "speed: v\ngrids: {v: {file: field.npz}}").refused(&["`variable`: c, other"]);
    study("file: lake-4326.csv, crs: 999999", "speed: 1")
        .refused(&["unknown coordinate system `EPSG:999999`"]);
    for (bytes, name) in [(&b"SQLite format 3\0"[..], "GeoPackage"), (b"PAR1\0\0", "Parquet")] {
        study("file: other", "speed: 1").write("other", bytes).refused(&[name, "convert it with"]);
    }
}

#[test]
fn where_and_containing_cut_the_water_out_of_a_raster() {
    // That line of the field runs from (10, 54.5) to (10.6, 54.3).
    let grid = "speed: 1\ngrids: {c: {file: field.tif, between: linear}}";
    let typed = solved(&study(
        "polygon: [[10, 54.5], [10.6, 54.3], [10.6, 54.7], [10, 54.7]], crs: 4326",
        "speed: 1",
    ));
    assert_agree(&solved(&study("where: c > 26", grid)), &typed);

    let disks = "region: {rectangle: {x: [-9, 9], y: [-3, 3]}, where: 'min(hypot(x - 5, y) - r, hypot(x + 5, y) - 1) < 0', containing: [5, 0]}";
    for (case, truth) in Study::of(format!("{disks}\nspeed: 1\nsweep: {{r: [2, 2.5]}}"))
        .cases()
        .iter()
        .zip([2.0, 2.5])
    {
        assert_near(number(case, "radius"), truth, number(case, "radius_error"));
        assert_eq!(case["status"], "ok");
    }
}

#[test]
fn a_table_in_one_variable_is_a_series_or_a_profile() {
    let with_table = |region: &str, table: &str, rest: &str| {
        let study = Study::of(format!(
            "region: {{rectangle: {region}}}\ngrids: {{c: {{file: c.csv}}}}\nspeed: c\nmethod: evaluate\ncenters: [[0, 0]]\n{rest}"
        ));
        solved(study.write("c.csv", table))
    };
    let dated = "time,level\n2024-05-01 00:00,1\n2024-05-01 00:02,3\n2024-05-01 00:10,3";
    for (table, rest) in [("t,level\n0,1\n2,3\n10,3", ""), (dated, "units: {time: minute}")] {
        let gauge = with_table("{x: [-3, 3], y: [-4, 4]}", table, rest);
        assert_eq!(gauge["engine"], "straight");
        assert_near(number(&gauge, "radius"), 7.0 / 3.0, 1e-12);
    }
    // The head wave, down to the fast layer and back up to the far corner.
    let head_wave = 50.0 / 6.0 + 10.0 * (1.0_f64 / 4.0 - 1.0 / 36.0).sqrt();
    for table in ["y,c\n0,2\n5,2\n5,6\n20,6", "depth,c\n20,6\n5,6\n5,2\n0,2"] {
        let profile = with_table("{x: [0, 50], y: [0, 1]}", table, "domain: plane");
        assert_near(number(&profile, "radius"), head_wave, number(&profile, "radius_error"));
    }
}

#[test]
fn a_ring_may_touch_itself_but_not_cross() {
    let with_ring = |ring: &str| {
        let study =
            Study::of("region: {file: r.wkt}\nspeed: 1\nmethod: evaluate\ncenters: [[0, 0]]");
        study.write("r.wkt", format!("POLYGON(({ring}))"));
        study
    };
    assert_near(with_ring("0 0, 3 0, 3 4, 2 4, 2.5 2, 1.5 2, 2 4, 0 4, 0 0").radius(), 5.0, 1e-9);
    with_ring("0 0, 1 1, 3 3, 3 0, 1 1, 0 2, 0 0").refused(&["itself at (1, 1)"]);
}

/// Damages binary files at random. Each must then be read or refused, and soon.
fn mutate(seeds: std::ops::Range<u64>) {
    const SHAPES: [&str; 4] = ["bare.shp", "bare.dbf", "lake-3857.shp.zip", "lake.kmz"];
    const GRIDS: [&str; 7] = [
        "field.tif",
        "field-packed.tif",
        "field-3.nc",
        "field-4.nc",
        "field.npz",
        "field-points.tif",
        "forecast.nc",
    ];
    let study = study(LAKE, "");
    let originals = study.files(".");
    for seed in seeds {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let name = [&SHAPES[..], &GRIDS].concat()[seed as usize % (SHAPES.len() + GRIDS.len())];
        let mut bytes = originals[name].clone();
        for _ in 0..rng.random_range(1..4) {
            // Headers come first, and say most.
            let at = (rng.random::<f64>().powi(2) * bytes.len() as f64) as usize;
            match rng.random_range(0..20) {
                0 => bytes.truncate(at.max(1)),
                1..5 => bytes.iter_mut().skip(at).take(4).for_each(|byte| *byte = 0xff),
                5..10 => bytes[at] = [0, 1, 0x7f, 0x80][rng.random_range(0..4)],
                _ => bytes[at] = rng.random(),
            }
        }
        let select = if name == "forecast.nc" { ", select: {depth: 5}" } else { "" };
        let experiment = if SHAPES.contains(&name) {
            format!(
                "region: {{file: {}, feature: {{name: Teich}}}}\nspeed: 1",
                name.replace("dbf", "shp")
            )
        } else {
            format!("region: {{{LAKE}}}\nspeed: c\ngrids: {{c: {{file: {name}{select}}}}}")
        };
        let mut command = study
            .write(name, bytes)
            .write("a.yaml", experiment)
            .command("run a.yaml --dry-run --jobs 1");
        let told = std::fs::File::create(study.path("told")).unwrap();
        let (mut run, began) = (
            command.stdout(std::process::Stdio::null()).stderr(told).spawn().unwrap(),
            Instant::now(),
        );
        while run.try_wait().unwrap().is_none() {
            if began.elapsed() > Duration::from_secs(60) {
                run.kill().unwrap();
            }
            std::thread::sleep(Duration::from_millis(1));
        }
        let (status, told) = (run.wait().unwrap().code(), study.read("told"));
        assert!(
            matches!(status, Some(0 | 2)) && !told.contains("panicked"),
            "seed {seed}, {name}: {status:?} {told}"
        );
        study.write(name, &originals[name]);
    }
}

#[test]
fn damaged_files_are_read_or_refused() {
    mutate(0..110);
}

#[test]
#[ignore = "takes minutes"]
fn thousands_of_damaged_files_are_read_or_refused() {
    mutate(0..20_000);
}

#[test]
fn where_keeps_what_is_thinner_than_its_cells() {
    const SQUARE: &str = "rectangle: {x: [-2, 2], y: [-2, 2]}";
    let table = [
        (
            format!(
                "region: {{points: [[1, 0]]}}\ndomain: {{{SQUARE}, where: 'max(abs(x-0.5123)-0.001, abs(y)-1) > 0'}}"
            ),
            0.5113f64.hypot(1.0) + 0.002 + 0.4867f64.hypot(1.0),
        ),
        (
            format!(
                "region: {{{SQUARE}, where: 'min(hypot(x,y)-1, hypot(x-1.7123,y-1.517)-0.002) < 0'}}"
            ),
            1.7123f64.hypot(1.517) + 0.002,
        ),
        (
            format!("region: {{{SQUARE}, where: 'abs(y-0.0123) < 0.05*(1.5-abs(x))'}}"),
            1.5f64.hypot(0.0123),
        ),
        (format!("region: {{{SQUARE}, where: 'abs(x)+abs(y) < 1'}}"), 1.0),
    ];
    for (shapes, truth) in table {
        let case = &Study::of(format!("{shapes}\nspeed: 1\nmethod: evaluate\ncenters: [[0, 0]]"))
            .cases()[0];
        assert_near(number(case, "radius"), truth, number(case, "radius_error").min(2e-3));
    }
    Study::of(format!("region: {{{SQUARE}, where: 'abs(y - 0.7*x) > 1e-5'}}\nspeed: 1"))
        .refused(&["a.yaml:", "too fine to trace"]);
}

#[test]
fn a_gap_in_a_series_gets_a_warning() {
    let study = Study::of("region: {disk: {radius: 1}}\ngrids: {c: {file: c.csv}}\nspeed: c");
    let ended =
        study.write("c.csv", "t,c\n0,1\n2,\n3,1\n9,1\n").expect(0, "run a.yaml --no-figures");
    assert_has(&ended.stderr, &["warning:", "no value at t = 2"]);
}
