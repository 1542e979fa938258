use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::*;

const PARAMETERS: &[(&str, f64)] = &[("a", 2.0), ("depth", 0.5), ("скорость", 3.0)];

fn graph_of(text: &str) -> (Graph, NodeId) {
    let mut graph = Graph::default();
    let root = Formula::parse(text, PARAMETERS).unwrap().build(Frame::IDENTITY, &mut graph);
    (graph, root)
}

fn run<const N: usize>(graph: &Graph, root: NodeId, inputs: [[f64; N]; 3]) -> [f64; N] {
    let tape = Tape::compile(graph, [root]);
    let mut registers = vec![Lanes::ZERO; tape.registers];
    registers[..3].copy_from_slice(&inputs.map(Lanes));
    let [output] = tape.run(&mut registers, &|_, _, _, _| f64::NAN);
    registers[output].0
}

fn value(text: &str, at: [f64; 3]) -> f64 {
    let (graph, root) = graph_of(text);
    run(&graph, root, at.map(|input| [input]))[0]
}

fn message(text: &str) -> String {
    Formula::parse(text, PARAMETERS).unwrap_err().to_string()
}

#[test]
fn operators_bind_as_in_mathematics() {
    let at = [0.5, 3.0, -2.0];
    for (text, expected) in [
        ("-x^2", -9.0),
        ("-2^2", -4.0),
        ("2^x^2", 512.0),
        ("2**-x", 0.125),
        ("y^3", -8.0),
        ("y^-2", 0.25),
        ("x - y - 1", 4.0),
        ("x/y/2", -0.75),
        ("1 + 2*x < 8", 1.0),
        ("(x >= 3) + (x > 3) + 2*(x == 3) + 4*(x != 3) + 8*(y <= -2)", 11.0),
        ("if(t < 1, a, depth)", 2.0),
        ("min(x, y, t) + max(x, 4)", 2.0),
        ("hypot(x, 2*y)", 5.0),
        ("log(e^x) + log10(1000*x/3)", 6.0),
        ("atan2(x, 0*y)", std::f64::consts::FRAC_PI_2),
        ("2 × x − скорость·y² + 1e−1", -5.9),
    ] {
        assert!((value(text, at) - expected).abs() <= 1e-14 * expected.abs(), "{text}");
    }
}

#[test]
fn undefined_values_stay_undefined_unless_unused() {
    for text in
        ["sqrt(y)", "ln(y)", "y^0.3", "max(1, sqrt(y))", "sqrt(y) < 1", "if(sqrt(y) > 0, 1, 2)"]
    {
        assert!(value(text, [0.0, 1.0, -1.0]).is_nan(), "{text}");
    }
    assert_eq!(value("if(y > 0, sqrt(y), 2)", [0.0, 1.0, -1.0]), 2.0);
}

#[test]
fn errors_point_at_the_fault_and_advise() {
    assert_eq!(
        message("1 + 2x"),
        "an operator is missing here; to multiply, write `2*x`\n    1 + 2x\n         ^"
    );
    for (text, advice) in [
        ("1 + atx", "write `a*t*x`"),
        ("dept*x", "did you mean `depth`?"),
        ("sqr(x)", "did you mean `sqrt`?"),
        ("1 + х", "another alphabet"),
        ("0,25*x", "with a point"),
        ("max(0,5, x)", "with a point"),
        ("sin x", "`sin` is a function"),
        ("atan2(x)", "takes 2 arguments, not 1"),
        ("(1 + x", "never closed"),
        ("0 < x < 1", "do not chain"),
        ("1e999", "not a finite number"),
        ("", "empty"),
        (&"(".repeat(5000), "nests deeper"),
    ] {
        assert!(message(text).contains(advice), "{text}: {}", message(text));
    }
}

#[test]
fn vector_functions_match_the_standard_library() {
    type Exact = fn(f64) -> f64;
    let functions: [(&str, Exact); 5] = [
        ("exp(x)", f64::exp),
        ("ln(x)", f64::ln),
        ("sin(x)", f64::sin),
        ("cos(x)", f64::cos),
        ("tanh(x)", f64::tanh),
    ];
    for (text, exact) in functions {
        let (graph, root) = graph_of(text);
        for step in -300..300 {
            let inputs: [f64; 32] =
                std::array::from_fn(|lane| 1.08_f64.powi(step) * (lane as f64 - 11.3) / 20.0);
            for (input, ours) in inputs.into_iter().zip(run(&graph, root, [inputs; 3])) {
                let (expected, floor) = (
                    exact(input),
                    if matches!(text, "sin(x)" | "cos(x)") { 1e-23 * input.abs() } else { 1e-299 },
                );
                let close =
                    ours == expected || (ours - expected).abs() <= 1e-15 * expected.abs() + floor;
                assert!(
                    close || (ours.is_nan() && expected.is_nan()),
                    "{text} at {input}: {ours} against {expected}"
                );
            }
        }
    }
}

