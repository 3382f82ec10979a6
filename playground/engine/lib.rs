//! Ellone for a web page. A question and its answer are JSON, as `src/questions.ts` describes them.
//! Places are offsets in UTF-16 units, as JavaScript counts.

mod grammar;
mod places;
mod script;

use serde::Deserialize;
use serde_json::json;
use wasm_bindgen::prelude::wasm_bindgen;

#[derive(Deserialize)]
#[serde(tag = "about", rename_all = "camelCase")]
enum Question {
    Script(script::Question),
    Grammar(grammar::Question),
}

/// Answers with `{"answer": …}`, or with `{"refusal": "a report"}`.
#[wasm_bindgen]
pub fn ask(question: &str) -> String {
    let outcome = match serde_json::from_str(question) {
        Ok(Question::Script(question)) => question.answer(),
        Ok(Question::Grammar(question)) => question.answer(),
        Err(error) => return json!({"refusal": error.to_string()}).to_string(),
    };
    match outcome {
        Ok(answer) => format!(r#"{{"answer":{answer}}}"#),
        Err(errors) => json!({"refusal": places::rendered(&errors)}).to_string(),
    }
}
