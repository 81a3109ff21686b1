#![forbid(unsafe_code)]

use flow::Graph;
use outside::{Late, Sum, Total};

flow::sdf_graph! {
    #[schedule(relay, cores = 2)]
    graph Program {
        fn count(next: &mut u32 = 0) -> Option<u32> {
            *next += 1;
            (*next <= 7).then_some(*next)
        }
        #[series]
        let same: [Sum<1>; 2] = [Sum, Sum];
        let late: Late<2> = Late::new("0").unwrap();
        let total: Total = Total::new(2);
        fn keep(x: u64, seen: &mut Vec<u64> = Vec::new()) {
            seen.push(x);
        }
        count -> same -> late[..];
        late.0 -> total.x;
        late.1 -> _;
        total.y -> keep;
    }
}

fn main() -> Result<(), flow::Error> {
    let mut graph = Program::new();
    graph.run()?;
    graph.reset();
    graph.run()?;
    println!("{:?} {}", graph.blocks().keep.seen, graph.blocks().total.blocks().add.total);
    Ok(())
}
