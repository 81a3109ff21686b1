//! Where an expression uses the arguments of its graph.

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use quote::ToTokens;
use syn::{Expr, Ident, Pat, PatType};

use crate::errors::bail;

/// Whether `name` stands in the tokens by itself, and not as a member or in a path. A call of it
/// counts only with `calls`.
pub fn mentions(tokens: TokenStream, name: &Ident, calls: bool) -> bool {
    let tokens: Vec<TokenTree> = tokens.into_iter().collect();
    let spells = |start: Option<usize>, text: &str| {
        let found = start.and_then(|start| tokens.get(start..start + text.len()));
        found.is_some_and(|found| found.iter().map(ToString::to_string).collect::<String>() == text)
    };
    tokens.iter().enumerate().any(|(at, token)| match token {
        TokenTree::Group(group) => mentions(group.stream(), name, calls),
        TokenTree::Ident(word) if word == name => {
            let is_member = spells(at.checked_sub(1), ".") && !spells(at.checked_sub(2), "..");
            let in_path = spells(at.checked_sub(2), "::") || spells(Some(at + 1), "::");
            let is_called = matches!(tokens.get(at + 1), Some(TokenTree::Group(next)) if next.delimiter() == Delimiter::Parenthesis);
            !is_member && !in_path && (calls || !is_called)
        }
        _ => false,
    })
}

/// Refuses an expression that must be const but uses an argument. rustc would only say that it
/// cannot find the name. A call may be of a `const fn` of that name.
pub fn ensure_const(what: &str, expr: &Expr, arguments: &[PatType]) -> syn::Result<()> {
    for argument in arguments {
        if let Pat::Ident(syn::PatIdent { ident: name, .. }) = &*argument.pat
            && mentions(expr.to_token_stream(), name, false)
        {
            bail!(
                expr,
                "{what} is fixed at compile time, so it cannot use the argument `{name}`: use a `const`, or a const generic of the graph"
            );
        }
    }
    Ok(())
}
