//! Rules as a whole file of each format.

use rewrite_core::WrittenRules;

fn arrows(system: &WrittenRules) -> String {
    system.lines(|left, right| format!("  {left} -> {right}"))
}

pub fn trs(system: &WrittenRules) -> Result<String, String> {
    Ok(format!("(VAR {})\n(RULES\n{})", system.variables.join(" "), arrows(system)))
}

pub fn srs(system: &WrittenRules) -> Result<String, String> {
    let rule = |[left, right]: &[String; 2]| match right.as_str() {
        crate::srs::REST => format!("  {left} -> "),
        _ => format!("  {left} -> {right}"),
    };
    let rules: Vec<String> = system.rules.iter().map(rule).collect();
    Ok(format!("(RULES\n{}\n)", rules.join(",\n")))
}

pub fn ari(system: &WrittenRules) -> Result<String, String> {
    let mut file = String::from("(format TRS)\n");
    for function in &system.functions {
        file += &format!("(fun {} {})\n", function.name, function.arity);
    }
    Ok(file + &system.lines(|left, right| format!("(rule {left} {right})")))
}

/// All terms are of the one sort `T`.
pub fn rec(system: &WrittenRules) -> Result<String, String> {
    let mut file = String::from("REC-SPEC Completed\nSORTS\n  T\n");
    for (section, are_defined) in [("CONS\n", false), ("OPNS\n", true)] {
        file += section;
        for function in system.functions.iter().filter(|function| function.is_defined == are_defined) {
            file += &format!("  {} : {}-> T\n", function.name, "T ".repeat(function.arity));
        }
    }
    file += "VARS\n";
    if !system.variables.is_empty() {
        file += &format!("  {} : T\n", system.variables.join(" "));
    }
    Ok(format!("{file}RULES\n{}END-SPEC", arrows(system)))
}
