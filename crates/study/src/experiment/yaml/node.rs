//! A YAML value, with its place in the text.

#[derive(Debug, serde::Serialize)]
pub struct Node {
    /// Where it starts in the text. A list or a mapping starts at its first scalar. In a tree that a
    /// program has built, any number that no other value has.
    pub offset: usize,
    pub kind: Kind,
}

#[derive(Debug, serde::Serialize)]
pub enum Kind {
    Empty,
    Text(String),
    List(Vec<Node>),
    Map(Vec<(Node, Node)>),
}

impl Node {
    pub fn text(&self) -> Option<&str> {
        match &self.kind {
            Kind::Text(text) => Some(text),
            _ => None,
        }
    }

    /// The way to the key or the value at `offset`, such as `.cases[0].speed`.
    pub(in crate::experiment) fn path_to(&self, offset: usize) -> Option<String> {
        match &self.kind {
            _ if self.offset == offset => Some(String::new()),
            Kind::List(items) => (0..)
                .zip(items)
                .find_map(|(index, item)| Some(format!("[{index}]{}", item.path_to(offset)?))),
            Kind::Map(entries) => entries.iter().find_map(|(key, value)| {
                let rest = key.path_to(offset).or_else(|| value.path_to(offset))?;
                Some(format!(".{}{rest}", key.text()?))
            }),
            _ => None,
        }
    }
}
