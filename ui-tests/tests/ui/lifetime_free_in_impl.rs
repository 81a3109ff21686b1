pub struct First;

#[sdf_core::block]
impl<'a> First {
    fn fire(&self, x: &'a [u8]) -> &'a [u8] {
        &x[..1]
    }
}

fn main() {
    let bytes = vec![1, 2];
    sdf_core::Replica::new(&First).fire(&Default::default(), &[&bytes[..]], &mut [&[][..]]).unwrap();
}
