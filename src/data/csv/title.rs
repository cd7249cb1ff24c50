//! The syntax of a column's title: `vote(N1,V2)`, `aborted`, `owner(K1)=N2`, `le(E2,epoch(N1))`.

use crate::diagnostic::limits;

/// A name with its arguments, if it has any.
#[derive(Debug)]
pub(crate) struct Application<'a> {
    pub name: &'a str,
    pub arguments: Vec<Application<'a>>,
}

#[derive(Debug)]
pub(crate) struct Title<'a> {
    pub left: Application<'a>,
    /// The other side of an equation.
    pub right: Option<Application<'a>>,
}

/// A slice of the title, and what is wrong there.
pub(crate) type Flaw<'a> = (&'a str, String);

impl<'a> Title<'a> {
    pub fn parse(text: &'a str) -> Result<Title<'a>, Flaw<'a>> {
        let mut rest = text;
        let left = application(&mut rest, 0)?;
        let right = if eat(&mut rest, '=') {
            Some(application(&mut rest, 0)?)
        } else {
            None
        };
        if rest.is_empty() {
            Ok(Title { left, right })
        } else {
            Err((rest, "expected the end of the column".into()))
        }
    }

    pub fn mentions(&self, name: &str) -> bool {
        fn within(term: &Application, name: &str) -> bool {
            term.name == name || term.arguments.iter().any(|argument| within(argument, name))
        }
        [&self.left]
            .into_iter()
            .chain(&self.right)
            .any(|side| within(side, name))
    }
}

fn application<'a>(rest: &mut &'a str, depth: usize) -> Result<Application<'a>, Flaw<'a>> {
    let end = rest
        .bytes()
        .position(|byte| matches!(byte, b'(' | b')' | b',' | b';' | b'=' | b'"'));
    let (name, after) = rest.split_at(end.unwrap_or(rest.len()));
    let name = name.trim();
    if name.is_empty() {
        return Err((name, "expected a name".into()));
    }
    if depth > limits::NESTING {
        return Err((
            name,
            format!("terms are nested more than {} deep", limits::NESTING),
        ));
    }
    *rest = after;
    let mut arguments = vec![];
    if eat(rest, '(') && !eat(rest, ')') {
        arguments.push(application(rest, depth + 1)?);
        while !eat(rest, ')') {
            // Replacing every comma of a file by a semicolon reaches these too.
            if !eat(rest, ',') && !eat(rest, ';') {
                return Err((&rest[..0], "expected `,` or `)`".into()));
            }
            arguments.push(application(rest, depth + 1)?);
        }
    }
    Ok(Application { name, arguments })
}

fn eat(rest: &mut &str, token: char) -> bool {
    rest.strip_prefix(token)
        .map(|after| *rest = after.trim_start())
        .is_some()
}
