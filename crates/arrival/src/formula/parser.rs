//! Tokens to a postfix program, with errors that say what to type instead.

use std::f64::consts::{E, PI};
use std::ops::Range;

use super::FormulaError;
use super::graph::Variable;
use super::lexer::{self, Token};
use super::program::{FUNCTIONS, Operation, Step};

const MAX_LENGTH: usize = 100_000;
const MAX_NESTING: usize = 200;

const VARIABLES: [(&str, Variable); 3] =
    [("t", Variable::T), ("x", Variable::X), ("y", Variable::Y)];
/// A parameter or a grid may take these names, and then keeps its own meaning.
const HEADING: &str = "heading";
const SLOPE: &str = "slope";
const CONSTANTS: [(&str, f64); 3] = [("pi", PI), ("π", PI), ("e", E)];

/// The names that a formula may use, besides functions and constants.
#[derive(Clone, Copy)]
pub(super) struct Scope<'a> {
    pub variables: bool,
    pub parameters: &'a [(&'a str, f64)],
    pub grids: &'a [&'a str],
}

impl<'a> Scope<'a> {
    fn entries(self) -> impl Iterator<Item = (&'a str, Step)> {
        let variables = VARIABLES
            .into_iter()
            .filter(move |_| self.variables)
            .map(|(name, variable)| (name, Step::Variable(variable)));
        let parameters = self
            .parameters
            .iter()
            .enumerate()
            .map(|(index, &(name, value))| (name, Step::Parameter(index, value)));
        variables
            .chain(parameters)
            .chain(CONSTANTS.map(|(name, value)| (name, Step::Number(value))))
            .chain(self.grids.iter().enumerate().map(|(index, &name)| (name, Step::Grid(index))))
            .chain(self.variables.then_some((HEADING, Step::Variable(Variable::Heading))))
    }

    fn find(self, name: &str) -> Option<Step> {
        self.entries().find(|entry| entry.0 == name).map(|entry| entry.1)
    }

    /// `name` read as known names run together, as `atx` is `a*t*x`.
    fn split(self, name: &str) -> Option<Vec<&'a str>> {
        let mut ways: Vec<Option<Vec<&str>>> = vec![None; name.len() + 1];
        ways[0] = Some(Vec::new());
        for (at, _) in name.char_indices() {
            let Some(so_far) = ways[at].clone() else { continue };
            let last_functions = FUNCTIONS
                .iter()
                .map(|function| function.0)
                .filter(|function| name[at..] == **function);
            for known in self
                .entries()
                .map(|entry| entry.0)
                .chain(last_functions)
                .filter(|known| name[at..].starts_with(known))
            {
                ways[at + known.len()].get_or_insert_with(|| [&so_far[..], &[known]].concat());
            }
        }
        ways.pop().flatten()
    }

    fn advice(self, name: &str) -> String {
        /// Longer names are not slips of the finger, and comparing them is slow.
        const LONGEST: usize = 64;
        let values = || self.entries().map(|entry| entry.0).filter(|&known| known != "π");
        if !self.variables && (name == HEADING || VARIABLES.iter().any(|own| own.0 == name)) {
            return "this value must be a constant".into();
        }
        if name.len() <= LONGEST {
            if let Some(factors) = self.split(name) {
                return format!("to multiply, write `{}`", factors.join("*"));
            }
            let latin: String = name.to_lowercase().chars().map(latin_twin).collect();
            let distance = |known: &str| {
                strsim::damerau_levenshtein(
                    &latin,
                    &known.to_lowercase().chars().map(latin_twin).collect::<String>(),
                )
            };
            let nearest = values()
                .chain(FUNCTIONS.iter().map(|function| function.0))
                .min_by_key(|known| distance(known));
            let length = name.chars().count();
            if let Some(known) =
                nearest.filter(|known| distance(known) <= length.div_ceil(3).min(length - 1))
            {
                let alphabet = if distance(known) == 0 && name.is_ascii() != known.is_ascii() {
                    " Its letters are from another alphabet."
                } else {
                    ""
                };
                return format!("did you mean `{known}`?{alphabet}");
            }
        }
        format!("the known names are {}", values().collect::<Vec<_>>().join(", "))
    }
}

/// The Latin letter that a Cyrillic one looks like.
fn latin_twin(c: char) -> char {
    "аесорхут".chars().zip("aecopxyt".chars()).find(|pair| pair.0 == c).map_or(c, |pair| pair.1)
}

/// Whether `name` can name a parameter or a grid, and if not, why.
pub(super) fn check_name(name: &str) -> Result<(), String> {
    if !name.starts_with(lexer::starts_name) || !name.chars().all(lexer::continues_name) {
        return Err(format!(
            "`{name}` cannot stand in a formula: a name is a letter followed by letters, digits or `_`"
        ));
    }
    let mut taken = VARIABLES
        .iter()
        .map(|entry| entry.0)
        .chain(CONSTANTS.map(|entry| entry.0))
        .chain(FUNCTIONS.iter().map(|entry| entry.0));
    if name != SLOPE && taken.any(|known| known == name) {
        return Err(format!("`{name}` already has a meaning in formulas; choose another name"));
    }
    Ok(())
}