const NO_GRIDS: GridBounds = &|_| (Interval::ANY, false);

fn enclosure_of(text: &str) -> Enclosure {
    let (mut graph, root) = graph_of(text);
    let shape = graph.smooth_power(root, NO_GRIDS).1;
    let [root, shape] = graph.with_squares_completed([root, shape]);
    Enclosure::compile(&graph, root, shape)
}

fn survey(text: &str, ranges: [Interval; 3]) -> Survey {
    let enclosure = enclosure_of(text);
    let (survey, range) = (enclosure.survey(ranges, NO_GRIDS), enclosure.range(ranges, NO_GRIDS));
    assert!(range == survey.range || range.is_empty(), "{text}: {range:?} against {survey:?}");
    survey
}

fn square(x: f64, y: f64, side: f64) -> [Interval; 3] {
    [0.5, x, y].map(|middle| Interval::new(middle - side / 2.0, middle + side / 2.0))
}

#[test]
fn a_narrow_lens_is_noticed_however_it_is_spelled_and_however_faint() {
    for lens in [
        "exp(-((x - 0.3)^2 + y^2)/1e-4)",
        "e^(-hypot(x - 0.3, y)^2/1e-4)",
        "exp(-(x*x - 0.6*x + 0.09 + y*y)/1e-4)",
        "exp(-(x - 0.3)^2)^10000*exp(-y^2/1e-4)",
        "exp(40)*exp(-40 - ((x - 0.3)^2 + y^2)/1e-4)",
        "(cos(x - 0.3)*cos(y))^20000",
        "1/(cosh(100*x - 30)*cosh(100*y))^2",
        "4/(1 + exp(100*x - 30))/(1 + exp(30 - 100*x))*(1 - tanh(100*y)^2)",
        "1/(1 + ((x - 0.3)^2 + y^2)/1e-4)",
    ] {
        for depth in [0.9, 1e-6] {
            let text = format!("1 + 0.1*y - {depth}*{lens}");
            let resolved = |x: f64, side: f64| survey(&text, square(x, 0.01 * side, side)).resolved;
            assert!(!resolved(0.25, 0.3), "{text} in a wide box");
            assert!(
                resolved(0.3, 1e-3) && resolved(0.9, 0.1),
                "{text} in a narrow box, or a distant one"
            );
        }
    }
}

#[test]
fn a_shore_is_smooth_in_the_square_of_the_speed() {
    for text in
        ["sqrt(9.81*y)", "3*(2*y)^0.5", "sqrt(max(0, y))*(1 + 0.1*x)", "y^(1/3)", "max(y, 0)"]
    {
        let found = survey(text, square(0.0, 0.0, 0.05));
        assert!(found.resolved && !found.switches.in_space(), "{text}: {found:?}");
    }
}

#[test]
fn switches_are_told_apart_by_what_they_depend_on() {
    let kinds = |text: &str| {
        let found = survey(text, square(0.0, 0.0, 1.0)).switches;
        (found.interfaces.count_ones(), found.in_time, found.moving)
    };
    assert_eq!(kinds("if(abs(x) < 0.1, 2, 1)"), (1, false, false));
    assert_eq!(kinds("if((x < 0.1)*(t < 0.5), 0, 1)"), (1, true, false));
    assert_eq!(kinds("if(x < 0.1, if(y > 2, 0, 1), 1)"), (0, false, false));
    assert_eq!(kinds("if(x < t - 0.5, 0, 1)"), (0, false, true));
    assert_eq!(kinds("1 + exp(-1000*(abs(x) + abs(y - 2)))"), (0, false, false));
}

