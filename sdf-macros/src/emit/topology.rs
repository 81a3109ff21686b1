//! The graph as const data, its analysis, and the error if it is refused.

use proc_macro2::{Delimiter, Group, Span, TokenStream};
use quote::{quote, quote_spanned};
use syn::{Expr, Ident};

use super::{Context, block::nanoseconds, keys::key_value, local, quiet};
use crate::{
    ast::{Body, Extent, Schedule, text},
    resolve::{End, Item, Origin, Segment},
};

/// Blocks in a fused loop. `sdf_core::__private::window` takes this many.
const WINDOW: usize = 16;
/// Consts that the `memory` schedule may spend on its search, as rustc limits the work in each.
const SHRINK_ROUNDS: usize = 8;

pub fn topology(context: &Context<'_>) -> TokenStream {
    let (flat, core, quiet) = (context.flat, context.core, quiet());
    let (node_count, edge_count) = (flat.nodes.len(), flat.edges.len());
    let (kinds, nodes): (TokenStream, Vec<TokenStream>) =
        (0..node_count).map(|index| node(context, index)).unzip();
    let edges = flat.edges.iter().map(|edge| {
        let (from, to, delay) = (end(&edge.from), end(&edge.to), delay(context, &edge.delays));
        quote!(__sdf::EdgeSpec(#from, #to, #delay))
    });
    let discards = flat.discards.iter().map(|(from, _)| end(from));
    let (options, windows, refused) = (options(context), windows(context), flat.refused);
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
                #kinds
                &__sdf::Topology {
                    options: #options,
                    nodes: &[#(#nodes),*],
                    edges: &[#(#edges),*],
                    discards: &[#(#discards),*],
                    windows: &[#(#windows),*],
                    refused: #refused #(|| __sdf::is_refused(<#flattened>::PLAN))*,
                }
            };
            #[doc(hidden)]
            const PLAN: &'static #core::Plan = &Self::__TABLES.plan();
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
    let tables = context.implement(quote!(), quote! {
        const __CHECKED: __sdf::Tables<#node_count, #edge_count> = __sdf::Tables::check(<Self as __sdf::Graph>::TOPOLOGY);
        const __SIZED_0: __sdf::Tables<#node_count, #edge_count> = Self::__CHECKED.schedule(<Self as __sdf::Graph>::TOPOLOGY);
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

fn kind(node: usize) -> Ident {
    local(format_args!("kind{node}"))
}

/// The statement that names a node's type, and its `NodeSpec`.
fn node(context: &Context<'_>, index: usize) -> (TokenStream, TokenStream) {
    let (graph, node, kind) = (context.graph, &context.flat.nodes[index], kind(index));
    let (name, path) = (node.path.iter().map(text).collect::<Vec<_>>().join("."), &node.path);
    let offset = |field: &Ident| quote!(::core::mem::offset_of!(Self::Blocks, #field));
    match node.origin {
        Origin::Own(Item::Input(number)) => {
            let token = &graph.inputs[number].token;
            (quote!(), quote!(__sdf::NodeSpec::input::<#token>(#name, #number)))
        }
        Origin::Own(Item::Output(number)) => {
            let token = &graph.outputs[number].token;
            (quote!(), quote!(__sdf::NodeSpec::output::<#token>(#name, #number)))
        }
        Origin::Own(Item::Block(number)) => {
            let block = &graph.blocks[number];
            let (ty, offset) = (context.block_type(block), offset(&block.name));
            let weight =
                block.weight.as_ref().map(nanoseconds).map(|nanos| quote!(.weight(#nanos)));
            let threads =
                quote!(.threads(<__sdf::Threads<#ty>>::SEND, <__sdf::Threads<#ty>>::SYNC));
            (
                quote!(let #kind = <__sdf::Kind<#ty>>::OF;),
                quote!(__sdf::node(#kind, #name, #offset) #weight #threads),
            )
        }
        Origin::Inner { block, node: inner } => {
            let (ty, offset, blocks) =
                (context.block_type(&graph.blocks[block]), offset(&path[0]), local("blocks"));
            let named = node.may_fuse.then(|| quote!(let #kind = __sdf::kind_of::<Self::Blocks, _>(|#blocks| &#blocks #(.#path)*);));
            (
                quote!(#named),
                quote!(<#ty as __sdf::Graph>::TOPOLOGY.nodes[#inner].flattened(#name, #offset)),
            )
        }
    }
}

fn end(end: &End) -> TokenStream {
    let (node, pick) = (end.node, key_value(&end.pick));
    quote!(__sdf::End(#node, #pick))
}

/// The length of a delay.
pub fn delay(context: &Context<'_>, segments: &[Segment]) -> TokenStream {
    let mut lengths = segments.iter().map(|segment| match *segment {
        Segment::Own(index) => {
            let count = &context.graph.delays[index].count;
            quote!(#count)
        }
        Segment::Inner { block, edge } => {
            let ty = context.block_type(&context.graph.blocks[block]);
            quote!(<#ty as __sdf::Graph>::TOPOLOGY.edges[#edge].2)
        }
    });
    let first = lengths.next().unwrap_or(quote!(0));
    lengths.fold(first, |sum, length| quote!(usize::saturating_add(#sum, #length)))
}

/// For each node that could start a fused loop, the types that could be in it.
fn windows(context: &Context<'_>) -> Vec<TokenStream> {
    let flat = context.flat;
    let window = |first: usize| {
        let len = flat.nodes[first..].iter().take(WINDOW).take_while(|node| node.may_fuse).count();
        let alone =
            || flat.edges.iter().any(|edge| edge.from.node == first && edge.to.node == first);
        let kinds = (first..first + len).map(kind).map(|kind| quote!(#kind));
        let kinds = kinds.chain(std::iter::repeat(quote!(__sdf::VACANT))).take(WINDOW);
        (len > 1 || (len == 1 && alone()))
            .then(|| quote!(__sdf::window(__sdf::Place::<Self, #first>::NEW, #len, (#(#kinds),*))))
    };
    let fuses = !matches!(context.graph.schedule.variant, "Memory" | "Paps");
    (0..flat.nodes.len()).filter(|_| fuses).filter_map(window).collect()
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