pub(super) fn parse(text: &str, scope: Scope) -> Result<Vec<Step>, FormulaError> {
    if text.len() > MAX_LENGTH {
        return Err(FormulaError::new(
            text,
            0..0,
            format!("the formula is longer than the limit of {MAX_LENGTH} bytes"),
        ));
    }
    for name in
        scope.parameters.iter().map(|parameter| parameter.0).chain(scope.grids.iter().copied())
    {
        check_name(name).map_err(|message| FormulaError::new(text, 0..0, message))?;
    }
    let tokens = lexer::tokens(text)?;
    let steps = Vec::with_capacity(tokens.len());
    let mut parser = Parser { text, scope, tokens, next: 0, depth: 0, slopes: 0, steps };
    parser.comparison()?;
    if parser.peek() != Token::End {
        return Err(parser.unexpected());
    }
    Ok(parser.steps)
}

struct Parser<'a> {
    text: &'a str,
    scope: Scope<'a>,
    tokens: Vec<(Token<'a>, Range<usize>)>,
    next: usize,
    depth: usize,
    /// How many calls of `slope` are open.
    slopes: usize,
    steps: Vec<Step>,
}

type Parsed = Result<(), FormulaError>;

impl<'a> Parser<'a> {
    fn peek(&self) -> Token<'a> {
        self.tokens[self.next].0
    }

    fn take(&mut self, sign: &'static str) -> bool {
        let found = self.peek() == Token::Sign(sign);
        self.next += usize::from(found);
        found
    }

    fn take_any(&mut self, operators: &[(&'static str, Operation)]) -> Option<Operation> {
        operators.iter().find(|operator| self.take(operator.0)).map(|operator| operator.1)
    }

    fn error(&self, token: usize, message: impl Into<String>) -> FormulaError {
        FormulaError::new(self.text, self.tokens[token].1.clone(), message)
    }

    fn spelling(&self, token: usize) -> &'a str {
        &self.text[self.tokens[token].1.clone()]
    }

    /// Whether `token` is a comma with digits hard against both sides, as in `0,25`.
    fn is_decimal_comma(&self, token: usize) -> bool {
        let span = &self.tokens[token].1;
        let digit = |c: char| c.is_ascii_digit();
        self.tokens[token].0 == Token::Sign(",")
            && self.text[..span.start].ends_with(digit)
            && self.text[span.end..].starts_with(digit)
    }

    /// Whether `token` goes on with the number before it, as in `1 000` and `1_000`.
    fn is_group_of_digits(&self, token: usize) -> bool {
        let (text, is_digit) = (self.spelling(token), |c: char| c.is_ascii_digit());
        matches!(self.tokens[token - 1].0, Token::Number(_))
            && text
                .strip_prefix('_')
                .map_or(text.find(|c| !is_digit(c)).unwrap_or(text.len()) == 3, |rest| {
                    rest.starts_with(is_digit)
                })
    }

    /// The error for whatever follows a complete value.
    fn unexpected(&self) -> FormulaError {
        let message = match self.peek() {
            _ if self.is_decimal_comma(self.next) => {
                "write decimals with a point, not a comma".into()
            }
            _ if self.is_group_of_digits(self.next) => {
                "write a number without spaces or `_` between its digits".into()
            }
            Token::Sign(")") => "this `)` has no `(` before it".into(),
            Token::Number(_) | Token::Name(_) | Token::Sign("(") => {
                format!(
                    "an operator is missing here; to multiply, write `{}*{}`",
                    self.spelling(self.next - 1),
                    self.spelling(self.next)
                )
            }
            _ => format!("`{}` is not expected here", self.spelling(self.next)),
        };
        self.error(self.next, message)
    }

    fn comparison(&mut self) -> Parsed {
        use Operation::{AtLeast, AtMost, Equal, Greater, Less, Unequal};
        const COMPARISONS: [(&str, Operation); 6] = [
            ("<", Less),
            ("<=", AtMost),
            (">", Greater),
            (">=", AtLeast),
            ("==", Equal),
            ("!=", Unequal),
        ];
        let first = self.steps.len();
        self.sum()?;
        if let Some(operation) = self.take_any(&COMPARISONS) {
            let at = self.next - 1;
            self.sum()?;
            let reads = |is_read: fn(&Step) -> bool| self.steps[first..].iter().any(is_read);
            if matches!(operation, Equal | Unequal) && reads(Step::reads_heading) {
                return Err(self.error(
                    at,
                    "an equality would hold on single headings only; compare with < or >",
                ));
            }
            if self.slopes > 0
                && reads(|step| {
                    matches!(step, Step::Variable(Variable::X | Variable::Y) | Step::Grid(_))
                })
            {
                return Err(self.error(at, "a step in height has no slope; write the height with `min`, `max`, `abs` or `tanh`, or put the condition outside `slope`"));
            }
            self.steps.push(Step::Apply(operation));
            if self.take_any(&COMPARISONS).is_some() {
                return Err(
                    self.error(self.next - 1, "comparisons do not chain; write `(a < x)*(x < b)`")
                );
            }
        }
        Ok(())
    }

    fn chain(
        &mut self,
        operators: &[(&'static str, Operation)],
        operand: fn(&mut Self) -> Parsed,
    ) -> Parsed {
        operand(self)?;
        while let Some(operation) = self.take_any(operators) {
            operand(self)?;
            self.steps.push(Step::Apply(operation));
        }
        Ok(())
    }

    fn sum(&mut self) -> Parsed {
        self.chain(&[("+", Operation::Add), ("-", Operation::Subtract)], Self::product)
    }

    fn product(&mut self) -> Parsed {
        self.chain(&[("*", Operation::Multiply), ("/", Operation::Divide)], Self::signed)
    }

    /// Every recursion passes through here, so this is where nesting is counted.
    fn signed(&mut self) -> Parsed {
        self.depth += 1;
        if self.depth > MAX_NESTING {
            return Err(self.error(
                self.next,
                format!("the formula nests deeper than the limit of {MAX_NESTING} levels"),
            ));
        }
        if self.take("-") {
            self.signed()?;
            self.steps.push(Step::Apply(Operation::Negate));
        } else if self.take("+") {
            self.signed()?;
        } else {
            self.atom()?;
            if self.take("^") {
                self.signed()?;
                self.steps.push(Step::Apply(Operation::Power));
            }
        }
        self.depth -= 1;
        Ok(())
    }

    fn atom(&mut self) -> Parsed {
        let (at, token) = (self.next, self.peek());
        self.next += 1;
        match token {
            Token::Number(value) => self.steps.push(Step::Number(value)),
            Token::Sign("(") => {
                self.comparison()?;
                self.close(at)?;
            }
            Token::Name(name) => {
                match (self.scope.find(name), FUNCTIONS.iter().find(|function| function.0 == name))
                {
                    (Some(Step::Grid(_)), _) if self.peek() == Token::Sign("(") => {
                        return Err(self.error(at, format!("a grid takes no arguments: write `{name}` alone, or `{name}*(...)` to multiply")));
                    }
                    (Some(step), _) => self.steps.push(step),
                    (None, Some(&(_, operation))) => self.call(at, operation)?,
                    (None, None) => {
                        return Err(self.error(
                            at,
                            format!("unknown name `{name}`; {}", self.scope.advice(name)),
                        ));
                    }
                }
            }
            Token::End if at == 0 => return Err(self.error(at, "the formula is empty")),
            Token::End => {
                return Err(self.error(at, "the formula ends where a value should follow"));
            }
            Token::Sign(sign) => {
                return Err(self.error(at, format!("a value should come before this `{sign}`")));
            }
        }
        Ok(())
    }

    fn close(&mut self, opening: usize) -> Parsed {
        match self.peek() {
            Token::End => Err(self.error(opening, "this `(` is never closed")),
            _ if self.take(")") => Ok(()),
            _ => Err(self.unexpected()),
        }
    }

    fn call(&mut self, at: usize, operation: Operation) -> Parsed {
        let name = self.spelling(at);
        if !self.take("(") {
            return Err(self.error(at, format!("`{name}` is a function; write `{name}(...)`")));
        }
        let (mut commas, is_slope) = (Vec::new(), matches!(operation, Operation::Slope));
        self.slopes += usize::from(is_slope);
        self.comparison()?;
        self.slopes -= usize::from(is_slope);
        while self.take(",") {
            commas.push(self.next - 1);
            self.comparison()?;
        }
        self.close(at + 1)?;
        let (given, needed) = (commas.len() + 1, operation.arity());
        // `max(0,5, x)` must not pass as three arguments.
        if let Some(&comma) =
            commas.iter().find(|&&comma| given > needed && self.is_decimal_comma(comma))
        {
            return Err(self.error(
                comma,
                "write decimals with a point, and put a space after a comma between arguments",
            ));
        }
        let folds = matches!(operation, Operation::Min | Operation::Max);
        if given < needed || (given > needed && !folds) {
            let plural = if needed == 1 { "" } else { "s" };
            return Err(
                self.error(at, format!("`{name}` takes {needed} argument{plural}, not {given}"))
            );
        }
        self.steps.extend(std::iter::repeat_n(Step::Apply(operation), given - needed + 1));
        Ok(())
    }
}
