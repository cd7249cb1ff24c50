//! The parser that pest generates from `grammar/force.pest`, and its rules in the user's words.

#[derive(pest_derive::Parser)]
#[grammar = "grammar/force.pest"]
pub struct Grammar;

/// Whether the rule only gives the text its shape, so that no tree needs it.
pub fn is_punctuation(rule: Rule) -> bool {
    use Rule::*;
    matches!(
        rule,
        open_brace
            | close_brace
            | open_paren
            | close_paren
            | open_bracket
            | close_bracket
            | comma
            | colon
            | dot
    )
}

/// What a user would write to begin `rule`: tokens between backticks, or a phrase.
pub fn describe(rule: Rule) -> Vec<String> {
    if let Some(tokens) = first_tokens(rule) {
        return tokens.split(' ').map(backticked).collect();
    }
    if let Some(keyword) = format!("{rule:?}").strip_prefix("kw_") {
        return vec![backticked(keyword)];
    }
    let phrase = match rule {
        Rule::numeral | Rule::prime | Rule::choice | Rule::EOI => return vec![],
        Rule::assignment => return vec![backticked("forall"), "a name".into()],
        Rule::string => "a path in double quotes",
        Rule::text => "a text in double quotes",
        Rule::number => "a number",
        Rule::element | Rule::member | Rule::tuple => "an element",
        Rule::formula => "a formula",
        Rule::conditions | Rule::alternatives | Rule::condition => "a condition",
        Rule::value | Rule::summand | Rule::argument | Rule::call => "a value",
        _ => "a name",
    };
    vec![phrase.to_string()]
}

/// The token that one of `describe`'s answers names, unless that is a phrase.
pub fn token_of(description: &str) -> Option<&str> {
    description.strip_prefix('`')?.strip_suffix('`')
}

fn backticked(token: &str) -> String {
    format!("`{token}`")
}

/// With a blank between two.
fn first_tokens(rule: Rule) -> Option<&'static str> {
    use Rule::*;
    Some(match rule {
        open_brace | set | values | asp_block => "{",
        close_brace => "}",
        open_paren | arguments | sort_list | parameters => "(",
        close_paren => ")",
        open_bracket | list | selection => "[",
        close_bracket => "]",
        comma => ",",
        colon => ":",
        dot => ".",
        question => "?",
        assign => ":=",
        times => "*",
        requirement => "require",
        equals => "=",
        differs => "~=",
        at_most => "<=",
        at_least => ">=",
        less => "<",
        greater => ">",
        plus => "+",
        minus => "-",
        tilde => "~",
        and => "&",
        or => "|",
        implies => "->",
        iff => "<->",
        bound => "literals cubes cube_size exists depth",
        variables => "vars forall exists",
        additions => "equality order",
        patterns => "atoms exclude",
        key => "exists vars cubes literals",
        dialect => "no delimiter empty decimal dates",
        convention => "identity ring",
        expectation => "given drops keeps",
        quantifier => "forall exists count",
        relation => "mutable relation",
        function => "mutable function",
        constants => "mutable constant",
        rule_item => "redundant restrict",
        _ => return None,
    })
}
