//! `impl Block` for a graph with inputs or outputs.

use proc_macro2::TokenStream;
use quote::quote;

use super::{
    Context,
    keys::{self, Declared},
    quiet,
};
use crate::ast::Terminal;

pub fn nested(context: &Context<'_>) -> TokenStream {
    let (graph, quiet) = (context.graph, quiet());
    let (input_count, output_count) = (graph.inputs.len(), graph.outputs.len());
    if input_count + output_count == 0 {
        return quote!();
    }
    let ports = |terminals: &[Terminal], first: usize| -> Vec<TokenStream> {
        let port = |(terminal, node): (&Terminal, usize)| {
            let key = keys::hash(&terminal.name);
            let row = context.terminals.row(&terminal.token);
            quote!(__sdf::terminal_port(Self::PLAN, #node, #key, #row))
        };
        terminals.iter().zip(first..).map(port).collect()
    };
    let inputs = ports(&graph.inputs, 0);
    let outputs = ports(&graph.outputs, context.flat.nodes.len() - output_count);
    let block = context.implement(quote!(__sdf::Block for), quote! {
        const INFO: &'static __sdf::BlockInfo = &__sdf::BlockInfo {
            inputs: &[#(#inputs),*],
            outputs: &[#(#outputs),*],
            ..__sdf::graph_info::<Self>(::core::mem::offset_of!(Self, __instance))
        };
        fn __tell(&mut self, message: __sdf::Message) -> ::core::result::Result<(), __sdf::Cause> {
            self.__instance.tell(message)
        }
    });

    let ty = context.applied(&graph.name);
    let lookups = |name: TokenStream, terminals: &[Terminal]| {
        let side: Vec<_> = terminals
            .iter()
            .map(|it| Declared { name: Some(&it.name), token: &it.token, count: Some(1) })
            .collect();
        keys::lookups(&graph.generics, &ty, &context.terminals, name, &side)
    };
    let inputs = lookups(quote!(__sdf::Input), &graph.inputs);
    let outputs = lookups(quote!(__sdf::Output), &graph.outputs);
    quote!(#quiet unsafe #block #inputs #outputs)
}