#[test]
fn a_interface_counts_only_if_it_shows_somewhere() {
    let interfaces = |text: &str| {
        let text = text.replace('U', "(0.6*x + 0.8*y - 0.1)/0.01");
        survey(&text, square(0.0, 0.0, 1.0)).switches.interfaces.count_ones()
    };
    assert_eq!(interfaces("min(1, max(0.1, 2 - abs(U)))"), 2);
    assert_eq!(interfaces("max(0.1, min(1, min(2 + U, 2 - U)))"), 2);
    assert_eq!(interfaces("if(U < 0, 1 + min(1, 2 + U)^2, 1 + min(1, 2 - U)^2)"), 2);
    // A clamp that only touches the apex cuts nothing, and leaves it and the foot.
    assert_eq!(interfaces("min(2, max(0.1, 2 - abs(U)))"), 2);
    // The apex is below the clamp somewhere, or is used elsewhere too.
    assert_eq!(interfaces("min(1 + 1e-6*y, max(0.1, 2 - abs(U)))"), 3);
    assert_eq!(interfaces("min(1, max(0.1, 2 - abs(U))) + 1e-6*abs(U)"), 3);
}

#[test]
fn a_interface_of_a_current_counts_beside_unbounded_factors() {
    let (mut graph, drift) = graph_of("0.1*(x^2 + abs(y))*(1 + x^2)");
    let [speed, still] = [1.0, 0.0].map(|value| graph.constant(value));
    let enclosure = Enclosure::with_current(&graph, [speed; 2], [drift, still]);
    assert!(enclosure.survey(square(0.0, 0.0, 1.0), NO_GRIDS).switches.in_space());
}

#[test]
fn branches_that_rise_alike_switch_only_where_they_cross() {
    type Truth = fn(f64) -> f64;
    let cases: [(&str, Truth); 5] = [
        ("max(2 + 0.3*y, 2 + 0.3*y)", |y| 2.0 + 0.3 * y),
        ("max(2 + 0.3*y, 2 + 0.301*y)", |y| (2.0 + 0.3 * y).max(2.0 + 0.301 * y)),
        ("min(2 - 0.301*y, 2 - 0.3*y)", |y| (2.0 - 0.3 * y).min(2.0 - 0.301 * y)),
        ("min(exp(y), 1.001*exp(y) - 0.001)", |y| y.exp().min(1.001 * y.exp() - 0.001)),
        ("if(1 + y < 1 + 1.001*y, 2, 1)", |y| if y > 0.0 { 2.0 } else { 1.0 }),
    ];
    for (text, truth) in cases {
        for y in [-1.0, 1.0] {
            let found = survey(text, square(0.0, y, 1.0));
            assert_eq!(found.switches, Switches::default(), "{text}");
            assert!((value(text, [0.0, 0.0, y]) - truth(y)).abs() < 1e-14, "{text}");
            assert!((found.range.width() - (truth(y + 0.5) - truth(y - 0.5)).abs()).abs() < 1e-14);
        }
    }
    assert!(survey(cases[1].0, square(0.0, 0.0, 1.0)).switches.in_space());
}

#[test]
fn time_is_factored_out_only_where_the_walls_stay_the_same() {
    let separates = |text: &str| {
        let (mut graph, root) = graph_of(text);
        let Some(factors) = graph.separated(root, &|_| (Interval::ANY, false)) else {
            return false;
        };
        let at = [[0.3, 2.0], [0.4, -1.0], [0.7, 0.2]];
        let ([time, space], whole) = (factors.map(|id| run(&graph, id, at)), run(&graph, root, at));
        assert!((0..2).all(|k| (time[k] * space[k] - whole[k]).abs() < 1e-14), "{text}");
        true
    };
    for text in ["t*(1 + y)", "sin(t)*exp(x)/3", "if(t < 1, 2*y, 0)", "t*x + t*y*2", "-y/(1 + t)"] {
        assert!(separates(text), "{text}");
    }
    for text in [
        "(1 + 0.3*cos(t))*0.7*x^2 + (1 + 0.3*cos(t))*1.1",
        "(2 + t)*x - (0.6 + 0.3*t)*y",
        "if(x < 0, 3*(2 + sin(t)), y*(2 + sin(t)))",
    ] {
        assert!(separates(text), "{text}");
    }
    // The first is positive where both factors are negative.
    assert!(!["sin(t)*y", "t + y", "if(t < 1, x, y)"].into_iter().any(separates));
    let two_clocks =
        ["(1 + t)*x + (1 + 1.000000000001*t)*y", "t*x + (t + 1e-30)*y", "if(x < 0, t, 1)"];
    assert!(!two_clocks.into_iter().any(separates));
}

