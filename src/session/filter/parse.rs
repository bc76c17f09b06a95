//! The filter's grammar:
//!
//! ```text
//! any  = all { "or" all }
//! all  = term { ["and"] term }
//! term = "not" term | "(" any ")" | word [ operator word ]
//! ```

use std::ops::Range;

use super::Expression;
use super::condition::{Condition, Culprit, Operator};

const MAX_DEPTH: usize = 64;

type Parsed<T> = Result<T, (Range<usize>, String)>;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Token<'a> {
    Word(&'a str),
    Operator(Operator),
    /// `!=`
    Differs,
    And,
    Or,
    Not,
    Open,
    Close,
    End,
}

const SYMBOLS: [(&str, Token); 13] = [
    ("==", Token::Operator(Operator::Equal)),
    ("!=", Token::Differs),
    ("<=", Token::Operator(Operator::AtMost)),
    (">=", Token::Operator(Operator::AtLeast)),
    ("&&", Token::And),
    ("||", Token::Or),
    ("=", Token::Operator(Operator::Equal)),
    ("<", Token::Operator(Operator::Less)),
    (">", Token::Operator(Operator::Greater)),
    ("~", Token::Operator(Operator::Contains)),
    ("!", Token::Not),
    ("(", Token::Open),
    (")", Token::Close),
];

pub fn ends_word(character: char) -> bool {
    character.is_whitespace() || "=!<>~()&|\"".contains(character)
}

fn tokens(text: &str) -> Parsed<Vec<(Token<'_>, Range<usize>)>> {
    let mut tokens = Vec::new();
    let mut rest = text.trim_start();
    while let Some(first) = rest.chars().next() {
        let start = text.len() - rest.len();
        let (token, len) = if let Some((symbol, token)) =
            SYMBOLS.iter().find(|(symbol, _)| rest.starts_with(symbol))
        {
            (*token, symbol.len())
        } else if first == '"' || first == '\'' {
            let inner = rest[1..]
                .split_once(first)
                .ok_or((start..start + 1, "this quote is not closed".into()))?
                .0;
            (Token::Word(inner), inner.len() + 2)
        } else {
            let word = rest.split(ends_word).next().filter(|word| !word.is_empty());
            let word = word.ok_or((
                start..start + 1,
                format!("write \"{}\" here", if first == '&' { "and" } else { "or" }),
            ))?;
            let keywords = [("and", Token::And), ("or", Token::Or), ("not", Token::Not)];
            (
                keywords
                    .iter()
                    .find(|(name, _)| name.eq_ignore_ascii_case(word))
                    .map_or(Token::Word(word), |found| found.1),
                word.len(),
            )
        };
        tokens.push((token, start..start + len));
        rest = rest[len..].trim_start();
    }
    tokens.push((Token::End, text.len()..text.len()));
    tokens.reverse();
    Ok(tokens)
}

pub fn parse(text: &str) -> Parsed<Expression> {
    let mut parser = Parser { ahead: tokens(text)? };
    if parser.peek() == Token::End {
        return Ok(Expression::All(Vec::new()));
    }
    let expression = parser.any(0)?;
    match parser.next() {
        (Token::End, _) => Ok(expression),
        (Token::Close, place) => Err((place, "nothing opened this parenthesis".into())),
        (_, place) => Err((place, "a comparison needs a name before it, as in monitor=3".into())),
    }
}

struct Parser<'a> {
    /// In reverse, with the end first.
    ahead: Vec<(Token<'a>, Range<usize>)>,
}

impl<'a> Parser<'a> {
    fn peek(&self) -> Token<'a> {
        self.ahead.last().map_or(Token::End, |(token, _)| *token)
    }

    fn next(&mut self) -> (Token<'a>, Range<usize>) {
        let next = if self.ahead.len() > 1 { self.ahead.pop() } else { self.ahead.last().cloned() };
        next.unwrap_or((Token::End, 0..0))
    }

    fn eat(&mut self, token: Token) -> bool {
        self.peek() == token && self.next().0 == token
    }

    fn any(&mut self, depth: usize) -> Parsed<Expression> {
        let mut parts = vec![self.all(depth)?];
        while self.eat(Token::Or) {
            parts.push(self.all(depth)?);
        }
        Ok(Expression::Any(parts))
    }

    fn all(&mut self, depth: usize) -> Parsed<Expression> {
        let mut parts = vec![self.term(depth)?];
        while self.eat(Token::And)
            || matches!(self.peek(), Token::Word(_) | Token::Not | Token::Open)
        {
            parts.push(self.term(depth)?);
        }
        Ok(Expression::All(parts))
    }

    fn term(&mut self, depth: usize) -> Parsed<Expression> {
        match self.next() {
            (_, place) if depth > MAX_DEPTH => {
                Err((place, format!("nested more than {MAX_DEPTH} deep")))
            }
            (Token::Not, _) => Ok(Expression::Not(Box::new(self.term(depth + 1)?))),
            (Token::Open, place) => {
                let inner = self.any(depth + 1)?;
                if self.eat(Token::Close) {
                    Ok(inner)
                } else {
                    Err((place, "this parenthesis is not closed".into()))
                }
            }
            (Token::Word(word), place) => self.comparison(word, place),
            (_, place) => {
                Err((place, "a word or a comparison, such as monitor=3, belongs here".into()))
            }
        }
    }

    fn comparison(&mut self, key: &str, key_place: Range<usize>) -> Parsed<Expression> {
        let (operator, is_negated) = match self.peek() {
            Token::Operator(operator) => (operator, false),
            Token::Differs => (Operator::Equal, true),
            _ => return Ok(Expression::Condition(Condition::search(key))),
        };
        let (_, operator_place) = self.next();
        let (value, value_place) = match self.next() {
            (Token::Word(value), place) => (Some(value), place),
            (_, place) => (None, place),
        };
        let test =
            Condition::compare(key, operator, value).map_err(
                |(culprit, message)| match culprit {
                    Culprit::Key => (key_place, message),
                    Culprit::Operator => (operator_place, message),
                    Culprit::Value => (value_place, message),
                },
            )?;
        Ok(if is_negated {
            Expression::Not(Box::new(Expression::Condition(test)))
        } else {
            Expression::Condition(test)
        })
    }
}
