//! Says what the name at the cursor stands for. For a rule or a predicate it adds the ASP.

use super::describe;
use super::session::{Answer, Session};
use crate::compiler::index::{Entity, Kind, Target};
use crate::compiler::lower::excerpt;
use gen_lsp_types as lsp;
use itertools::Itertools;

pub fn hover(session: &Session, at: lsp::TextDocumentPositionParams) -> Answer<Option<lsp::Hover>> {
    let (document, cursor) = session.cursor(&at)?;
    let index = &session.workspace.analysis(document).index;
    let links = index.links_at(&cursor);
    let Some(link) = links.first() else {
        return Ok(None);
    };
    let mut page = Page {
        is_markdown: session.client.markdown_in_hover,
        paragraphs: vec![],
    };
    if let Some(entity) = index.entities.get(&link.from).or(index.target(link)) {
        add_entity(&mut page, entity);
    } else if let Target::Word(word) = &link.to {
        page.code("force", &describe::builtin(word).unwrap_or(word.clone()));
        page.text("Built in.");
    } else {
        return Ok(None);
    }
    Ok(Some(lsp::Hover {
        contents: lsp::Contents::MarkupContent(page.into_content()),
        range: Some(session.range(&link.from)),
    }))
}

fn add_entity(page: &mut Page, entity: &Entity) {
    page.code("force", &describe::summary(entity));
    if let Some(documentation) = describe::documentation(entity) {
        page.text(&documentation);
    }
    match entity.kind {
        Kind::Rule => add_asp_of_rule(page, entity),
        Kind::Predicate => add_asp_of_predicate(page, entity),
        Kind::TemplateVariable => page.text("A variable of the template."),
        Kind::Element => page.text("An element of this example."),
        _ => {}
    }
}

fn add_asp_of_rule(page: &mut Page, entity: &Entity) {
    let book = &entity.spec.rules;
    let mut defined = book.defined.iter();
    let Some(rule) = defined.find(|rule| rule.span.contains(&entity.name.span)) else {
        return;
    };
    let instances = book
        .active
        .iter()
        .filter(|active| active.rule.name == rule.name)
        .map(|active| page.inline_code(&active.to_string()))
        .join(", ");
    if instances.is_empty() {
        page.text("It is off. It would lower to:");
    } else if rule.parameters.is_empty() {
        page.text("It lowers to:");
    } else {
        page.text(&format!("It is on as {instances}, and lowers to:"));
    }
    let Some(optimised) = excerpt::optimised_rule(&entity.spec, rule) else {
        return page.code("clingo", &excerpt::rule(book, rule));
    };
    page.code("clingo", &optimised.code);
    if let Some(size) = optimised.size {
        page.text(&format!("That takes {size} under the widest prefix."));
    }
    if optimised.is_deferred {
        page.text("A run applies it only to the candidates that come up.");
    }
}

fn add_asp_of_predicate(page: &mut Page, entity: &Entity) {
    let book = &entity.spec.rules;
    let place = book.predicates.iter().position(|predicate| {
        let mut definitions = predicate.definitions.iter();
        definitions.any(|(span, _)| span.contains(&entity.name.span))
    });
    if let Some(place) = place {
        page.text("It lowers to:");
        page.code("clingo", &excerpt::predicate(book, place));
    }
}

/// The text of a hover, in Markdown or with no markup at all.
struct Page {
    is_markdown: bool,
    paragraphs: Vec<String>,
}

impl Page {
    fn text(&mut self, text: &str) {
        self.paragraphs.push(text.into());
    }

    fn code(&mut self, language: &str, code: &str) {
        if code.is_empty() {
            return;
        }
        if !self.is_markdown {
            return self.text(code);
        }
        let mut fence = String::from("```");
        while code.contains(&fence) {
            fence.push('`');
        }
        self.text(&format!("{fence}{language}\n{code}\n{fence}"));
    }

    fn inline_code(&self, code: &str) -> String {
        if self.is_markdown {
            format!("`{code}`")
        } else {
            code.into()
        }
    }

    fn into_content(self) -> lsp::MarkupContent {
        let kind = if self.is_markdown {
            lsp::MarkupKind::Markdown
        } else {
            lsp::MarkupKind::PlainText
        };
        let value = self.paragraphs.join("\n\n");
        lsp::MarkupContent { kind, value }
    }
}