/// Formulas that are defined everywhere and use every function.
fn formulas() -> impl Strategy<Value = String> {
    const ONE: &[&str] = &[
        "sin(A)",
        "cos(A)",
        "tan(sin(A))",
        "atan(A)",
        "tanh(A)",
        "sinh(cos(A))",
        "cosh(sin(A))",
        "exp(-(A)^2)",
        "ln(1 + (A)^2)",
        "log10(2 + sin(A))",
        "sqrt(1 + (A)^2)",
        "asin(sin(A)/2)",
        "acos(cos(A)/2)",
        "abs(A)",
        "-(A)",
        "(A)^3",
        "(2 + cos(A))^-1.5",
    ];
    const TWO: &[&str] = &[
        "A + B",
        "A - (B)",
        "(A)*(B)",
        "(A)/(2 + sin(B))",
        "(2 + sin(A))^cos(B)",
        "atan2(A, B)",
        "hypot(A, B)",
        "min(A, B)",
        "max(A, B)",
        "if(x < y, A, B)",
    ];
    let leaves =
        prop::sample::select(&["t", "x", "y", "a", "0.3", "(x - 0.2)"][..]).prop_map(String::from);
    leaves.prop_recursive(4, 24, 2, |inner| {
        let shapes = prop_oneof![prop::sample::select(ONE), prop::sample::select(TWO)];
        (shapes, inner.clone(), inner)
            .prop_map(|(shape, a, b)| shape.replace('A', &a).replace('B', &b))
    })
}

proptest! {
    #![proptest_config(Config { cases: 1000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn derivatives_match_finite_differences(text in formulas(), at in prop::array::uniform3(-1.0..1.0)) {
        const STEP: f64 = 1e-6;
        let (mut graph, root) = graph_of(&text);
        let around = survey(&text, at.map(|middle| Interval::new(middle - STEP, middle + STEP)));
        prop_assume!(around.switches == Switches::default());
        for variable in [Variable::T, Variable::X, Variable::Y] {
            let mut inputs = at.map(|middle| [middle; 2]);
            inputs[variable as usize] = [-STEP, STEP].map(|step| at[variable as usize] + step);
            let [before, after] = run(&graph, root, inputs);
            let slope = graph.derivative(root, variable);
            let [exact] = run(&graph, slope, at.map(|middle| [middle]));
            prop_assert!((exact - (after - before) / (2.0 * STEP)).abs() <= 1e-5 * (1.0 + exact.abs() + after.abs()));
        }
    }

    #[test]
    fn a_survey_bounds_every_value(text in formulas(), at in prop::array::uniform3(-2.0..2.0), size in prop::array::uniform2(0.0..1.0)) {
        let range = survey(&text, at.map(|inside| Interval::new(inside - size[0], inside + size[1]))).range;
        let value = value(&text, at);
        let rounding = 1e-12 * (1.0 + value.abs());
        prop_assert!(range.low - rounding <= value && value <= range.high + rounding);
    }

    #[test]
    fn narrowing_to_a_box_changes_no_survey_inside(text in formulas(), at in prop::array::uniform3(-1.0..1.0), size in 0.0..1.0, share in 0.0..1.0) {
        let whole = enclosure_of(&format!("if(x > 0.5, 0, 1)*if(y < t, sqrt(x + 0.5), 2)*({text})"));
        let [outer, inner] = [size, size * share].map(|size| at.map(|low| Interval::new(low, low + size)));
        let [narrow, whole] = [&whole.within(outer, NO_GRIDS), &whole].map(|enclosure| {
            let Survey { range, resolved, switches, .. } = enclosure.survey(inner, NO_GRIDS);
            (range, resolved, switches)
        });
        prop_assert_eq!(narrow, whole);
    }

    #[test]
    fn any_text_compiles_or_gets_a_caret(text in r"(\PC|[-+*/^(),<>=. 0-9etxy]|sin\(|if\(|max\(|1e){0,30}") {
        match Formula::parse(&text, PARAMETERS) {
            Ok(_) => prop_assert_eq!(value(&text, [0.1, 0.2, 0.3]).to_bits(), value(&format!("({text})"), [0.1, 0.2, 0.3]).to_bits()),
            Err(error) => prop_assert!(error.to_string().ends_with('^')),
        }
    }
}
