//! Text and whole files for LaTeX. They need no package for fonts or encodings.

use unicode_normalization::UnicodeNormalization;

use crate::escape::printable;

/// The characters that pdfLaTeX has only in the T1 encoding.
const ONLY_IN_T1: &str = "«»ÐÞðþĄąĐđĘęĮįŊŋŲų‚„";
/// The Latin characters up to U+017F that pdfLaTeX does not have at all.
const MISSING_LATIN: &str = "\u{ad}ĦħĸĿŀŉŦŧſ";
const FURTHER_KNOWN: &str = "ȘșȚț–—‘’“”†‡•…€␣";
const GREEK: &str = "αalpha βbeta γgamma δdelta εvarepsilon ζzeta ηeta θtheta ιiota κkappa λlambda μmu νnu ξxi πpi \
    ρrho ςvarsigma σsigma τtau υupsilon φvarphi χchi ψpsi ωomega ΓGamma ΔDelta ΘTheta ΛLambda ΞXi ΠPi ΣSigma ΥUpsilon \
    ΦPhi ΨPsi ΩOmega";

/// For running text.
pub fn text(text: &str) -> String {
    let mut previous = ' ';
    let escape = |c| match (std::mem::replace(&mut previous, c), c) {
        (_, '#' | '$' | '%' | '&' | '_' | '{' | '}') => format!("\\{c}"),
        (_, '\\') => "\\textbackslash{}".to_owned(),
        (_, '~') => "\\textasciitilde{}".to_owned(),
        (_, '^') => "\\textasciicircum{}".to_owned(),
        (_, '<') => "\\textless{}".to_owned(),
        (_, '>') => "\\textgreater{}".to_owned(),
        (_, '|') => "\\textbar{}".to_owned(),
        (_, '"' | '`') => format!("\\texttt{{\\char{}}}", u32::from(c)),
        // After the `\\` that ends a row, these would be read as its options.
        (_, '[' | ']' | '*') => format!("{{{c}}}"),
        // Two of these would become one dash or quotation mark.
        (before, '-' | '\'' | ',') if before == c => format!("\\kern0pt{{}}{c}"),
        _ => beyond_ascii(c, |code| format!("{{[}}U+{code:04X}{{]}}")),
    };
    printable(text).nfc().map(escape).collect()
}

/// For a typewriter font, which has a glyph in place for each ASCII character.
pub(crate) fn typewriter(text: &str) -> String {
    let escape = |c: char| match c {
        _ if c.is_ascii_punctuation() => format!("{{\\char{}}}", u32::from(c)),
        _ => beyond_ascii(c, |code| format!("\\tiny\\kern.5pt {code:04X}\\kern.5pt")),
    };
    printable(text).map(escape).collect()
}

/// XeLaTeX and LuaLaTeX get the character itself. Where pdfLaTeX has no glyph, it gets the code point.
fn beyond_ascii(c: char, code_point: fn(u32) -> String) -> String {
    let for_pdflatex = if ONLY_IN_T1.contains(c) {
        format!("{{\\fontencoding{{T1}}\\selectfont {c}}}")
    } else if c <= '\u{17f}' && !MISSING_LATIN.contains(c) || FURTHER_KNOWN.contains(c) {
        return c.to_string();
    } else if let Some(name) = GREEK.split(' ').find_map(|entry| entry.strip_prefix(c)) {
        return format!("\\ensuremath{{\\{name}}}");
    } else {
        code_point(c.into())
    };
    format!("{{\\ifdefined\\Umathchar{{{c}}}\\else{for_pdflatex}\\fi}}")
}

/// One of our own symbols, for math mode.
pub fn symbol(symbol: &str) -> String {
    let (stem, index) = symbol.split_once('_').map_or((symbol, None), |(stem, index)| (stem, Some(index)));
    let stem = match stem {
        "γ" => "\\gamma".into(),
        "δ" => "\\delta".into(),
        "σ" => "\\sigma".into(),
        "χ" => "\\chi".into(),
        // Several letters would be spaced like a product.
        _ if stem.len() > 1 => format!("\\mathit{{{stem}}}"),
        _ => stem.to_owned(),
    };
    index.map(|index| format!("{stem}_{{\\mathrm{{{index}}}}}")).unwrap_or(stem)
}

/// A file with one box. Compiled on its own, it gives a page of the size of that box. In a document, it shrinks to
/// the width of the line if it is wider.
pub fn boxed(package: Option<&str>, body: &str) -> String {
    let in_document =
        r"\ifdim\wd0>\linewidth \ifdefined\resizebox \setbox0\hbox{\resizebox{\linewidth}{!}{\box0}}\fi\fi \box0 ";
    let alone = r"\setbox0\vbox{\kern3pt\hbox{\kern3pt\box0\kern3pt}\kern3pt}\hoffset-1in \voffset-1in
    \pdfpagewidth\wd0 \pdfpageheight\ht0 \shipout\box0 ";
    let preamble = package.map(|package| format!("\\usepackage{{{package}}}")).unwrap_or_default();
    let head = head(package, &format!("\\noindent\\def\\repsatend{{{in_document}}}"), &preamble, alone);
    format!("{head}\\setbox0\\hbox{{%\n{}%\n}}\\repsatend\n", body.trim_end())
}

/// A file with a `longtable`, which on its own takes as many pages as it needs.
pub fn long_table(table: &str) -> String {
    let preamble = r"\usepackage{longtable}\usepackage[a3paper,landscape,margin=1cm]{geometry}";
    format!("{}{table}\\repsatend\n", head(Some("longtable"), r"\def\repsatend{}", preamble, ""))
}

/// The opening that lets a file be both compiled and included. It can tell which, since LaTeX sets `\@nodocument` to
/// `\relax` once a document has begun.
fn head(package: Option<&str>, in_document: &str, preamble: &str, at_end: &str) -> String {
    let needs = package.map(|package| format!(" after \\usepackage{{{package}}}")).unwrap_or_default();
    format!(
        "% Compile this file with pdflatex, or \\input it{needs}.\n\
         \\expandafter\\ifx\\csname @nodocument\\endcsname\\relax\n  {in_document}%\n\
         \\else\n  \\documentclass{{article}}{preamble}\\begin{{document}}\n  \
         \\def\\repsatend{{{at_end}\\end{{document}}}}\n\\fi\n"
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_symbol_is_one_name_with_its_subscript() {
        let set = ["b", "γ_4", "cfg", "cfg_1"].map(symbol);
        assert_eq!(set, ["b", r"\gamma_{\mathrm{4}}", r"\mathit{cfg}", r"\mathit{cfg}_{\mathrm{1}}"]);
    }

    #[test]
    fn text_stays_text() {
        assert_eq!(text("[\\in{a_b}%--"), r"{[}\textbackslash{}in\{a\_b\}\%-\kern0pt{}-");
        assert_eq!(text("Köppl Ko\u{308}ppl γ"), r"Köppl Köppl \ensuremath{\gamma}");
        assert_eq!(text("漢"), r"{\ifdefined\Umathchar{漢}\else{[}U+6F22{]}\fi}");
        assert_eq!(typewriter("a\\_é"), r"a{\char92}{\char95}é");
    }
}
