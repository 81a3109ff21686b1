struct Add;

#[sdf_core::block]
impl Add {
    fn fire(&self, a: f32, b: f32) -> f32 { a + b }
}

sdf_core::sdf_graph! {
    pub graph G {
        input x: f32;
        output y: f32;
        #[series]
        let row: [Add; 2] = [Add, Add];
        x -> row.a;
        x -> row.b;
        row -> y;
    }
}

fn main() {}
