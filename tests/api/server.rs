//! Starting the binary and talking to it.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Command, Output, Stdio};
use std::sync::Arc;
use std::time::Duration;

use reqwest::header::HeaderMap;
use reqwest::{Method, RequestBuilder};
use serde_json::{Value, json};

use crate::database::TestDatabase;

pub const SAMPLE: &str = include_str!("../../src/cli/sample.jsonl");

pub struct Server {
    pub url: String,
    pub database: Arc<TestDatabase>,
    /// What it printed before it listened.
    pub banner: String,
    pub process: Child,
    flags: Vec<String>,
    client: reqwest::Client,
}

pub struct Answer {
    pub status: u16,
    pub headers: HeaderMap,
    pub text: String,
}

impl Server {
    pub async fn start(flags: &[&str]) -> Self {
        Self::on(Arc::new(TestDatabase::new().await), flags)
    }

    pub async fn with(flags: &[&str], articles: Value) -> Self {
        let server = Self::start(flags).await;
        assert_eq!(server.post("/v1/articles", articles).await.ok()["rejected"], json!([]));
        server
    }

    pub async fn with_sample(flags: &[&str]) -> Self {
        Self::with(flags, sample()).await
    }

    pub fn on(database: Arc<TestDatabase>, flags: &[&str]) -> Self {
        let mut serve = command(&["serve", "--database", &database.location]);
        serve.args(flags);
        Self {
            flags: flags.iter().map(|flag| (*flag).to_owned()).collect(),
            process: Self::spawn(serve, &database),
            url: String::new(),
            banner: String::new(),
            database,
            client: client(),
        }
        .listening()
    }

    pub fn demo() -> Self {
        let database = Arc::new(TestDatabase::sqlite());
        Self {
            flags: Vec::new(),
            process: Self::spawn(command(&["demo"]), &database),
            url: String::new(),
            banner: String::new(),
            database,
            client: client(),
        }
        .listening()
    }

    /// Kills the server as `kill -9` does, and starts another on its database.
    pub fn restart(self) -> Self {
        let (database, flags) = (Arc::clone(&self.database), self.flags.clone());
        drop(self);
        Self::on(database, &flags.iter().map(String::as_str).collect::<Vec<_>>())
    }

    pub fn log(&self) -> String {
        std::fs::read_to_string(self.database.folder.path().join("log")).unwrap()
    }

    pub fn request(&self, method: Method, path: &str) -> RequestBuilder {
        self.client.request(method, format!("{}{path}", self.url))
    }

    pub async fn get(&self, path: &str) -> Answer {
        send(self.request(Method::GET, path)).await
    }

    pub async fn post(&self, path: &str, body: Value) -> Answer {
        send(self.request(Method::POST, path).json(&body)).await
    }

    pub async fn put(&self, path: &str, body: Value) -> Answer {
        send(self.request(Method::PUT, path).json(&body)).await
    }

    pub async fn delete(&self, path: &str) -> Answer {
        send(self.request(Method::DELETE, path)).await
    }

    pub async fn today(&self, user: &str) -> Value {
        self.get(&format!("/v1/users/{user}/recommendations")).await.ok()
    }

    pub async fn draw(&self, user: &str, options: Value) -> Value {
        self.post(&format!("/v1/users/{user}/recommendations"), options).await.ok()
    }

    pub async fn feedback(&self, user: &str, body: Value) -> Answer {
        self.post(&format!("/v1/users/{user}/feedback"), body).await
    }

    pub async fn click(&self, user: &str, set: &Value, clicked: &[&str]) {
        self.feedback(user, json!({"set_id": set["set_id"], "clicked": clicked})).await.ok();
    }

    pub async fn user(&self, user: &str) -> Value {
        self.get(&format!("/v1/users/{user}")).await.ok()
    }

    pub async fn theta(&self, user: &str) -> Vec<f64> {
        serde_json::from_value(self.user(user).await["theta"].take()).unwrap()
    }

    pub async fn score(&self, user: &str, id: &str) -> f64 {
        self.post(&format!("/v1/users/{user}/scores"), json!({"articles": [id]})).await.ok()["scores"][0]["score"].as_f64().unwrap()
    }

    /// Sends `line` and the headers, but only `body` of the 1,000 bytes that they promise.
    pub fn stall(&self, line: &str, body: &str) -> std::net::TcpStream {
        let mut stream =
            std::net::TcpStream::connect(self.url.trim_start_matches("http://")).unwrap();
        write!(stream, "{line} HTTP/1.1\r\nHost: localhost\r\nContent-Length: 1000\r\n\r\n{body}")
            .unwrap();
        stream
    }

    fn spawn(mut command: Command, database: &TestDatabase) -> Child {
        let log = std::fs::File::options()
            .create(true)
            .append(true)
            .open(database.folder.path().join("log"))
            .unwrap();
        command
            .env("MDPP_LISTEN", "127.0.0.1:0")
            .env("TMPDIR", database.folder.path())
            .stdout(Stdio::piped())
            .stderr(log)
            .spawn()
            .unwrap()
    }

