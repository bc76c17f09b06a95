//! Takes off a line what loggers add to the bytes, and what would be misread as more of them.

/// Consoles colour their logs with `ESC [ 3 2 m` and the like.
pub fn without_colours(line: &str) -> String {
    let mut parts = line.split("\x1B[");
    let first = parts.next().unwrap_or_default();
    let plain = parts.map(|part| {
        part.trim_start_matches(|c: char| c.is_ascii_digit() || c == ';')
            .strip_prefix('m')
            .unwrap_or(part)
    });
    [first].into_iter().chain(plain).collect()
}

/// Takes Node's `... 12 more bytes` off a line, and returns the number.
pub fn take_omitted(line: &mut String) -> u64 {
    let Some(start) = line.rfind(" ... ") else { return 0 };
    let count =
        line[start + 5..].split_once(" more byte").and_then(|(count, _)| count.parse().ok());
    line.truncate(if count.is_some() { start } else { line.len() });
    count.unwrap_or(0)
}

/// Takes off a closing count, `(15 bytes)`, or the last rule of a table's row.
pub fn take_trailer(line: &mut String) {
    let before_count = || {
        let (before, inside) = line.strip_suffix([')', ']'])?.rsplit_once(['(', '['])?;
        let (count, unit) = inside.split_once(' ')?;
        (count.parse::<u32>().is_ok() && unit.starts_with("byte")).then_some(before)
    };
    let before_rule = || line.strip_suffix(" |").filter(|before| before.contains("| "));
    if let Some(len) = before_count().or_else(before_rule).map(|before| before.trim_end().len()) {
        line.truncate(len);
    }
}
