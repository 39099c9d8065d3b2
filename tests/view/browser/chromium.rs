//! Headless Chromium, driven through its DevTools protocol over a pair of pipes.

use std::io::{BufRead, BufReader, Write};
use std::os::unix::fs::MetadataExt;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::{Duration, Instant};
use std::{env, fs, thread};

use anyangle_mapf::Point;
use base64::prelude::*;
use serde_json::{Value, json};
use tempfile::TempDir;

use super::screenshot::Screenshot;

/// Only so that a browser that hangs fails its test.
const PATIENCE: Duration = Duration::from_secs(120);

const FLAGS: &str = "--headless --remote-debugging-pipe --disable-gpu --disable-quic --no-first-run \
    --disable-background-networking --disable-component-update --disable-sync";

/// A browser with one tab.
pub struct Tab {
    browser: Child,
    messages: Receiver<Value>,
    session: Option<Value>,
    calls: u64,
    /// What reached the console, opened a dialog, or asked for anything but the files of the test.
    complaints: Vec<Value>,
    folder: TempDir,
}

impl Tab {
    /// Starts the program that `CHROMIUM` names, or else `chromium` on the `PATH`.
    pub fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        let is_root = folder.path().metadata().unwrap().uid() == 0;
        // Chromium reads descriptor 3 and writes descriptor 4, which only a shell can set up safely.
        let mut browser = Command::new("sh")
            .args(["-c", r#"exec "$0" "$@" 3<&0 4>&1 </dev/null >/dev/null"#])
            .arg(env::var_os("CHROMIUM").unwrap_or("chromium".into()))
            .args(FLAGS.split_whitespace())
            .arg(format!("--user-data-dir={}", folder.path().join("profile").display()))
            .args(is_root.then_some("--no-sandbox"))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(fs::File::create(folder.path().join("log")).unwrap())
            .spawn()
            .unwrap();
        let (sender, messages) = channel();
        let output = BufReader::new(browser.stdout.take().unwrap()).split(0).map_while(Result::ok);
        thread::spawn(move || {
            output
                .map(|bytes| serde_json::from_slice(&bytes).unwrap())
                .try_for_each(|message| sender.send(message))
        });
        let mut tab = Self { browser, messages, session: None, calls: 0, complaints: Vec::new(), folder };
        let target = tab.call("Target.createTarget", json!({"url": "about:blank"}))["targetId"].take();
        let session = tab.call("Target.attachToTarget", json!({"targetId": target, "flatten": true}));
        tab.session = Some(session["sessionId"].clone());
        for domain in ["Page", "Runtime", "Log", "Network"] {
            tab.call(&format!("{domain}.enable"), json!({}));
        }
        let screen = json!({"width": 1280, "height": 800, "deviceScaleFactor": 1, "mobile": false});
        tab.call("Emulation.setDeviceMetricsOverride", screen);
        tab.prefer("light");
        tab
    }

    /// A new browser that shows this page.
    pub fn showing(page: &str) -> Self {
        let mut tab = Self::new();
        tab.open("page.html", page);
        tab
    }

    pub fn open(&mut self, name: &str, content: &str) {
        let url = format!("file://{}?{}", self.folder.path().join(name).display(), self.calls);
        self.save(name, content);
        self.call("Page.navigate", json!({"url": url}));
        let query = &url[url.rfind('?').unwrap()..];
        self.until("the page has loaded", |tab| {
            tab.eval(&format!("location.search === '{query}' && document.readyState === 'complete'")) == true
        });
        self.settle();
    }

    pub fn save(&self, name: &str, content: &str) {
        fs::write(self.folder.path().join(name), content).unwrap();
    }

    pub fn prefer(&mut self, scheme: &str) {
        let features = json!([{"name": "prefers-color-scheme", "value": scheme}]);
        self.call("Emulation.setEmulatedMedia", json!({"features": features}));
        self.settle();
    }

    pub fn eval(&mut self, expression: &str) -> Value {
        let request = json!({"expression": expression, "returnByValue": true, "awaitPromise": true});
        let mut reply = self.call("Runtime.evaluate", request);
        assert!(reply["exceptionDetails"].is_null(), "{expression}: {reply}");
        reply["result"]["value"].take()
    }

    /// The visible text of an element, with single spaces.
    pub fn text(&mut self, selector: &str) -> String {
        let text = self.eval(&format!("document.querySelector('{selector}').innerText"));
        text.as_str().unwrap().split_whitespace().collect::<Vec<_>>().join(" ")
    }

    /// The pixel at these shares of an element's width and height.
    pub fn within(&mut self, selector: &str, across: f64, down: f64) -> Point {
        let area =
            self.eval(&format!("document.querySelector('{selector}').getBoundingClientRect().toJSON()"));
        let [x, y, width, height] = ["x", "y", "width", "height"].map(|key| area[key].as_f64().unwrap());
        Point::new(x + width * across, y + height * down)
    }

    pub fn until(&mut self, what: &str, mut holds: impl FnMut(&mut Self) -> bool) {
        let began = Instant::now();
        while !holds(self) {
            assert!(began.elapsed() < PATIENCE, "waited in vain until {what}");
            thread::sleep(Duration::from_millis(20));
        }
    }

    pub fn press(&mut self, keys: &[&str]) {
        for key in keys {
            let text = if key.len() == 1 { key } else { "" };
            self.call("Input.dispatchKeyEvent", json!({"type": "keyDown", "key": key, "text": text}));
            self.call("Input.dispatchKeyEvent", json!({"type": "keyUp", "key": key}));
        }
        self.settle();
    }

    pub fn click(&mut self, selector: &str) {
        let middle = self.within(selector, 0.5, 0.5);
        self.click_at(middle);
    }

    pub fn click_at(&mut self, pixel: Point) {
        self.drag(pixel, pixel);
    }

    pub fn drag(&mut self, from: Point, to: Point) {
        for (kind, at) in [("mousePressed", from), ("mouseMoved", to), ("mouseReleased", to)] {
            self.mouse(json!({"type": kind, "button": "left", "clickCount": 1}), at);
        }
        self.point_at(Point::default());
    }

    pub fn point_at(&mut self, pixel: Point) {
        self.mouse(json!({"type": "mouseMoved"}), pixel);
    }

    pub fn wheel(&mut self, pixel: Point, delta: f64) {
        self.mouse(json!({"type": "mouseWheel", "deltaX": 0, "deltaY": delta}), pixel);
    }

    pub fn screenshot(&mut self) -> Screenshot {
        self.settle();
        let reply = self.call("Page.captureScreenshot", json!({"format": "png", "optimizeForSpeed": true}));
        Screenshot::decode(&BASE64_STANDARD.decode(reply["data"].as_str().unwrap()).unwrap())
    }

    fn mouse(&mut self, mut event: Value, at: Point) {
        (event["x"], event["y"]) = (at.x.into(), at.y.into());
        self.call("Input.dispatchMouseEvent", event);
        self.settle();
    }

    /// Waits until whatever has changed is drawn.
    fn settle(&mut self) {
        self.eval("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))");
    }

    fn call(&mut self, method: &str, params: Value) -> Value {
        self.calls += 1;
        let mut request = json!({"id": self.calls, "method": method, "params": params});
        if let Some(session) = &self.session {
            request["sessionId"] = session.clone();
        }
        // If the browser is gone, the missing reply reports it with the browser's own words.
        let _ = self.browser.stdin.as_ref().unwrap().write_all(format!("{request}\0").as_bytes());
        loop {
            let Ok(mut message) = self.messages.recv_timeout(PATIENCE) else {
                let log = fs::read_to_string(self.folder.path().join("log")).unwrap();
                panic!("no reply to {method}; is chromium on the PATH, or named by CHROMIUM?\n{log}");
            };
            if message["id"] == self.calls {
                assert!(message["error"].is_null(), "{method}: {message}");
                return message["result"].take();
            }
            self.complaints.extend(is_complaint(&message).then_some(message));
        }
    }
}

fn is_complaint(event: &Value) -> bool {
    let url = event["params"]["request"]["url"].as_str().unwrap_or_default();
    match event["method"].as_str().unwrap_or_default() {
        "Runtime.consoleAPICalled" | "Runtime.exceptionThrown" | "Log.entryAdded" => true,
        "Page.javascriptDialogOpening" => panic!("a script of the user's text ran: {event}"),
        "Network.requestWillBeSent" => !["file:", "data:"].iter().any(|scheme| url.starts_with(scheme)),
        _ => false,
    }
}

impl Drop for Tab {
    fn drop(&mut self) {
        // Chromium ends when its pipe closes, and takes its other processes with it.
        drop(self.browser.stdin.take());
        while self.messages.recv_timeout(PATIENCE).is_ok() {}
        let _ = self.browser.kill();
        let _ = self.browser.wait();
        assert!(thread::panicking() || self.complaints.is_empty(), "{:#?}", self.complaints);
    }
}
