//! The ways to pick a port, as types for the type checker and as data for the analysis.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::{Generics, Ident, Type, parse_quote};

use super::implement;
use crate::ast::{Pick, Port, literal, text};

/// An array of ports that is not first, and whose length is no literal, is numbered this far.
const NUMBERED: usize = 256;

/// A port declaration, as far as picking it goes.
pub struct Declared<'a> {
    pub name: Option<&'a Ident>,
    pub token: &'a Type,
    /// `None` if only rustc knows.
    pub count: Option<usize>,
}

impl<'a> Declared<'a> {
    pub fn of(ports: &[&'a Port]) -> Vec<Self> {
        let count =
            |port: &Port| port.count().map_or(Some(1), literal).filter(|&count| count <= 4096);
        ports
            .iter()
            .map(|port| Self { name: port.name.as_ref(), token: &port.token, count: count(port) })
            .collect()
    }
}

/// FNV-1a.
pub fn hash(name: &Ident) -> u64 {
    text(name).bytes().fold(0xcbf2_9ce4_8422_2325, |hash, byte| {
        (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3)
    })
}

pub fn key_type(pick: &Pick) -> TokenStream {
    match pick {
        Pick::Only => quote!(__sdf::Only),
        Pick::Index(index) => quote!(__sdf::Index<#index>),
        Pick::Name(name) => {
            let hash = hash(name);
            quote!(__sdf::Name<#hash>)
        }
    }
}

pub fn key_value(pick: &Pick) -> TokenStream {
    match pick {
        Pick::Only => quote!(__sdf::Pick::Only),
        Pick::Index(index) => quote!(__sdf::Pick::Index(#index)),
        Pick::Name(name) => {
            let (text, hash) = (text(name), hash(name));
            quote!(__sdf::Pick::Name(#text, #hash))
        }
    }
}

/// Whether the type found for the index of this declaration is its own. Past an array of unknown
/// length, every index gives that array's type.
pub fn is_found_by_index(side: &[Declared<'_>], declared: usize) -> bool {
    let spelling = |port: &Declared<'_>| port.token.to_token_stream().to_string();
    side[..declared]
        .iter()
        .find(|port| port.count.is_none())
        .is_none_or(|array| spelling(array) == spelling(&side[declared]))
}

/// The token type of the port picked.
pub fn find<'a>(side: &[Declared<'a>], pick: &Pick) -> Option<&'a Type> {
    let mut first = 0;
    let port = side.iter().find(|port| match pick {
        Pick::Only => side.len() == 1,
        Pick::Name(name) => port.name.is_some_and(|own| text(own) == text(name)),
        Pick::Index(index) => port.count.is_none_or(|count| {
            first += count;
            *index < first
        }),
    });
    port.map(|port| port.token)
}

/// Implements `Input` or `Output` for every way to pick a port of this side.
pub fn lookups(
    generics: &Generics,
    ty: &TokenStream,
    name: TokenStream,
    side: &[Declared<'_>],
) -> Vec<TokenStream> {
    let known: usize = side.iter().map_while(|port| port.count).sum();
    let open = side.iter().find(|port| port.count.is_none());
    let indices = if open.is_some() && known > 0 { known.max(NUMBERED) } else { known };
    let mut picks = vec![Pick::Only];
    for name in side.iter().filter_map(|port| port.name) {
        if !picks.contains(&Pick::Name(name.clone())) {
            picks.push(Pick::Name(name.clone()));
        }
    }
    let mut all: Vec<TokenStream> = (picks.into_iter().chain((0..indices).map(Pick::Index)))
        .filter_map(|pick| Some((key_type(&pick), find(side, &pick)?)))
        .map(|(key, token)| implement(generics, quote!(#name<#key, #token> for), ty, quote!()))
        .collect();
    if let (Some(Declared { token, .. }), 0) = (open, known) {
        let mut generics = generics.clone();
        generics.params.push(parse_quote!(const __INDEX: usize));
        all.push(implement(
            &generics,
            quote!(#name<__sdf::Index<__INDEX>, #token> for),
            ty,
            quote!(),
        ));
    }
    all.iter().map(|lookup| quote!(#[doc(hidden)] #lookup)).collect()
}
