pub struct Word<'a>(&'a str);

#[sdf_core::block]
impl<'a> Word<'a> {
    fn fire(&self, _x: u8) -> &'a str {
        self.0
    }
}

pub trait Pick<'a> {
    type Block;
}

impl<'a> Pick<'a> for G<'a> {
    type Block = Word<'static>;
}

impl<'a> Pick<'a> for <G<'a> as sdf_core::Graph>::Blocks {
    type Block = Word<'a>;
}

sdf_core::sdf_graph! {
    pub graph G<'a> {
        input x: u8;
        output y: &'static str;
        let word: <Self as Pick<'a>>::Block = Word("");
        x -> word -> y;
    }
}

fn main() {}
