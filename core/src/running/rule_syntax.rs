//! How a language writes plain rules, for proofs and for the result of a completion.

/// How a language writes plain rules.
pub struct RuleSyntax {
    /// What stands between the two sides.
    pub arrow: &'static str,
    /// A variable on the left and on the right, with `@` for its name.
    pub variables: [&'static str; 2],
    /// The name of a variable of a [plain rule](crate::plain::PlainRule), unless it is a wildcard.
    pub variable_name: fn(&str) -> Option<&str>,
    /// A whole file, or the reason why the language cannot have these rules.
    pub file: fn(&WrittenRules) -> Result<String, String>,
}

impl RuleSyntax {
    /// `f(x) -> x`, one rule to a line.
    pub const USUAL: RuleSyntax = RuleSyntax {
        arrow: "->",
        variables: ["@", "@"],
        variable_name: |written| Some(written),
        file: |system| Ok(system.lines(|left, right| format!("  {left} -> {right}"))),
    };
}

/// Rules whose sides are text already.
pub struct WrittenRules {
    /// The names of the variables.
    pub variables: Vec<String>,
    /// The functions.
    pub functions: Vec<WrittenFunction>,
    /// The two sides of each rule.
    pub rules: Vec<[String; 2]>,
    /// The first rule whose left side repeats a variable.
    pub nonlinear: Option<usize>,
}

/// A function or a constant.
pub struct WrittenFunction {
    /// What it is called.
    pub name: String,
    /// How many arguments it takes.
    pub arity: usize,
    /// Whether some left side starts with it.
    pub is_defined: bool,
}

impl WrittenRules {
    /// A line for each rule.
    pub fn lines(&self, rule: impl Fn(&str, &str) -> String) -> String {
        self.rules.iter().map(|[left, right]| rule(left, right) + "\n").collect()
    }
}
