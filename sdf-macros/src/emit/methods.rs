//! The methods that run a graph. Each lends its slices to `sdf-core`, under the types of the graph's table.

use proc_macro2::TokenStream;
use quote::quote;

use super::{Context, local, quiet, table::with_static};
use crate::ast::{Body, Terminal, text};

/// The inputs or the outputs, as one argument: a slice, or a tuple of them unless there is one.
struct Slices<'a>(&'a [Terminal]);

impl Slices<'_> {
    fn gather(&self, each: impl Fn(usize, &syn::Type) -> TokenStream) -> TokenStream {
        let parts = self.0.iter().enumerate().map(|(index, terminal)| each(index, &terminal.token));
        if self.0.len() == 1 { parts.collect() } else { quote!((#(#parts),*)) }
    }

    /// The span of each slice in `argument`.
    fn lend(
        &self,
        context: &Context<'_>,
        argument: &TokenStream,
        how: &TokenStream,
    ) -> Vec<TokenStream> {
        let span = |(index, terminal): (usize, &Terminal)| {
            let token = context.terminals.name(&quote!(Self), &terminal.token);
            let member = (self.0.len() > 1).then(|| syn::Index::from(index)).into_iter();
            quote!(__sdf::Span::#how::<#token>(#argument #(.#member)*))
        };
        self.0.iter().enumerate().map(span).collect()
    }

    /// A list for the docs, with the user's own doc comments.
    fn docs(&self, title: &str) -> TokenStream {
        let items = self.0.iter().map(|Terminal { name, docs, .. }| {
            let line = format!(" {title} `{}`.", text(name));
            quote!(#[doc = ""] #[doc = #line] #(#docs)*)
        });
        items.collect()
    }
}

/// Lists the blocks and their fields with the user's doc comments, as rustdoc cannot show their struct.
fn block_docs(context: &Context<'_>) -> TokenStream {
    let entry = |name: String, attrs: &[syn::Attribute]| {
        let (line, docs) = (format!(" `{name}`."), attrs.iter().filter(|attr| is_doc_text(attr)));
        quote!(#[doc = ""] #[doc = #line] #(#docs)*)
    };
    let mut list = TokenStream::new();
    for (_, block) in context.blocks() {
        list.extend(entry(text(&block.name), &block.attrs));
        if let Body::Inline(inline) = &block.body {
            for field in inline.signature.fields() {
                list.extend(entry(
                    format!("{}.{}", text(&block.name), text(&field.name)),
                    &field.docs,
                ));
            }
        }
    }
    list
}

fn is_doc_text(attr: &syn::Attribute) -> bool {
    attr.path().is_ident("doc") && attr.meta.require_name_value().is_ok()
}

pub fn methods(context: &Context<'_>) -> TokenStream {
    let (graph, core, quiet) = (context.graph, context.core, quiet());
    let (inputs, outputs) = (Slices(&graph.inputs), Slices(&graph.outputs));
    let result = |ok: TokenStream| quote!(::core::result::Result<#ok, #core::Error>);
    let (done, report) = (result(quote!(())), result(quote!(#core::Report)));

    let shared = |_, token: &syn::Type| {
        let token = with_static(token);
        quote!(&[#token])
    };
    let (given, made) = (inputs.gather(shared), outputs.gather(shared));
    let room = outputs.gather(|_, token| {
        let token = with_static(token);
        quote!(&mut [#token])
    });
    let (lent, spans, given_spans) = (local("lent"), local("spans"), local("given"));
    let typed = outputs.gather(|index, token| {
        let token = context.terminals.name(&quote!(Self), token);
        quote!(unsafe { #lent[#index].typed::<#token>() })
    });
    let deliver = quote!(mut deliver: impl ::core::ops::FnMut(#made));
    let closure = quote!(|#lent: &[__sdf::Span]| deliver(#typed));
    let lent_inputs = inputs.lend(context, &quote!(inputs), &quote!(input));
    let lent_outputs = outputs.lend(context, &quote!(outputs), &quote!(output));
    let input_count = lent_inputs.len();
    let count = input_count + lent_outputs.len();
    let (input_docs, output_docs) = (inputs.docs("Input"), outputs.docs("Output"));

    let running = if graph.inputs.is_empty() && graph.outputs.is_empty() {
        quote! {
            /// Runs until a source ends or the graph is stopped, and then ends the stream.
            ///
            /// # Errors
            /// If a block fails, or the stream is already over.
            pub fn run(&mut self) -> #report {
                self.__instance.run_for(u64::MAX)
            }

            /// Runs exactly that many iterations, unless the stream ends. Call it again to go on.
            ///
            /// # Errors
            /// If a block fails, or the stream is already over.
            pub fn run_for(&mut self, iterations: u64) -> #report {
                self.__instance.run_for(iterations)
            }
        }
    } else {
        quote! {
            /// Runs the iterations that the slices hold.
            #input_docs #output_docs
            ///
            /// # Errors
            /// If the slices do not hold the same whole number of iterations, a block fails, or the
            /// stream is over.
            #[inline]
            pub fn process(&mut self, inputs: #given, outputs: #room) -> #done {
                let #spans = [#(#lent_inputs,)* #(#lent_outputs),*];
                unsafe { self.__instance.process(#spans) }
            }
        }
    };
    let push = (!graph.inputs.is_empty()).then(|| {
        quote! {
            /// Takes input of any length, and lends `deliver` the output of every whole iteration. The
            /// rest of the input waits in the graph.
            ///
            /// # Errors
            /// If a block fails, or the stream is over.
            pub fn push(&mut self, inputs: #given, #deliver) -> #done {
                let #given_spans = [#(#lent_inputs),*];
                let deliver = #closure;
                unsafe { self.__instance.push::<#input_count, #count>(#given_spans, deliver) }
            }
        }
    });
    let block_docs = block_docs(context);
    let blocks = quote!(<Self as __sdf::Graph>::Blocks);
    let methods = context.implement(
        quote!(),
        quote! {
            #running
            #push

            /// Ends the stream: lends `deliver` the last output, and runs every block's `finish`.
            ///
            /// # Errors
            /// If a block fails, or the stream is already over.
            pub fn finish(&mut self, #deliver) -> #report {
                self.__instance.finish(&mut #closure)
            }

            /// The blocks, each in a field of its name. An inline block has a field for each parameter
            /// and each piece of state.
            #block_docs
            #[inline]
            pub fn blocks(&self) -> &#blocks {
                self.__instance.blocks()
            }

            /// The blocks, to be changed. A change holds from the next firing.
            #[inline]
            pub fn blocks_mut(&mut self) -> &mut #blocks {
                self.__instance.blocks_mut()
            }

            /// Lets other threads stop the graph and watch its progress.
            #[must_use]
            pub fn handle(&self) -> #core::Handle {
                self.__instance.handle()
            }

            /// The plan in force.
            pub fn plan(&self) -> &#core::Plan {
                self.__instance.plan()
            }

            /// Times the next frames block by block, and then cuts the stages anew.
            pub fn rebalance(&mut self) {
                self.__instance.rebalance();
            }

            /// Binds each worker to one of the cores that the calling thread may use, or lets them go.
            pub fn pin_to_cores(&mut self, pinned: bool) {
                self.__instance.pin_to_cores(pinned);
            }
        },
    );
    let name = text(&graph.name);
    let debug = context.implement(
        quote!(::core::fmt::Debug for),
        quote! {
            fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                f.debug_struct(#name).finish_non_exhaustive()
            }
        },
    );
    quote!(#quiet #methods #quiet #debug)
}
