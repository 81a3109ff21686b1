//! The struct of blocks, and `new`.

use proc_macro2::TokenStream;
use quote::quote;

use super::{Context, inline, is_lint, local, topology, type_checks};
use crate::{
    ast::{Body, Delay},
    resolve::Segment,
};

pub fn blocks_struct(context: &Context<'_>) -> TokenStream {
    let fields = context.blocks().map(|(_, block)| {
        let (name, ty) = (&block.name, context.block_type(block));
        let docs = block.attrs.iter().filter(|attr| attr.path().is_ident("doc"));
        match block.body {
            Body::Let { flatten: true, .. } if !context.flat.refused => {
                quote!(#(#docs)* pub #name: <#ty as __sdf::Graph>::Blocks)
            }
            _ => quote!(#(#docs)* pub #name: #ty),
        }
    });
    let (generics, marker) = (&context.graph.generics, context.marker());
    let where_clause = &generics.where_clause;
    quote! {
        #[allow(dead_code, missing_docs, missing_debug_implementations, missing_copy_implementations, non_snake_case, clippy::all, clippy::pedantic)]
        pub struct __Blocks #generics #where_clause { #(#fields,)* #marker }
    }
}

pub fn constructor(context: &Context<'_>) -> TokenStream {
    let (graph, instance) = (context.graph, local("instance"));
    // Delays come first: their values may read an argument that a block then takes over.
    let values = graph.delays.iter().enumerate().filter_map(|(index, Delay { count, values })| {
        let (name, values) = (
            local(format_args!("values{index}")),
            values.as_ref().filter(|_| !context.flat.refused)?,
        );
        Some(quote!(let #name: [_; #count] = #values;))
    });
    let (outer, inner) = (local("outer"), local("inner"));
    let (mut statements, mut fields) = (TokenStream::new(), Vec::new());
    for (index, block) in context.blocks() {
        let (name, made, ty) =
            (&block.name, local(format_args!("block{index}")), context.block_type(block));
        let (value, attrs) = match &block.body {
            Body::Let { value, .. } => (
                quote!(#value),
                block.attrs.iter().filter(|attr| !attr.path().is_ident("doc")).collect(),
            ),
            Body::Inline(inline) => (
                inline::value(block, inline),
                block.attrs.iter().filter(|attr| is_lint(attr)).collect::<Vec<_>>(),
            ),
        };
        let statement = quote!(#(#attrs)* let #made: #ty = #value;);
        statements.extend(match block.body {
            Body::Inline(_) => statement,
            Body::Let { .. } => quote! {
                let #inner = __sdf::Nesting::enter(<__sdf::Kind<#ty>>::IS_GRAPH);
                #statement
                ::core::mem::drop(#inner);
            },
        });
        if matches!(block.body, Body::Let { flatten: true, .. }) && !context.flat.refused {
            let delays = local(format_args!("delays{index}"));
            statements.extend(quote!(let (#made, #delays) = #made.__instance.flatten();));
        }
        fields.push(quote!(#name: #made));
    }
    let (arguments, delays) = (&graph.arguments, delays(context));
    let unused = context.flat.refused.then(|| quote!(#[allow(unused)]));
    let new = context.implement(quote!(), quote! {
        /// Makes the blocks and allocates every buffer.
        #[must_use]
        #[allow(clippy::too_many_arguments, clippy::too_many_lines, clippy::redundant_field_names, clippy::missing_panics_doc)]
        #unused
        pub fn new(#(#arguments),*) -> Self {
            let _ = Self::PLAN;
            let #outer = __sdf::Nesting::enter(false);
            #(#values)*
            #statements
            ::core::mem::drop(#outer);
            #[allow(unused_mut)]
            let mut #instance = __sdf::Instance::<Self>::new(__Blocks { #(#fields,)* __marker: ::core::marker::PhantomData });
            #delays
            Self { __instance: #instance }
        }
    });
    let default = arguments.is_empty().then(|| {
        context.implement(
            quote!(::core::default::Default for),
            quote!(
                fn default() -> Self {
                    Self::new()
                }
            ),
        )
    });
    quote!(#new #default)
}

/// Puts the given tokens on the delays. On each edge, the part nearest the consumer leaves first.
fn delays(context: &Context<'_>) -> TokenStream {
    let (graph, instance) = (context.graph, local("instance"));
    let mut statements = TokenStream::new();
    // Each array takes its type from the port before it, even if its edge is discarded.
    for (edge, &(from, _)) in graph.edges.iter().zip(&context.flat.joins) {
        for index in edge.delays.clone().filter(|&index| graph.delays[index].values.is_some()) {
            let (values, port) = (
                local(format_args!("values{index}")),
                type_checks::port(context, from, &edge.from.pick, false),
            );
            let place =
                values.span().located_at(syn::spanned::Spanned::span(&graph.delays[index].values));
            let located = syn::Ident::new(&values.to_string(), place);
            statements
                .extend(quote::quote_spanned!(place=> let #values = #port.initial(&#located);));
        }
    }
    for (number, edge) in context.flat.edges.iter().enumerate() {
        for (position, segment) in edge.delays.iter().enumerate() {
            let offset = topology::delay(context, &edge.delays[position + 1..]);
            let (at, len) = (local("offset"), local("len"));
            let call = match *segment {
                Segment::Own(index) if graph.delays[index].values.is_none() => continue,
                Segment::Own(index) => {
                    let values = local(format_args!("values{index}"));
                    quote!(set_delay(#number, #at, #values))
                }
                Segment::Inner { block, edge } => {
                    let delays = local(format_args!("delays{block}"));
                    let length = topology::delay(context, &[*segment]);
                    statements.extend(quote!(let #len = #length;));
                    quote!(adopt_delay(#number, #at, &#delays, #edge, #len))
                }
            };
            statements.extend(quote!(let #at = #offset; unsafe { #instance.#call };));
        }
    }
    statements
}
