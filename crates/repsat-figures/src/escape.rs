//! Keeping users' text as text in each language that we write.

/// Escapes the control characters, and the two other characters that XML forbids, since no format here has a use for
/// them.
pub fn printable(text: &str) -> impl Iterator<Item = char> + '_ {
    text.chars().flat_map(|c| {
        let is_printable = !c.is_control() && !matches!(c, '\u{fffe}' | '\u{ffff}');
        if is_printable { vec![c] } else { c.escape_default().collect() }
    })
}

/// For the content and the quoted attributes of HTML and SVG.
pub fn markup(text: &str) -> String {
    let escape = |c| match c {
        '&' | '<' | '>' | '"' | '\'' => format!("&#{};", u32::from(c)),
        _ => c.to_string(),
    };
    printable(text).map(escape).collect()
}

/// For a cell of a spreadsheet, which would run text that begins like a formula.
pub fn cell(text: &str) -> String {
    let guard = text.trim_start().starts_with(['=', '+', '-', '@']).then_some('\'');
    guard.into_iter().chain(printable(text)).collect()
}

/// For a quoted Graphviz label.
pub fn dot(text: &str) -> String {
    printable(text).collect::<String>().replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;")
}

/// For a part of a file name, in any shell or file system.
pub fn file_name(text: &str) -> String {
    text.chars().take(60).map(|c| if c.is_ascii_alphanumeric() || ".-".contains(c) { c } else { '_' }).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nothing_keeps_a_meaning() {
        assert_eq!(markup("<b a='1'>&\"\n"), "&#60;b a=&#39;1&#39;&#62;&#38;&#34;\\n");
        assert_eq!(["=1+1", " @x", "\tx", "a=b"].map(cell), ["'=1+1", "' @x", "\\tx", "a=b"]);
        assert_eq!(dot("\\N\"&lt;"), "\\\\N\\\"&amp;lt;");
        assert_eq!(file_name("../a b$'é"), ".._a_b___");
    }
}
