//! Graphs and blocks as they are written, with the user's tokens kept.

use proc_macro2::{Span, TokenStream};
use syn::{
    Attribute, Expr, Generics, Ident, ItemImpl, Pat, PatType, ReturnType, Type, Visibility,
    ext::IdentExt,
};

/// One use of `sdf_graph!`.
pub struct Call {
    /// The path of `sdf-core`.
    pub core: TokenStream,
    pub graphs: Vec<Graph>,
}

pub struct Graph {
    pub attrs: Vec<Attribute>,
    pub schedule: Schedule,
    pub vis: Visibility,
    pub name: Ident,
    pub generics: Generics,
    pub arguments: Vec<PatType>,
    pub inputs: Vec<Terminal>,
    pub outputs: Vec<Terminal>,
    pub blocks: Vec<Block>,
    pub edges: Vec<Edge>,
    pub delays: Vec<Delay>,
    /// Whether some of it could not be read.
    pub broken: bool,
}

pub struct Schedule {
    /// The name of a variant of `sdf_core::Schedule`.
    pub variant: &'static str,
    pub batch: Option<Expr>,
    pub cores: Option<Expr>,
    pub extent: Option<Extent>,
}

/// The first and the last token of something. Stable Rust cannot join them into one span.
#[derive(Clone, Copy)]
pub struct Extent(pub Span, pub Span);

/// An `input` or an `output`.
pub struct Terminal {
    pub docs: Vec<Attribute>,
    pub name: Ident,
    pub token: Type,
}

pub struct Block {
    pub attrs: Vec<Attribute>,
    pub name: Ident,
    pub weight: Option<Expr>,
    pub body: Body,
}

pub enum Body {
    Let { ty: Box<Type>, value: Box<Expr>, flatten: bool },
    Inline(Box<Inline>),
}

pub struct Inline {
    pub generics: Generics,
    /// Each parameter of the function, as it is to be compiled.
    pub parameters: Vec<(Vec<Attribute>, Pat, Type)>,
    pub output: ReturnType,
    pub code: syn::Block,
    pub signature: Signature,
    /// Graph arguments that a history or scratch length names, kept like parameters.
    pub captures: Vec<Field>,
}

pub struct Edge {
    pub from: End,
    /// `None` for `_`.
    pub to: Option<End>,
    /// Into [`Graph::delays`], from the producer's side.
    pub delays: std::ops::Range<usize>,
    pub extent: Extent,
}

#[derive(Clone)]
pub struct End {
    pub block: Ident,
    pub pick: Pick,
}

#[derive(Clone, PartialEq)]
pub enum Pick {
    Only,
    Index(usize),
    Name(Ident),
}

pub struct Delay {
    pub count: Expr,
    pub values: Option<Expr>,
}

/// An `impl` under `#[block]`.
pub struct LibraryBlock {
    pub core: TokenStream,
    /// Without the attributes that only this macro knows.
    pub item: ItemImpl,
    /// Several, if `#[cfg]` chooses among them. None if they could not be read.
    pub fires: Vec<Fire>,
    /// The `#[cfg]`s of each `finish`, and whether it can fail.
    pub finishes: Vec<(Vec<Attribute>, bool)>,
}

pub struct Fire {
    pub cfgs: Vec<Attribute>,
    pub receiver: Option<syn::Token![self]>,
    pub weight: Option<Expr>,
    pub signature: Signature,
}

/// What a block's function says about it.
pub struct Signature {
    pub parameters: Vec<Parameter>,
    /// The outputs by value.
    pub returned: Vec<Port>,
    /// Whether those come as a tuple.
    pub tuple: bool,
    pub fallible: bool,
    pub ending: Ending,
    pub stateful: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Ending {
    Never,
    /// `-> Option<..>`
    None,
    /// `-> usize`
    Count,
}

pub enum Parameter {
    Input(Port),
    Output(Port),
    Scratch { token: Box<Type>, len: Box<Expr> },
    Stop,
    Field(Field),
}

pub struct Port {
    pub name: Option<Ident>,
    pub token: Box<Type>,
    pub shape: Shape,
    pub by_reference: bool,
}

pub enum Shape {
    One,
    Array(Box<Expr>),
    Slice { rate: Box<Expr>, history: Option<Box<Expr>>, ports: Option<Box<Expr>> },
}

/// A parameter or a piece of state of an inline block.
pub struct Field {
    pub docs: Vec<Attribute>,
    pub name: Ident,
    pub storage: Storage,
    pub passing: Passing,
    pub value: Box<Expr>,
}

pub enum Storage {
    Plain(Box<Type>),
    /// For a slice of these.
    Vec(Box<Type>),
    /// For a `str`.
    String,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Passing {
    Value,
    Shared,
    State,
    /// State that is a `&'a mut` borrowed from outside the graph.
    Reborrowed,
}

impl Signature {
    pub fn inputs(&self) -> Vec<&Port> {
        self.parameters
            .iter()
            .filter_map(|it| if let Parameter::Input(port) = it { Some(port) } else { None })
            .collect()
    }

    pub fn outputs(&self) -> Vec<&Port> {
        let in_place = self
            .parameters
            .iter()
            .filter_map(|it| if let Parameter::Output(port) = it { Some(port) } else { None });
        in_place.chain(&self.returned).collect()
    }

    pub fn fields(&self) -> impl Iterator<Item = &Field> {
        self.parameters
            .iter()
            .filter_map(|it| if let Parameter::Field(field) = it { Some(field) } else { None })
    }

    pub fn ports(&self) -> impl Iterator<Item = &Port> {
        self.inputs().into_iter().chain(self.outputs())
    }

    pub fn is_sliced(&self) -> bool {
        self.ports().any(|port| matches!(port.shape, Shape::Slice { .. }))
    }

    pub fn scratch(&self) -> impl Iterator<Item = (&Type, &Expr)> {
        self.parameters.iter().filter_map(|it| match it {
            Parameter::Scratch { token, len } => Some((&**token, &**len)),
            _ => None,
        })
    }

    pub fn takes_stop(&self) -> bool {
        self.parameters.iter().any(|it| matches!(it, Parameter::Stop))
    }
}

impl Port {
    /// The `N` of `#[ports(N)]`.
    pub fn count(&self) -> Option<&Expr> {
        if let Shape::Slice { ports, .. } = &self.shape { ports.as_deref() } else { None }
    }

    pub fn history(&self) -> Option<&Expr> {
        if let Shape::Slice { history, .. } = &self.shape { history.as_deref() } else { None }
    }
}

/// A name as users see it, without any `r#`.
pub fn text(name: &Ident) -> String {
    name.unraw().to_string()
}

/// The expression inside any parentheses, or the invisible ones of `macro_rules!`.
pub fn bare_expr(mut expr: &Expr) -> &Expr {
    while let Expr::Group(syn::ExprGroup { expr: inner, .. })
    | Expr::Paren(syn::ExprParen { expr: inner, .. }) = expr
    {
        expr = inner;
    }
    expr
}

/// Likewise for a type.
pub fn bare_type(mut ty: &Type) -> &Type {
    while let Type::Group(syn::TypeGroup { elem, .. }) | Type::Paren(syn::TypeParen { elem, .. }) =
        ty
    {
        ty = elem;
    }
    ty
}

/// The value of an expression that is a plain integer.
pub fn literal(expr: &Expr) -> Option<usize> {
    let Expr::Lit(syn::ExprLit { lit: syn::Lit::Int(int), .. }) = bare_expr(expr) else {
        return None;
    };
    int.base10_parse().ok()
}
