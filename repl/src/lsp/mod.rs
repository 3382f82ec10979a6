//! `ellone lsp`: the Language Server Protocol, in front of the crate `ellone-editor`.
//!
//! Messages are handled in order, on one thread. Another reads ahead, so that a burst of changes is
//! checked once and a request that has been cancelled is not worked on.

mod convert;
mod documents;
mod hosts;
mod positions;
mod requests;
mod transport;

use std::collections::{BTreeMap, VecDeque};
use std::panic::{AssertUnwindSafe, catch_unwind};

use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use lsp_types::notification::{self as notice, Notification as _};
use lsp_types::{MessageType, PublishDiagnosticsParams, Uri};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use crate::arguments::Options;
use crate::{Outcome, Status};
use documents::Document;
use hosts::Hosts;
use transport::{Incoming, send};

/// Why a message has no result.
struct Refusal(ErrorCode, String);

type Answer<T> = Result<T, Refusal>;

#[derive(PartialEq)]
enum Stage {
    Uninitialized,
    Serving,
    ShutDown,
}

struct Server {
    stage: Stage,
    /// The client's, as it has sent them.
    capabilities: Value,
    hosts: Hosts,
    /// By their URIs.
    documents: BTreeMap<String, Document>,
}

pub fn serve(options: &Options) -> Outcome {
    let mut server = Server {
        stage: Stage::Uninitialized,
        capabilities: Value::Null,
        hosts: Hosts::new(options),
        documents: BTreeMap::new(),
    };
    let (incoming, mut waiting) = (transport::receive(), VecDeque::new());
    while let Some(next) = waiting.pop_front().or_else(|| incoming.recv().ok()) {
        waiting
            .extend(incoming.try_iter().take(transport::READ_AHEAD.saturating_sub(waiting.len())));
        match next {
            Incoming::Malformed { id, code, message } => transport::send_error(&id, code, &message),
            Incoming::Message(Message::Request(request)) => server.answer(request, &waiting),
            Incoming::Message(Message::Notification(notification))
                if notification.method == notice::Exit::METHOD =>
            {
                break;
            }
            Incoming::Message(Message::Notification(notification)) => {
                let is_change = |method: &str| method == notice::DidChangeTextDocument::METHOD;
                let goes_on = is_change(&notification.method)
                    && matches!(waiting.front(), Some(Incoming::Message(Message::Notification(next))) if is_change(&next.method));
                let method = notification.method.clone();
                for outcome in [
                    guarded(|| server.notice(notification)),
                    guarded(|| {
                        if !goes_on {
                            server.publish();
                        }
                        Ok(())
                    }),
                ] {
                    if let Err(Refusal(_, message)) = outcome {
                        notify::<notice::LogMessage>(lsp_types::LogMessageParams {
                            typ: MessageType::ERROR,
                            message: format!("{method}: {message}"),
                        });
                    }
                }
            }
            Incoming::Message(Message::Response(_)) => {}
        }
    }
    if server.stage == Stage::ShutDown { Ok(()) } else { Err(Status::Errors) }
}

/// A fault of ours must not cost the user the server.
fn guarded<T>(work: impl FnOnce() -> Answer<T>) -> Answer<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| {
        Err(Refusal(ErrorCode::InternalError, "the server has failed on this".to_owned()))
    })
}

fn parameters<T: DeserializeOwned>(json: Value) -> Answer<T> {
    serde_json::from_value(json)
        .map_err(|error| Refusal(ErrorCode::InvalidParams, error.to_string()))
}

fn notify<N: notice::Notification>(parameters: N::Params) {
    send(Notification::new(N::METHOD.to_owned(), parameters));
}

fn not_open(uri: &Uri) -> Refusal {
    Refusal(ErrorCode::InvalidParams, format!("{} is not open", uri.as_str()))
}

