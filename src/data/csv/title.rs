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

/// What is wrong with a title.
#[derive(Debug)]
pub(crate) struct Flaw<'a> {
    /// A slice of the title.
    pub place: &'a str,
    pub message: String,
}

impl<'a> Flaw<'a> {
    pub fn new(place: &'a str, message: impl Into<String>) -> Flaw<'a> {
        Flaw {
            place,
            message: message.into(),
        }
    }
}

impl<'a> Title<'a> {
    pub fn parse(text: &'a str) -> Result<Title<'a>, Flaw<'a>> {
        let mut rest = text;
        let left = application(&mut rest, 0)?;
        let mut right = None;
        if eat(&mut rest, '=') {
            right = Some(application(&mut rest, 0)?);
        }
        if !rest.is_empty() {
            return Err(Flaw::new(rest, "expected the end of the column"));
        }
        Ok(Title { left, right })
    }

    pub fn mentions(&self, name: &str) -> bool {
        self.left.mentions(name) || self.right.as_ref().is_some_and(|side| side.mentions(name))
    }
}

impl Application<'_> {
    fn mentions(&self, name: &str) -> bool {
        self.name == name
            || self
                .arguments
                .iter()
                .any(|argument| argument.mentions(name))
    }
}

fn application<'a>(rest: &mut &'a str, depth: usize) -> Result<Application<'a>, Flaw<'a>> {
    let ends_name = |byte| matches!(byte, b'(' | b')' | b',' | b';' | b'=' | b'"');
    let end = rest.bytes().position(ends_name).unwrap_or(rest.len());
    let name = rest[..end].trim();
    if name.is_empty() {
        return Err(Flaw::new(name, "expected a name"));
    }
    if depth > limits::NESTING {
        let message = format!("terms are nested more than {} deep", limits::NESTING);
        return Err(Flaw::new(name, message));
    }
    *rest = &rest[end..];
    let mut arguments = vec![];
    if eat(rest, '(') && !eat(rest, ')') {
        arguments.push(application(rest, depth + 1)?);
        while !eat(rest, ')') {
            // Replacing every comma of a file by a semicolon reaches these too.
            if !eat(rest, ',') && !eat(rest, ';') {
                return Err(Flaw::new(&rest[..0], "expected `,` or `)`"));
            }
            arguments.push(application(rest, depth + 1)?);
        }
    }
    Ok(Application { name, arguments })
}

/// Passes over the token and the blanks after it, if it comes next.
fn eat(rest: &mut &str, token: char) -> bool {
    let Some(after) = rest.strip_prefix(token) else {
        return false;
    };
    *rest = after.trim_start();
    true
}
