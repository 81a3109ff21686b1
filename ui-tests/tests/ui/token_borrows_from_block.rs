pub struct Label(String);

#[sdf_core::block]
impl Label {
    fn fire(&self, _x: u8) -> &str {
        &self.0
    }
}

fn main() {}
