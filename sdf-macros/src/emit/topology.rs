//! The graph as const data, its analysis, and the error if it is refused.

use proc_macro2::{Delimiter, Group, Span, TokenStream};
use quote::{quote, quote_spanned};
use syn::{Expr, Ident};

use super::{Context, block::nanoseconds, keys::key_value, local, quiet, type_checks};
use crate::{
    ast::{Body, Extent, Schedule, literal, text},
    resolve::{Check, End, Item, Origin, Segment},
};

/// Consts that the `memory` schedule may spend on its search, as rustc limits the work in each.
const SHRINK_ROUNDS: usize = 8;

pub fn topology(context: &Context<'_>) -> TokenStream {
    let (flat, core, quiet) = (context.flat, context.core, quiet());
    let (node_count, edge_count) = (flat.nodes.len(), flat.edges.len() + flat.discards.len());
    let nodes = (0..node_count).map(|index| node(context, index));
    let edges = flat.edges.iter().map(|edge| {
        let from = end(context, &edge.from, false);
        let to = end(context, &edge.to, true);
        let delay = delay(context, &edge.delays);
        quote!(__sdf::EdgeSpec(#from, #to, #delay))
    });
    let discards = flat.discards.iter().map(|(from, _)| end(context, from, false));
    let groups = (0..node_count).map(|index| quote!(__sdf::Kernel::group::<Self, #index>()));
    let (options, refused) = (options(context), flat.refused);
    let flattened = context
        .blocks()
        .filter(|(_, block)| !refused && matches!(block.body, Body::Let { flatten: true, .. }));
    let flattened = flattened.map(|(_, block)| context.block_type(block));
    let blocks = context.applied(&Ident::new("__Blocks", Span::call_site()));

    let graph = context.implement(
        quote!(__sdf::Graph for),
        quote! {
            type Blocks = #blocks;
            #[doc(hidden)]
            const TOPOLOGY: &'static __sdf::Topology<'static> = {
                &__sdf::Topology {
                    options: #options,
                    nodes: &[#(#nodes),*],
                    edges: &[#(#edges),*],
                    discards: &[#(#discards),*],
                    refused: #refused #(|| __sdf::is_refused(<#flattened>::PLAN))*,
                }
            };
            #[doc(hidden)]
            const PLAN: &'static #core::Plan = &Self::__TABLES.plan();
            #[doc(hidden)]
            const __GROUPS: &'static [::core::option::Option<__sdf::Kernel>] = &[#(#groups),*];
            #[doc(hidden)]
            fn __instance(&mut self) -> &mut __sdf::Instance<Self> {
                &mut self.__instance
            }
        },
    );

    // A generic graph is judged when its plan or its constructor is first used with real arguments.
    let (name, statics) =
        (&context.graph.name, context.graph.generics.lifetimes().map(|_| quote!('static)));
    let (now, later) = if context.is_concrete() {
        (verdict(context, &quote!(#name::<#(#statics),*>)), quote!(()))
    } else {
        (quote!(()), verdict(context, &quote!(Self)))
    };
    let count = if context.graph.schedule.variant == "Memory" { SHRINK_ROUNDS } else { 0 };
    let rounds: Vec<Ident> =
        (0..=count).map(|round| quote::format_ident!("__SIZED_{round}")).collect();
    let (earlier_rounds, later_rounds, last_round) =
        (&rounds[..count], &rounds[1..], &rounds[count]);
    // A length is evaluated once, so that `new` cannot see another than the analysis did.
    let lengths = context
        .graph
        .delays
        .iter()
        .enumerate()
        .filter(|_| !refused)
        .filter(|(_, it)| literal(&it.count).is_none());
    let lengths = lengths.map(|(index, delay)| {
        let (name, count) = (delay_name(index), &delay.count);
        quote!(const #name: usize = #count;)
    });
    let tables = context.implement(quote!(), quote! {
        #(#lengths)*
        const __CHECKED: __sdf::Tables<#node_count, #edge_count> = __sdf::Tables::check(<Self as __sdf::Graph>::TOPOLOGY);
        const __FUSED: __sdf::Tables<#node_count, #edge_count> = Self::__CHECKED.fuse();
        const __SIZED_0: __sdf::Tables<#node_count, #edge_count> = Self::__FUSED.schedule();
        #(const #later_rounds: __sdf::Tables<#node_count, #edge_count> = Self::#earlier_rounds.shrink();)*
        const __TABLES: &'static __sdf::Tables<#node_count, #edge_count> = &Self::#last_round.close();
        /// The plan made at compile time.
        pub const PLAN: &'static #core::Plan = {
            let () = #later;
            <Self as __sdf::Graph>::PLAN
        };
    });
    quote! {
        #quiet unsafe #graph
        #quiet #[allow(long_running_const_eval)] #tables
        #quiet const _: () = #now;
    }
}

fn options(context: &Context<'_>) -> TokenStream {
    let (Schedule { variant, batch, cores, .. }, core) = (&context.graph.schedule, context.core);
    let (name, variant) = (text(&context.graph.name), Ident::new(variant, Span::call_site()));
    let option =
        |value: &Option<Expr>| value.as_ref().map_or(quote!(None), |value| quote!(Some(#value)));
    let (batch, cores) = (option(batch), option(cores));
    quote! {
        __sdf::Options {
            name: #name, schedule: #core::Schedule::#variant,
            batch: ::core::option::Option::#batch, cores: ::core::option::Option::#cores,
        }
    }
}

/// The `NodeSpec` of a node.
fn node(context: &Context<'_>, index: usize) -> TokenStream {
    let (graph, node) = (context.graph, &context.flat.nodes[index]);
    let name = node.path.iter().map(text).collect::<Vec<_>>().join(".");
    let field = &node.path[0];
    let placed = quote!(placed(#name, ::core::mem::offset_of!(Self::Blocks, #field)));
    match node.origin {
        Origin::Own(Item::Input(number)) => {
            let token = context.terminals.name(&quote!(Self), &graph.inputs[number].token);
            quote!(__sdf::NodeSpec::input::<#token>(#name))
        }
        Origin::Own(Item::Output(number)) => {
            let token = context.terminals.name(&quote!(Self), &graph.outputs[number].token);
            quote!(__sdf::NodeSpec::output::<#token>(#name))
        }
        Origin::Own(Item::Block(number)) => {
            let block = &graph.blocks[number];
            let ty = context.block_type(block);
            let weight =
                block.weight.as_ref().map(nanoseconds).map(|nanos| quote!(.weight(#nanos)));
            let threads = quote!(threads(<__sdf::Threads<#ty>>::SEND, <__sdf::Threads<#ty>>::SYNC));
            quote!(<__sdf::Kind<#ty>>::NODE.#placed #weight .#threads)
        }
        Origin::Inner { block, node: inner } => {
            let ty = context.block_type(&graph.blocks[block]);
            quote!(<#ty as __sdf::Graph>::TOPOLOGY.nodes[#inner].#placed)
        }
    }
}

fn end(context: &Context<'_>, end: &End, is_input: bool) -> TokenStream {
    let (node, pick) = (end.node, key_value(&end.pick));
    let row = match end.check {
        None => quote!(__sdf::UNCHECKED),
        Some(Check::Own(edge)) => {
            let (from, to) = context.flat.joins[edge];
            let item = to.filter(|_| is_input).unwrap_or(from);
            type_checks::row(context, item, &end.pick, is_input)
        }
        Some(Check::Inner { block, edge }) => {
            let ty = context.block_type(&context.graph.blocks[block]);
            let side = syn::Index::from(usize::from(is_input));
            quote!((<#ty as __sdf::Graph>::TOPOLOGY.edges[#edge].#side).2)
        }
    };
    quote!(__sdf::End(#node, #pick, #row))
}

fn delay_name(index: usize) -> Ident {
    quote::format_ident!("__DELAY_{index}")
}

/// The length of a delay.
pub fn delay(context: &Context<'_>, segments: &[Segment]) -> TokenStream {
    let mut lengths = segments.iter().map(|segment| match *segment {
        Segment::Own(index) => match &context.graph.delays[index].count {
            count if literal(count).is_some() => quote!(#count),
            _ => {
                let name = delay_name(index);
                quote!(Self::#name)
            }
        },
        Segment::Inner { block, edge } => {
            let ty = context.block_type(&context.graph.blocks[block]);
            quote!(<#ty as __sdf::Graph>::TOPOLOGY.edges[#edge].2)
        }
    });
    let first = lengths.next().unwrap_or(quote!(0));
    lengths
        .fold(first, |sum, length| quote!(::core::primitive::usize::saturating_add(#sum, #length)))
}

/// Panics with the refusal's text, in an arm that carries the spans of the tokens to blame.
fn verdict(context: &Context<'_>, graph: &TokenStream) -> TokenStream {
    let (flat, refusal) = (context.flat, local("refusal"));
    let arm = |site: TokenStream, Extent(first, last): Extent| {
        let mut arguments = Group::new(Delimiter::Parenthesis, quote!("{}", #refusal.text()));
        arguments.set_span(last);
        let panic = quote_spanned!(first=> ::core::panic!);
        quote!(__sdf::Site::#site => #panic #arguments,)
    };
    let name = context.graph.name.span();
    let whole = arm(quote!(Graph), context.graph.schedule.extent.unwrap_or(Extent(name, name)));
    let nodes = flat
        .nodes
        .iter()
        .enumerate()
        .map(|(index, node)| arm(quote!(Node(#index)), Extent(node.span, node.span)));
    let edges =
        flat.edges.iter().enumerate().map(|(index, edge)| arm(quote!(Edge(#index)), edge.extent));
    let discards = flat
        .discards
        .iter()
        .enumerate()
        .map(|(index, (_, extent))| arm(quote!(Discard(#index)), *extent));
    quote!({
        let #refusal = &#graph::__TABLES.refusal;
        match #refusal.site { #whole #(#nodes)* #(#edges)* #(#discards)* _ => {} }
    })
}
