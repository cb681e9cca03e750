//! Users' text in LaTeX, in what both pdflatex and lualatex have. A character that they lack is shown by its number.

use rewrite_core::Proof;

const GREEK: &str = "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi mathit{o} pi rho varsigma sigma tau upsilon varphi chi psi omega";

/// Each sign, and then its command.
const SIGNS: &str = "⇓Downarrow ⇑Uparrow ↓downarrow ↑uparrow →to ←leftarrow ↔leftrightarrow ⇒Rightarrow ⇐Leftarrow \
    ⇔Leftrightarrow ⟶longrightarrow ⟵longleftarrow ⟹Longrightarrow ↦mapsto ⟼longmapsto ↪hookrightarrow ↠twoheadrightarrow \
    ⇝rightsquigarrow ↝rightsquigarrow ⇀rightharpoonup ⇉rightrightarrows ↛nrightarrow ⊸multimap ⊢vdash ⊣dashv ⊨models ⊩Vdash \
    ⊬nvdash ⊤top ⊥bot ∀forall ∃exists ¬neg ∧wedge ∨vee ∈in ∉notin ∋ni ⊂subset ⊃supset ⊆subseteq ⊇supseteq ⊑sqsubseteq \
    ⊒sqsupseteq ∪cup ∩cap ⊔sqcup ⊓sqcap ⊎uplus ∖setminus ∅emptyset ≠neq ≤leq ≥geq ≡equiv ≈approx ≃simeq ≅cong ∼sim ≺prec ≻succ \
    ⪯preceq ≜triangleq ×times ÷div ±pm ·cdot ⋅cdot ∘circ •bullet ∙bullet ∗ast ⋆star ★bigstar ⊕oplus ⊗otimes ⊙odot ∥parallel \
    ‖Vert ∣mid ▷rhd ◁lhd ▹triangleright ◃triangleleft □square ◇Diamond ◊lozenge ⟨langle ⟩rangle ⌈lceil ⌉rceil ⌊lfloor ⌋rfloor \
    ⟦lbrack\\!\\lbrack ⟧rbrack\\!\\rbrack ∞infty ∂partial ∇nabla ∑Sigma ∏Pi †dagger ℓell ℕmathbb{N} ℤmathbb{Z} ℚmathbb{Q} \
    ℝmathbb{R} 𝔹mathbb{B} …ldots ⋯cdots ✓checkmark ✗times ΓGamma ΔDelta ΘTheta ΛLambda ΞXi ΠPi ΣSigma ΥUpsilon ΦPhi ΨPsi ΩOmega \
    ϵepsilon ϕphi −mathord{-} ∷mathord{::} ≔mathord{:=} ′mathord{'}";

/// The command for a character in mathematics.
fn command(character: char) -> Option<String> {
    let name = match character {
        'α'..='ω' => GREEK.split(' ').nth(character as usize - 'α' as usize)?,
        '₀'..='₉' => return Some(format!("{{}}_{}", character as u32 - '₀' as u32)),
        Proof::PIECE => "mathcal{D}",
        _ => SIGNS
            .split_whitespace()
            .find_map(|entry| entry.strip_prefix(character).filter(|_| !character.is_ascii()))?,
    };
    Some(format!("\\{name}"))
}

/// Text for a typewriter font, or for any other that is only given letters.
fn escape(text: &str) -> String {
    let character = |letter: char| match letter {
        ' ' => "\\ ".into(),
        '\\' | '{' | '}' | '$' | '&' | '#' | '^' | '_' | '%' | '~' | '"' => format!("\\symbol{{{}}}", letter as u32),
        // These would make a ligature with what is before them.
        '`' | '\'' | '-' => format!("{{}}{letter}"),
        _ if letter.is_ascii_graphic() || ('À'..='ÿ').contains(&letter) && !"ÐÞðþ×÷".contains(letter) => {
            letter.into()
        }
        _ => command(letter).map_or_else(|| format!("<U+{:04X}>", letter as u32), |command| format!("${command}$")),
    };
    text.chars().map(character).collect()
}

/// Text as a program has it.
pub fn code(text: &str) -> String {
    format!("\\texttt{{{}}}", escape(text))
}

/// Running text.
fn prose(text: &str) -> String {
    let character = |letter: char| match letter.is_ascii_punctuation() && !"-.,:()+*'".contains(letter) {
        true => code(&letter.to_string()),
        false => escape(&letter.to_string()),
    };
    text.chars().map(character).collect()
}

pub fn rule_name(name: &str) -> String {
    format!("\\textsc{{{}}}", prose(name))
}

/// A formula. A letter is a variable, a longer word a keyword, and the spaces are the author's own.
pub fn mathematics(mut text: &str) -> String {
    let mut formula = String::new();
    while let Some(first) = text.chars().next() {
        let is_in_word = |letter: char| letter.is_alphanumeric() && command(letter).is_none() || letter == '_';
        let len = match first {
            '"' => text[1..].find('"').map_or(text.len(), |end| end + 2),
            _ if first.is_alphabetic() && !is_in_word(first) => {
                let after = &text[first.len_utf8()..];
                let has_index = after.starts_with(|letter: char| letter.is_ascii_digit() || letter == '_');
                let index = after.find(|letter| !is_in_word(letter)).unwrap_or(after.len());
                first.len_utf8() + if has_index { index } else { 0 }
            }
            _ if first.is_alphabetic() => text.find(|letter| !is_in_word(letter)).unwrap_or(text.len()),
            _ => first.len_utf8(),
        };
        let (token, rest) = text.split_at(len);
        formula += &self::token(first, token);
        text = rest;
    }
    formula
}

fn token(first: char, token: &str) -> String {
    if let Some(command) = command(first) {
        return subscripted(format!("{{{command}}}"), &token[first.len_utf8()..]);
    }
    match first {
        ' ' => "\\ ".into(),
        '0'..='9' => token.into(),
        '\'' => "{}'".into(),
        '{' | '}' | '#' | '$' | '%' | '&' | '_' => format!("\\{first}"),
        _ if "()[]<>=+-*/|!?.,:;@".contains(first) => format!("{{{first}}}"),
        _ if first.is_alphabetic() => word(token),
        _ => code(token),
    }
}

/// `e1` and `v_left` have subscripts.
fn word(word: &str) -> String {
    let (stem, index) = word.split_at(word.find(|letter: char| !letter.is_alphabetic()).unwrap_or(word.len()));
    let stem = if stem.len() == 1 { stem.into() } else { format!("\\textsf{{{}}}", prose(stem)) };
    subscripted(stem, index)
}

fn subscripted(stem: String, index: &str) -> String {
    if index.is_empty() {
        stem
    } else {
        format!("{stem}_{{\\textrm{{\\scriptsize {}}}}}", prose(index.trim_start_matches('_')))
    }
}
