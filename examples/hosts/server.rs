//! An async server's use of one rule: each request has its own data, output, limits and cancelling.

use std::cell::RefCell;
use std::fmt;
use std::rc::Rc;
use std::time::Duration;

use ellone::{Caller, CancelToken, Engine, Error, Script};

struct Request {
    user: &'static str,
    rounds: u64,
    max_steps: Option<u64>,
}

#[derive(Debug)]
struct UnknownUser(&'static str);

impl fmt::Display for UnknownUser {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "there is no user {}", self.0)
    }
}

impl std::error::Error for UnknownUser {}

const RULE: &str = r#"
print(f"{rounds} rounds")
let score = credit()
for round in 0..rounds { score += round % 2 }
score"#;

/// Cancels the run when the request's future is dropped, even if the run has not begun.
struct CancelOnDrop(CancelToken);

impl Drop for CancelOnDrop {
    fn drop(&mut self) {
        self.0.cancel();
    }
}

async fn answer(script: Script, request: Request) -> String {
    let token = CancelToken::new();
    let _guard = CancelOnDrop(token.clone());
    let run = tokio::task::spawn_blocking(move || {
        let lines = Rc::new(RefCell::new(Vec::new()));
        let (mut rule, sink, rounds) = (script.instance(), lines.clone(), request.rounds);
        rule.on_print(move |line| sink.borrow_mut().push(line.to_owned()));
        rule.set_cancel_token(token);
        rule.limits_mut().max_steps = request.max_steps;
        rule.set_data(request);
        (rule.run::<i64>((rounds,)), lines.take())
    });
    match run.await.expect("no script can make a thread panic") {
        (Ok(score), log) => format!("200 {score} {log:?}"),
        (Err(error), _) => match error.downcast_ref::<UnknownUser>() {
            Some(unknown) => format!("404 {unknown}"),
            None => format!("422 {}", error.code()),
        },
    }
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<(), Error> {
    let mut engine = Engine::new();
    engine.limits_mut().timeout = None;
    engine.register("credit", |caller: &mut Caller| {
        match caller.data::<Request>().expect("each run is given its request").user {
            "ann" => Ok(100),
            other => Err(Error::host(UnknownUser(other))),
        }
    });
    let script = engine.compile_with(RULE, &["rounds"])?;

    for (user, rounds) in [("ann", 10), ("bob", 10), ("ann", 5000)] {
        let request = Request { user, rounds, max_steps: Some(1000) };
        println!("{}", answer(script.clone(), request).await);
    }

    // The runtime waits for its threads, so this program ends only because the run is cancelled.
    let endless = Request { user: "ann", rounds: u64::MAX, max_steps: None };
    let patience = Duration::from_millis(20);
    let outcome = tokio::time::timeout(patience, answer(script, endless)).await;
    println!("{}", outcome.unwrap_or("504 the client has gone".to_owned()));
    Ok(())
}
