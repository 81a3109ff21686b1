//! An inline block: a function whose parameters may have a value.

use proc_macro2::TokenStream;
use quote::ToTokens;
use syn::{
    Expr, Generics, Ident, Pat, PatType, Token, Type, parenthesized, parse::ParseStream,
    parse_quote,
};

use super::{
    Cfgs,
    arguments::{ensure_const, mentions},
    signature::{self, Argument},
};
use crate::{
    ast::{Body, Field, Inline, Parameter, Shape, Signature},
    errors::bail,
};

pub fn inline(
    input: ParseStream<'_>,
    cfgs: &mut Cfgs,
    graph_arguments: &[PatType],
) -> syn::Result<(Ident, Body)> {
    input.parse::<Token![fn]>()?;
    let name: Ident = input.parse()?;
    let mut generics: Generics = input.parse()?;
    let list;
    parenthesized!(list in input);
    let mut arguments = Vec::new();
    while !list.is_empty() {
        let (attrs, stays) = cfgs.attributes(&list)?;
        let argument = argument(&list, attrs)?;
        arguments.extend(stays.then_some(argument));
        if !list.is_empty() {
            list.parse::<Token![,]>()?;
        }
    }
    let output = input.parse()?;
    generics.where_clause = input.parse()?;
    let code = input.parse()?;

    let signature = signature::signature(&mut arguments, &output, &generics, false)?;
    for port in signature.ports() {
        if let Shape::Array(rate) | Shape::Slice { rate, .. } = &port.shape {
            ensure_const("a rate", rate, graph_arguments)?;
        }
        port.count()
            .map(|count| ensure_const("the number of ports", count, graph_arguments))
            .transpose()?;
    }
    let captures = captures(&signature, graph_arguments, &generics);
    let parameters =
        arguments.into_iter().map(|Argument { attrs, pat, ty, .. }| (attrs, pat, ty)).collect();
    Ok((
        name,
        Body::Inline(Box::new(Inline { generics, parameters, output, code, signature, captures })),
    ))
}

fn argument(list: ParseStream<'_>, attrs: Vec<syn::Attribute>) -> syn::Result<Argument> {
    if list.peek(Token![self]) || list.peek2(Token![self]) || list.peek3(Token![self]) {
        return Err(
            list.error("an inline block has no `self`: give it state with `name: &mut T = value`")
        );
    }
    let pat = list.call(Pat::parse_single)?;
    if list.parse::<Token![:]>().is_err() {
        bail!(pat, "a port or parameter needs a type, as in `x: f32`");
    }
    let ty: Type = list.parse()?;
    let value: Option<Expr> =
        list.parse::<Option<Token![=]>>()?.map(|_| list.parse()).transpose()?;
    Ok(Argument { attrs, pat, ty, value })
}

/// Lengths are read again after `new`, so the block keeps the graph arguments that they name.
fn captures(signature: &Signature, graph_arguments: &[PatType], generics: &Generics) -> Vec<Field> {
    let mut lengths = TokenStream::new();
    for parameter in &signature.parameters {
        match parameter {
            Parameter::Input(port) => port.history().to_tokens(&mut lengths),
            Parameter::Scratch { len, .. } => len.to_tokens(&mut lengths),
            _ => {}
        }
    }
    let capture = |argument: &PatType| {
        let Pat::Ident(syn::PatIdent { ident: name, .. }) = &*argument.pat else { return None };
        let wanted = mentions(lengths.clone(), name, true)
            && signature.fields().all(|field| field.name != *name);
        let (storage, passing) = signature::storage(&mut argument.ty.as_ref().clone(), generics);
        let value = Box::new(parse_quote!(#name));
        wanted.then(|| Field {
            docs: vec![parse_quote!(#[doc(hidden)])],
            name: name.clone(),
            storage,
            passing,
            value,
        })
    };
    graph_arguments.iter().filter_map(capture).collect()
}