    fn listening(mut self) -> Self {
        for line in BufReader::new(self.process.stdout.take().unwrap()).lines().map(Result::unwrap)
        {
            if let Some(url) = line.strip_prefix("Listening on ") {
                self.url = url.replace("0.0.0.0", "127.0.0.1");
                return self;
            }
            self.banner += &format!("{line}\n");
        }
        panic!("the server did not start: {}", self.log());
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

impl Answer {
    #[track_caller]
    pub fn ok(&self) -> Value {
        assert_eq!(self.status, 200, "{}", self.text);
        serde_json::from_str(&self.text).unwrap()
    }

    /// Asserts that this is a problem document with this status whose detail mentions `cause`.
    #[track_caller]
    pub fn refused(&self, status: u16, cause: &str) {
        assert_eq!(
            (self.status, self.headers["content-type"].to_str().unwrap()),
            (status, "application/problem+json"),
            "{}",
            self.text
        );
        let problem: Value = serde_json::from_str(&self.text).unwrap();
        assert!(
            problem["status"] == status && problem["detail"].as_str().unwrap().contains(cause),
            "{problem} does not name {cause}"
        );
    }
}

pub fn command(arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_mdpp"));
    std::env::vars()
        .filter(|(name, _)| name.starts_with("MDPP_"))
        .for_each(|(name, _)| _ = command.env_remove(name));
    command.args(arguments);
    command
}

/// Runs a command that must succeed, and gives what it printed.
#[track_caller]
pub fn run(arguments: &[&str]) -> String {
    let Output { status, stdout, stderr } = command(arguments).output().unwrap();
    assert!(status.success(), "{}", String::from_utf8_lossy(&stderr));
    String::from_utf8(stdout).unwrap()
}

/// Runs a command that must fail without a panic, and gives its complaint.
#[track_caller]
pub fn fail(arguments: &[&str]) -> String {
    let output = command(arguments).output().unwrap();
    assert!(matches!(output.status.code(), Some(1 | 2)), "{output:?}");
    String::from_utf8(output.stderr).unwrap()
}

pub async fn send(request: RequestBuilder) -> Answer {
    let response = request.send().await.unwrap();
    Answer {
        status: response.status().as_u16(),
        headers: response.headers().clone(),
        text: response.text().await.unwrap(),
    }
}

/// Waits for something that happens in the background. The limit only ends a test that has failed.
pub async fn eventually(what: &str, mut holds: impl AsyncFnMut() -> bool) {
    for _ in 0..1_200 {
        if holds().await {
            return;
        }
        tokio::time::sleep(Duration::from_millis(50)).await;
    }
    panic!("it never happened that {what}");
}

pub fn sample() -> Value {
    SAMPLE.lines().map(|line| serde_json::from_str::<Value>(line).unwrap()).collect()
}

/// Articles `a0`, `a1`, … with embeddings of this rank, and one of four topics as their features.
pub fn vectors(count: usize, rank: usize) -> Value {
    let article = |number: usize| {
        let embedding: Vec<f64> = (1..=rank)
            .map(|axis| ((number * number + 1) as f64 * (axis as f64).sqrt()).sin())
            .collect();
        json!({"id": format!("a{number}"), "embedding": embedding, "features": features(&format!("a{number}"))})
    };
    (0..count).map(article).collect()
}

pub fn features(id: &str) -> [f64; 4] {
    let number: usize = id[1..].parse().unwrap();
    std::array::from_fn(|topic| if topic == number % 4 { 0.7 + number as f64 / 1e4 } else { 0.1 })
}

/// One term of Eq. 32 over [`features`].
pub fn term(rate: f64, preferred: &[&str], others: &[&str]) -> [f64; 4] {
    let mean = |ids: &[&str], topic: usize| {
        ids.iter().map(|id| features(id)[topic]).sum::<f64>() / ids.len() as f64
    };
    std::array::from_fn(|topic| rate * (mean(preferred, topic) - mean(others, topic)))
}

#[track_caller]
pub fn assert_sum(theta: &[f64], terms: &[[f64; 4]]) {
    let expected: Vec<f64> =
        (0..4).map(|topic| terms.iter().map(|term| term[topic]).sum()).collect();
    assert!(
        theta.len() == 4 && theta.iter().zip(&expected).all(|(a, b)| (a - b).abs() < 1e-10),
        "{theta:?} is not {expected:?}"
    );
}

pub fn ids(set: &Value) -> Vec<&str> {
    set["items"].as_array().unwrap().iter().map(|item| item["id"].as_str().unwrap()).collect()
}

pub fn ids_in<'a>(set: &'a Value, category: &str) -> Vec<&'a str> {
    set["items"]
        .as_array()
        .unwrap()
        .iter()
        .filter(|item| item["category"] == category)
        .map(|item| item["id"].as_str().unwrap())
        .collect()
}

pub fn encoded(id: &str) -> String {
    id.bytes().map(|byte| format!("%{byte:02X}")).collect()
}

fn client() -> reqwest::Client {
    #[allow(deprecated, reason = "it is the provider that the crate is built with")]
    let _ = rustls::crypto::ring::default_provider().install_default();
    reqwest::Client::builder().no_proxy().tls_certs_only([]).build().unwrap()
}
