pub struct Fan<const N: usize>;

#[sdf_core::block]
impl<const N: usize> Fan<N> {
    fn fire(&mut self, #[rate(1)] _first: &mut [u8], #[ports(N)] _rest: [&mut [u64]; N]) {}
}

sdf_core::sdf_graph! {
    pub graph G<const K: usize> {
        output y: u8;
        let fan: Fan<300> = Fan;
        fan.299 -> y;
    }
}

fn main() {}
