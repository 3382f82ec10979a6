//! One script, checked once and run by several threads, with a limit that stops a run gone wrong.

use ellone::{Engine, Error};

const COLLATZ: &str = "
let steps = 0
while n != 1 {
    n = if n % 2 == 0 then n div 2 else 3 * n + 1
    steps += 1
}
steps";

fn main() -> Result<(), Error> {
    let mut engine = Engine::new();
    engine.limits_mut().max_steps = Some(10_000);
    let script = engine.compile_with(COLLATZ, &["n"])?;

    let workers = [1, 1001, 0].map(|first: u64| {
        let script = script.clone();
        std::thread::spawn(move || {
            let mut rule = script.instance();
            (first..first + 1000)
                .try_fold(0, |most: u32, n| Ok::<_, Error>(most.max(rule.run((n,))?)))
        })
    });
    for worker in workers {
        match worker.join().expect("no script can make a thread panic") {
            Ok(most) => println!("at most {most} steps"),
            Err(error) => println!("{error}"),
        }
    }
    Ok(())
}
