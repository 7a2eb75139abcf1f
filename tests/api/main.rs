//! The real binary, on a free port with a fresh database, called over HTTP.

mod access;
mod articles;
mod commands;
#[path = "../support/database.rs"]
mod database;
mod durability;
mod errors;
mod feedback;
mod feeds;
mod filters;
mod idempotency;
mod quality;
mod replicas;
mod server;
mod sets;
mod specification;
mod users;
