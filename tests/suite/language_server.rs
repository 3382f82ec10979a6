//! `ellone lsp`, by its protocol. `tests/neovim.lua` tries it through a real client.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdout};

use serde_json::{Value, json};

use crate::support::{command, root};

const URI: &str = "file:///nowhere/a.ell";

struct Client {
    server: Child,
    output: BufReader<ChildStdout>,
}

fn at(line: u32, character: u32) -> Value {
    json!({"line": line, "character": character})
}

fn range(line: u32, start: u32, end: u32) -> Value {
    json!({"start": at(line, start), "end": at(line, end)})
}

impl Client {
    fn uninitialized() -> Client {
        let mut server = command(root()).arg("lsp").spawn().unwrap();
        Client { output: BufReader::new(server.stdout.take().unwrap()), server }
    }

    fn new() -> Client {
        let mut client = Client::uninitialized();
        assert_eq!(
            client.ask("initialize", json!({"capabilities": {}}))["result"]["serverInfo"]["name"],
            "ellone"
        );
        client
    }

    fn write(&mut self, bytes: &[u8]) {
        self.server.stdin.as_mut().unwrap().write_all(bytes).unwrap();
    }

    fn send(&mut self, body: &str) {
        self.write(format!("Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes());
    }

    fn next(&mut self) -> Value {
        let mut header = String::new();
        while !header.ends_with("\r\n\r\n") {
            assert!(self.output.read_line(&mut header).unwrap() > 0, "the server has ended");
        }
        let mut body = vec![0; header["Content-Length:".len()..].trim().parse().unwrap()];
        self.output.read_exact(&mut body).unwrap();
        serde_json::from_slice(&body).unwrap()
    }

    fn tell(&mut self, method: &str, params: Value) {
        self.send(&json!({"jsonrpc": "2.0", "method": method, "params": params}).to_string());
    }

    fn ask(&mut self, method: &str, params: Value) -> Value {
        self.send(
            &json!({"jsonrpc": "2.0", "id": 7, "method": method, "params": params}).to_string(),
        );
        self.next()
    }

    /// About the document at `URI`.
    fn about(&mut self, method: &str, mut params: Value) -> Value {
        params["textDocument"] = json!({"uri": URI});
        self.ask(&format!("textDocument/{method}"), params)
    }

    /// Gives its diagnostics.
    fn open(&mut self, uri: &str, text: &str) -> Value {
        self.tell("textDocument/didOpen", json!({"textDocument": {"uri": uri, "languageId": "ellone", "version": 1, "text": text}}));
        self.diagnostics()
    }

    fn diagnostics(&mut self) -> Value {
        self.next()["params"]["diagnostics"].take()
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        let _ = self.server.kill();
        let _ = self.server.wait();
    }
}

#[test]
fn positions_count_utf16_units_whatever_the_line_ends() {
    let mut client = Client::new();
    let found = client.open(URI, "let 𝑥 = 1\r\n\rprint(\"😀é\", 𝑥, y)\n");
    assert_eq!(
        (&found[0]["range"], &found[0]["code"]),
        (&range(2, 17, 18), &json!("unknown-name"))
    );
    assert_eq!(
        client.about("definition", json!({"position": at(2, 13)}))["result"]["range"],
        range(0, 4, 6)
    );
    let tokens = client.about("semanticTokens/full", json!({}))["result"]["data"].take();
    let places: Vec<_> =
        tokens.as_array().unwrap().chunks(5).map(|token| json!(token[..3])).collect();
    assert_eq!(json!(places[4..]), json!([[2, 0, 5], [0, 6, 5], [0, 7, 2], [0, 4, 1]]));
    let changes = json!([{"range": range(2, 7, 9), "text": ""}, {"range": range(2, 15, 16), "text": "𝑥"}, {"range": range(0, 99, 99), "text": "0"}]);
    client.tell(
        "textDocument/didChange",
        json!({"textDocument": {"uri": URI, "version": 2}, "contentChanges": changes}),
    );
    assert_eq!(client.next()["params"], json!({"uri": URI, "version": 2, "diagnostics": []}));
    let edits =
        client.about("rename", json!({"position": at(0, 4), "newName": "n"}))["result"]["changes"]
            [URI]
            .take();
    assert_eq!(
        edits.as_array().unwrap().iter().map(|edit| edit["range"].clone()).collect::<Vec<_>>(),
        [range(0, 4, 6), range(2, 11, 13), range(2, 15, 17)]
    );
}

#[test]
fn certain_fixes_are_preferred_and_all_can_be_applied() {
    let mut client = Client::new();
    client.open(URI, "let total = 1\nprint(total > 0 && true, totl)\nprint(2 ** 3)\n");
    let actions =
        client
            .about("codeAction", json!({"range": range(1, 0, 0), "context": {"diagnostics": []}}))
            ["result"]
            .take();
    let summary: Vec<_> = actions
        .as_array()
        .unwrap()
        .iter()
        .map(|action| json!([action["title"], action["isPreferred"]]))
        .collect();
    assert_eq!(
        json!(summary),
        json!([
            ["write it so: `and`", true],
            ["perhaps write `total`", false],
            ["apply all certain fixes", null]
        ])
    );
    let all = client.about(
        "codeAction",
        json!({"range": range(0, 0, 0), "context": {"diagnostics": [], "only": ["source.fixAll"]}}),
    );
    assert_eq!(
        all["result"][0]["edit"]["changes"][URI][0]["newText"],
        "print(total > 0 and true, totl)\nprint(2 ^ 3)\n"
    );
    assert_eq!(client.about("formatting", json!({}))["result"], Value::Null);
}

#[test]
fn the_nearest_description_or_that_of_the_settings_is_read() {
    let (mut client, folder) =
        (Client::new(), tempfile::Builder::new().prefix("my rules").tempdir().unwrap());
    let (nearest, uri) = (
        folder.path().join("ellone-host.json"),
        format!("file://{}/deep/a.ell", folder.path().display()).replace(' ', "%20"),
    );
    std::fs::write(&nearest, r#"{"version": 1, "inputs": {"order": {"type": "integer"}}}"#)
        .unwrap();
    assert_eq!(client.open(&uri, "order.total > 1")[0]["code"], "unknown-field");
    std::fs::write(&nearest, "{").unwrap();
    client.tell("workspace/didChangeWatchedFiles", json!({"changes": []}));
    assert!(client.diagnostics()[0]["message"].as_str().unwrap().contains("ellone-host.json:1:"));
    client.tell(
        "workspace/didChangeConfiguration",
        json!({"settings": {"ellone": {"host": root().join("examples/shop.json")}}}),
    );
    assert_eq!(client.diagnostics(), json!([]));
}

#[test]
fn no_edit_is_lost_in_silence() {
    let mut client = Client::new();
    client.open(URI, "");
    let change =
        json!({"textDocument": {"uri": URI, "version": 2}, "contentChanges": [{"text": "TEXT"}]});
    let message = json!({"method": "textDocument/didChange", "params": change}).to_string();
    client.send(&message.replace("TEXT", r#"print(\"\ud83d\ud83d\ude00\\\\ud83d\", y)"#));
    assert_eq!(client.diagnostics()[0]["range"], range(0, 20, 21));
    client.tell("textDocument/didChange", json!({"textDocument": {"uri": URI}}));
    assert_eq!(client.next()["method"], "window/logMessage");
    assert!(client.about("documentSymbol", json!({}))["error"].is_object());
}

#[test]
fn a_script_is_never_run() {
    let mut client = Client::new();
    assert_eq!(client.open(URI, "print(1)\nlet x = 1\nwhile x > 0 { x += 1 }"), json!([]));
    assert_eq!(
        client.about("hover", json!({"position": at(1, 4)}))["result"]["contents"],
        json!({"kind": "plaintext", "value": "x: int"})
    );
}

#[test]
fn a_grammar_file_is_told_by_its_name() {
    let mut client = Client::new();
    assert_eq!(client.open("file:///nowhere/a.bnf", "S -> a | a b")[0]["code"], "conflict");
}

#[test]
fn bad_and_stale_messages_get_errors_and_the_server_goes_on() {
    let mut client = Client::uninitialized();
    assert_eq!(client.about("hover", json!({}))["error"]["code"], -32002);
    client.ask("initialize", json!(null));
    client.open(URI, "1");
    let bodies = [
        ("{oops", -32700),
        ("[1]", -32600),
        (r#"{"id": 1, "method": 2}"#, -32600),
        (r#"{"id": 1.5, "method": "a"}"#, -32600),
        (r#"{"id": 1}"#, -32600),
    ];
    for (body, code) in bodies {
        client.send(body);
        assert_eq!(client.next()["error"]["code"], code, "{body}");
    }
    for frame in [
        &b"Content-Length: x\r\n\r\n{}"[..],
        b"Content-Length: 99999999999\r\n\r\n",
        b"Content-Length: 2\r\n\r\n\xFF\xFE",
    ] {
        client.write(frame);
        assert!(client.next()["error"].is_object());
    }
    assert_eq!(client.ask("no/such", json!({}))["error"]["code"], -32601);
    assert_eq!(client.about("hover", json!({"position": "here"}))["error"]["code"], -32602);
    assert_eq!(client.about("hover", json!({"position": at(5, 0)}))["error"]["code"], -32801);
    client.tell("textDocument/didChange", json!({"textDocument": 1}));
    assert_eq!(client.next()["method"], "window/logMessage");
    client.tell("textDocument/didClose", json!({"textDocument": {"uri": URI}}));
    assert_eq!(client.diagnostics(), json!([]));
    assert!(
        client.about("documentSymbol", json!({}))["error"]["message"]
            .as_str()
            .unwrap()
            .ends_with("is not open")
    );
    assert_eq!(
        client.ask("shutdown", json!(null)),
        json!({"jsonrpc": "2.0", "id": 7, "result": null})
    );
    client.tell("exit", json!(null));
    assert!(client.server.wait().unwrap().success());
}
