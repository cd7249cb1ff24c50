//! Carries messages between the server and standard input and output. Neither a damaged message
//! nor a bug that one text meets ends the server.

use super::server::{Failure, Server};
use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use std::io::{self, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{self, Receiver};

/// Serves until the client leaves. Returns whether it had asked for a shutdown.
pub(crate) fn serve() -> io::Result<bool> {
    let inbox = read_in_background();
    let mut output = io::BufWriter::new(io::stdout().lock());
    let mut server = Server::default();
    loop {
        let mut next = inbox.try_recv().ok();
        // Diagnostics wait until the server has caught up with the typing.
        if next.is_none() {
            publish_diagnostics(&mut server, &mut output)?;
            next = inbox.recv().ok();
        }
        match next {
            None => break,
            Some(Ok(Message::Notification(notification))) if notification.method == "exit" => break,
            Some(Ok(Message::Notification(notification))) => hear(&mut server, notification),
            Some(Ok(Message::Request(request))) => {
                Message::from(respond(&mut server, request)).write(&mut output)?;
            }
            Some(Ok(Message::Response(_))) => {}
            Some(Err(error)) => {
                let cause = error.to_string();
                let _ = writeln!(io::stderr(), "warning: a message was skipped: {cause:.200}");
                server.note_lost_message();
            }
        }
    }
    Ok(server.is_shut_down())
}

/// The messages on standard input, until it ends or cannot be read.
fn read_in_background() -> Receiver<io::Result<Message>> {
    let (sender, inbox) = mpsc::channel();
    std::thread::spawn(move || {
        let mut input = io::stdin().lock();
        while let Some(message) = Message::read(&mut input).transpose() {
            let can_go_on = match &message {
                Ok(_) => true,
                Err(error) => error.kind() == io::ErrorKind::InvalidData,
            };
            if sender.send(message).is_err() || !can_go_on {
                break;
            }
        }
    });
    inbox
}

fn publish_diagnostics(server: &mut Server, output: &mut impl Write) -> io::Result<()> {
    for params in unless_it_panics(|| server.new_diagnostics()).unwrap_or_default() {
        let notification = Notification::new("textDocument/publishDiagnostics".into(), params);
        Message::from(notification).write(output)?;
    }
    Ok(())
}

fn hear(server: &mut Server, notification: Notification) {
    let heard = unless_it_panics(|| server.hear(&notification.method, notification.params));
    if !matches!(heard, Some(Ok(()))) {
        server.note_lost_message();
    }
}

fn respond(server: &mut Server, request: Request) -> Response {
    let answer = unless_it_panics(|| server.answer(&request.method, request.params));
    let bug = "this is a bug in force; the server's log has more";
    match answer.unwrap_or_else(|| Err(Failure::new(ErrorCode::InternalError, bug))) {
        Ok(result) => Response::new_ok(request.id, result),
        Err(failure) => Response::new_err(request.id, failure.code as i32, failure.message),
    }
}

/// The message of a panic goes to the editor's log.
fn unless_it_panics<T>(work: impl FnOnce() -> T) -> Option<T> {
    catch_unwind(AssertUnwindSafe(work)).ok()
}
