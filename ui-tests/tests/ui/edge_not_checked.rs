pub struct Pass<T>(T);

#[sdf_core::block]
impl<T: sdf_core::Token> Pass<T> {
    fn fire(&self, x: T) -> T {
        x
    }
}

sdf_core::sdf_graph! {
    pub graph G<T>(pass: Pass<T>) where Pass<T>: sdf_core::Block {
        input x: u8;
        let pass: Pass<T> = pass;
        x -> pass -> _;
    }
}

const _: u64 = G::<u8>::PLAN.batch();

fn main() {}
