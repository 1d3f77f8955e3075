"""Drives headless Chromium over its debugging pipe, on local files only."""
import base64
import fcntl
import json
import os
import pathlib
import subprocess
import tempfile
from typing import Any

FLAGS = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run",
         "--disable-background-networking", "--disable-component-update",
         "--disable-sync", "--remote-debugging-pipe", "--hide-scrollbars",
         "--window-size=1280,1100"]

READY = """new Promise((done, fail) => {
  setInterval(() => document.body?.dataset.ready && done(), 10);
  setTimeout(() => fail(new Error('the page never became ready')), 20000);
})"""


class Browser:
    def __init__(self, program: str) -> None:
        self.profile = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
        commands, replies = os.pipe(), os.pipe()

        def connect() -> None:
            ends = [fcntl.fcntl(end, fcntl.F_DUPFD, 10)
                    for end in (commands[0], replies[1])]
            os.dup2(ends[0], 3)
            os.dup2(ends[1], 4)

        # Chromium refuses to start its sandbox as root.
        as_root = ["--no-sandbox"] if os.geteuid() == 0 else []
        self.process = subprocess.Popen(
            [program, *FLAGS, *as_root,
             f"--user-data-dir={self.profile.name}", "about:blank"],
            preexec_fn=connect, close_fds=False, stderr=subprocess.DEVNULL)
        os.close(commands[0])
        os.close(replies[1])
        self.commands, self.replies = commands[1], replies[0]
        self.pending = b""
        self.session: dict[str, str] = {}
        self.problems: list[Any] = []
        self.requests: list[str] = []
        target = self.call("Target.createTarget", url="about:blank")
        self.session = self.call("Target.attachToTarget", flatten=True,
                                 **target)
        for domain in ("Page", "Runtime", "Log", "Network"):
            self.call(domain + ".enable")

    def close(self) -> None:
        os.close(self.commands)
        try:
            self.process.wait(10)
        except subprocess.TimeoutExpired:
            self.process.kill()
        self.profile.cleanup()

    def receive(self) -> dict[str, Any]:
        while b"\0" not in self.pending:
            chunk = os.read(self.replies, 1 << 20)
            if not chunk:
                raise RuntimeError("Chromium has gone")
            self.pending += chunk
        text, self.pending = self.pending.split(b"\0", 1)
        message: dict[str, Any] = json.loads(text)
        event = message.get("method")
        if event in ("Runtime.exceptionThrown", "Log.entryAdded"):
            self.problems.append(message["params"])
        if event == "Network.requestWillBeSent":
            self.requests.append(message["params"]["request"]["url"])
        return message

    def call(self, method: str, **params: Any) -> Any:
        message = {"id": 1, "method": method, "params": params, **self.session}
        os.write(self.commands, json.dumps(message).encode() + b"\0")
        while "id" not in (reply := self.receive()):
            pass
        if "error" in reply:
            raise RuntimeError(f"{method}: {reply['error']}")
        return reply["result"]

    def evaluate(self, script: str) -> Any:
        reply = self.call("Runtime.evaluate", expression=script,
                          awaitPromise=True, returnByValue=True)
        if "exceptionDetails" in reply:
            raise RuntimeError(reply["exceptionDetails"], self.problems)
        return reply["result"].get("value")

    def open(self, page: pathlib.Path) -> None:
        self.problems, self.requests = [], []
        self.call("Page.navigate", url=page.resolve().as_uri())
        while self.receive().get("method") != "Page.loadEventFired":
            pass
        self.evaluate(READY)

    def mouse(self, action: str, selector: str, x: float, y: float) -> None:
        """Acts at shares of an element's size, from its upper left."""
        box = self.evaluate(f"""{{
          const node = document.querySelector({json.dumps(selector)});
          node.scrollIntoView({{block: 'nearest'}});
          node.getBoundingClientRect().toJSON();
        }}""")
        self.call("Input.dispatchMouseEvent", type="mouse" + action,
                  x=box["x"] + x * box["width"],
                  y=box["y"] + y * box["height"], button="left", clickCount=1)
        self.evaluate("new Promise(requestAnimationFrame)")

    def click(self, selector: str, x: float = 0.5) -> None:
        self.mouse("Pressed", selector, x, 0.5)
        self.mouse("Released", selector, x, 0.5)

    def screenshot(self, path: pathlib.Path, height: int = 2200) -> None:
        self.evaluate("scrollTo(0, 0)")
        size = self.call("Page.getLayoutMetrics")["cssContentSize"]
        clip = {**size, "height": min(size["height"], height), "scale": 1}
        shot = self.call("Page.captureScreenshot", clip=clip,
                         captureBeyondViewport=True)
        path.write_bytes(base64.b64decode(shot["data"]))
