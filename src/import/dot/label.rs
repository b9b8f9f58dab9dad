//! The label of an edge, to the inputs and outputs that it names.

/// An input, and its output, which is empty where there is none.
pub type Exchange = (String, String);

/// What a label in quotes says.
pub fn plain(label: &str) -> Result<Vec<Exchange>, String> {
    let (input, output) = cut(label)?;
    Ok(vec![exchange(&decoded(&unescaped(input)), &decoded(&unescaped(output)))?])
}

/// Why the label may not be read as it was meant.
pub fn doubt(label: &str, is_html: bool) -> Option<&'static str> {
    if is_html {
        let exchanges = html(label).unwrap_or_default();
        let is_cut_late =
            |(input, output): &Exchange| input.contains(" / ") || input.contains('/') && output.contains('/');
        let is_cut_late = exchanges.iter().any(is_cut_late) && !label.to_lowercase().contains("<td");
        return is_cut_late.then_some("this label is cut at its `<br/>`, and not at its `/`");
    }
    let label = label.replace("\\\\", "");
    let lines = label.split('\n').flat_map(|line| line.split("\\n")).flat_map(|line| line.split("\\l"));
    if lines.flat_map(|line| line.split("\\r")).filter(|line| line.contains('/')).nth(1).is_some() {
        return Some(
            "this label is read as one transition, cut at its first `/`: give each an edge of its own",
        );
    }
    let names_graph = ["\\E", "\\T", "\\H", "\\G"].iter().any(|escape| label.contains(escape));
    names_graph.then_some(
        "Graphviz puts a name in place of `\\E`, `\\T`, `\\H` and `\\G`, but they are read as text",
    )
}

/// What an HTML label says.
pub fn html(label: &str) -> Result<Vec<Exchange>, String> {
    // A label with no table is taken as one cell, and `\0` stands for `<br/>`.
    let mut rows: Vec<Vec<String>> = Vec::new();
    let mut outside = String::new();
    let mut in_cell = false;
    let mut rest = label;
    while !rest.is_empty() {
        let (text, markup) = rest.split_at(rest.find('<').unwrap_or(rest.len()));
        let cell = rows.last_mut().and_then(|row| row.last_mut()).filter(|_| in_cell).unwrap_or(&mut outside);
        cell.push_str(text);
        let closer = if markup.starts_with("<!--") { "-->" } else { ">" };
        let (tag, after) = markup.split_once(closer).unwrap_or((markup, ""));
        rest = after;
        let name = tag.trim_matches(['<', ' ']).split_whitespace().next().unwrap_or_default();
        match name.trim_end_matches('/').to_ascii_lowercase().as_str() {
            "br" => cell.push('\0'),
            "tr" => rows.push(Vec::new()),
            "td" => {
                rows.last_mut().ok_or("a `<td>` is outside any `<tr>`")?.push(String::new());
                in_cell = true;
            }
            "/td" => in_cell = false,
            "table" if !rows.is_empty() => return Err("the label holds more than one table".to_owned()),
            name if is_decoration(name) => {}
            name => return Err(format!("unknown tag `<{name}>` in the label")),
        }
    }
    match (rows.is_empty(), outside.trim().is_empty()) {
        (true, _) => lines(&outside),
        (false, true) => rows.iter().map(|cells| row(cells)).collect(),
        (false, false) => Err("the label has text outside the cells of its table".to_owned()),
    }
}

fn is_decoration(tag: &str) -> bool {
    let tags = ["", "table", "tr", "br", "font", "b", "i", "u", "o", "s", "sub", "sup", "hr", "vr"];
    tag.starts_with("!--") || tags.contains(&tag.trim_start_matches('/'))
}

fn row(cells: &[String]) -> Result<Exchange, String> {
    let cells: Vec<_> = cells.iter().map(|cell| decoded(&cell.replace('\0', " "))).collect();
    match cells.as_slice() {
        [input, slash, output] if slash.trim() == "/" => exchange(input, output),
        [both] => cut(both).and_then(|(input, output)| exchange(input, output)),
        _ => Err("a row of the label is not `<td>input</td><td>/</td><td>output</td>`".to_owned()),
    }
}

fn lines(text: &str) -> Result<Vec<Exchange>, String> {
    let lines: Vec<&str> = text.split('\0').collect();
    let filled = || lines.iter().map(|line| line.trim()).filter(|line| !line.is_empty());
    if filled().any(|line| line.starts_with('/') || line.ends_with('/')) && text.matches('/').count() == 1 {
        return Ok(vec![row(&[text.to_owned()])?]);
    }
    // In `in/put<br/>out/put`, the slashes are parts of the names.
    let is_transition = |line: &str| line.contains(" /") || line.contains('/') && lines.len() != 2;
    if filled().next().is_some()
        && filled().all(|line| is_transition(line) || line.contains('/') && filled().count() == 1)
    {
        return filled().map(|line| row(&[line.to_owned()])).collect();
    }
    match lines.as_slice() {
        [both] => Ok(vec![row(&[(*both).to_owned()])?]),
        [inputs, output] => {
            inputs.split('|').map(|input| exchange(&decoded(input), &decoded(output))).collect()
        }
        _ => Err("the label has more than one `<br/>`: expected `<inputs<br/>output>`".to_owned()),
    }
}

fn cut(label: &str) -> Result<(&str, &str), String> {
    label.split_once('/').ok_or_else(|| "the label has no `/`: expected `input / output`".to_owned())
}

fn exchange(input: &str, output: &str) -> Result<Exchange, String> {
    match input.trim() {
        "" => Err("the label has an empty input".to_owned()),
        input => Ok((input.to_owned(), output.trim().to_owned())),
    }
}

/// `\\` is a backslash, and line breaks at either end are white space.
fn unescaped(side: &str) -> String {
    if !side.contains('\\') {
        return side.to_owned();
    }
    let side = side.replace("\\\\", "\0");
    let mut rest = side.trim();
    let breaks = ["\\n", "\\l", "\\r"];
    while let Some(inner) = breaks.iter().find_map(|mark| rest.strip_prefix(mark).or(rest.strip_suffix(mark)))
    {
        rest = inner.trim();
    }
    rest.replace('\0', "\\")
}

/// The text with its character references replaced. Unknown ones stay as they are.
fn decoded(text: &str) -> String {
    html_escape::decode_html_entities(&text.replace("&nbsp;", " ")).into_owned()
}
