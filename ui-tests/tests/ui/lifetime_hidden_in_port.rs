#[derive(Clone, Copy, Default)]
pub struct Name<'a>(&'a str);

sdf_core::sdf_graph! {
    pub graph G<'a> {
        input x: Name<'a>;
        fn keep(x: Name, length: &mut usize = 0) { *length = x.0.len(); }
        x -> keep;
    }
}

fn main() {}