impl Server {
    fn answer(&mut self, Request { id, method, params }: Request, waiting: &VecDeque<Incoming>) {
        let cancels_it = |later: &Incoming| matches!(later, Incoming::Message(Message::Notification(later)) if later.method == notice::Cancel::METHOD && later.params["id"] == json!(id));
        let refuse = |code, message: &str| Err(Refusal(code, message.to_owned()));
        let outcome = match (&self.stage, method.as_str()) {
            (Stage::Uninitialized, "initialize") => Ok(self.initialize(params)),
            (Stage::Uninitialized, _) => {
                refuse(ErrorCode::ServerNotInitialized, "`initialize` comes first")
            }
            (Stage::ShutDown, _) => {
                refuse(ErrorCode::InvalidRequest, "the server has been shut down")
            }
            (Stage::Serving, "initialize") => {
                refuse(ErrorCode::InvalidRequest, "the server has been initialized")
            }
            (Stage::Serving, "shutdown") => {
                self.stage = Stage::ShutDown;
                Ok(Value::Null)
            }
            _ if waiting.iter().any(cancels_it) => {
                refuse(ErrorCode::RequestCanceled, "it was cancelled")
            }
            _ => guarded(|| self.request(&method, params)),
        };
        send(match outcome {
            Ok(result) => Response::new_ok(id, result),
            Err(Refusal(code, message)) => Response::new_err(id, code as i32, message),
        });
    }

    /// Clients differ much in what they send here, so only what is needed is looked at.
    fn initialize(&mut self, mut params: Value) -> Value {
        let root = params["workspaceFolders"][0]["uri"].as_str().or(params["rootUri"].as_str());
        self.hosts.root = root.and_then(|root| hosts::path_of(&root.parse().ok()?));
        self.hosts.configure(&params["initializationOptions"]);
        self.capabilities = params.get_mut("capabilities").map(Value::take).unwrap_or_default();
        self.stage = Stage::Serving;
        json!({
            "capabilities": convert::capabilities(),
            "serverInfo": {"name": "ellone", "version": env!("CARGO_PKG_VERSION")},
        })
    }

    fn supports(&self, capability: &str) -> bool {
        self.capabilities.pointer(capability) == Some(&Value::Bool(true))
    }

    fn notice(&mut self, Notification { method, params }: Notification) -> Answer<()> {
        match method.as_str() {
            _ if self.stage != Stage::Serving => {}
            notice::Initialized::METHOD
                if self.supports("/workspace/didChangeWatchedFiles/dynamicRegistration") =>
            {
                let watchers = json!({"watchers": [{"globPattern": "**/*.json"}]});
                let registration = json!({"id": "hosts", "method": notice::DidChangeWatchedFiles::METHOD, "registerOptions": watchers});
                send(Request::new(
                    "hosts".to_owned().into(),
                    "client/registerCapability".to_owned(),
                    json!({"registrations": [registration]}),
                ));
            }
            notice::DidOpenTextDocument::METHOD => {
                let lsp_types::DidOpenTextDocumentParams { text_document } = parameters(params)?;
                self.documents.insert(text_document.uri.to_string(), Document::new(text_document));
            }
            notice::DidChangeTextDocument::METHOD => {
                // After an edit that cannot be read, any answer would be about another text.
                let uri = params["textDocument"]["uri"].as_str().unwrap_or("").to_owned();
                let lsp_types::DidChangeTextDocumentParams { text_document, content_changes } =
                    parameters(params).inspect_err(|_| drop(self.documents.remove(&uri)))?;
                let document = self
                    .documents
                    .get_mut(text_document.uri.as_str())
                    .ok_or_else(|| not_open(&text_document.uri))?;
                document.change(text_document.version, content_changes);
            }
            notice::DidCloseTextDocument::METHOD => {
                let lsp_types::DidCloseTextDocumentParams { text_document } = parameters(params)?;
                self.documents.remove(text_document.uri.as_str());
                notify::<notice::PublishDiagnostics>(PublishDiagnosticsParams::new(
                    text_document.uri,
                    Vec::new(),
                    None,
                ));
            }
            notice::DidChangeConfiguration::METHOD => self.hosts.configure(&params["settings"]),
            _ => {}
        }
        Ok(())
    }

    /// Checks each document whose text or host has changed.
    fn publish(&mut self) {
        self.hosts.look_again();
        for document in self.documents.values_mut() {
            if let Some(diagnostics) = document.check(&mut self.hosts) {
                notify::<notice::PublishDiagnostics>(PublishDiagnosticsParams::new(
                    document.uri.clone(),
                    diagnostics,
                    Some(document.version),
                ));
            }
        }
    }
}
