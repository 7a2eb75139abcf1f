"""Failure drills on the release binary. Each uses loopback only, and stops by itself.

python benches/drills.py kills [COUNT]           kill -9 under concurrent writes
python benches/drills.py backup                  a backup taken under load
python benches/drills.py full FOLDER             FOLDER is a small file system, which is filled
python benches/drills.py replicas URL            two servers on an empty PostgreSQL database; one is killed
python benches/drills.py restart URL STOP START  two shell commands stop and start PostgreSQL
python benches/drills.py soak [SECONDS]          mixed load
"""

import collections
import contextlib
import itertools
import random
import socket
import sqlite3
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from service import GONE, ROOT, Json, Server, json_lines, read_articles, report, run

WORKERS = 8
# Under this preset a click on an even article against an odd one adds exactly (2, -2) to θ.
PAPER = ("--preset", "paper")
ARTICLES = [
    {
        "id": at,
        "embedding": [random.Random(at * 32 + axis).gauss(0, 1) for axis in range(32)],
        "features": [1 - at % 2, at % 2],
    }
    for at in range(400)
]
CLICK = {"shown": ["0", "1"], "clicked": ["0"]}


@contextlib.contextmanager
def load(step: Callable[[int], None]) -> Iterator[None]:
    """Each worker repeats `step` with its own number until the block ends."""
    stop = threading.Event()

    def work(worker: int) -> None:
        while not stop.is_set():
            step(worker)

    with ThreadPoolExecutor(WORKERS) as pool:
        futures = [pool.submit(work, worker) for worker in range(WORKERS)]
        try:
            yield
        finally:
            stop.set()
        for future in futures:
            future.result()


class Readers:
    """Workers who draw and click for four shared readers, and retry under the same key."""

    def __init__(self, servers: list[Server]) -> None:
        self.servers = servers
        self.retries = 0
        self.acknowledged: list[list[Json]] = [[] for _ in range(WORKERS)]
        servers[0].ok("POST", "/v1/articles", ARTICLES)

    def send(self, path: str, body: Json, key: str) -> Json:
        for _ in range(6_000):
            with contextlib.suppress(*GONE):
                status, answer = random.choice(self.servers).call("POST", path, body, key)
                if status == 200:
                    return answer
                assert status in (409, 503), answer
            self.retries += 1
            time.sleep(0.01)
        raise TimeoutError(path)

    def step(self, worker: int) -> None:
        user, key = f"/v1/users/{worker % 4}", f"{worker}-{len(self.acknowledged[worker])}"
        drawn = self.send(f"{user}/recommendations", {}, f"draw-{key}")
        self.send(f"{user}/feedback", CLICK, f"click-{key}")
        self.acknowledged[worker].append(drawn)

    def check(self, server: Server) -> dict[str, int]:
        """θ counts each acknowledged click once, and the sets are the acknowledged ones, in one chain."""
        for user in range(4):
            sets = [drawn for worker in self.acknowledged[user::4] for drawn in worker]
            assert server.ok("GET", f"/v1/users/{user}")["theta"] == [2 * len(sets), -2 * len(sets)]
            assert dict(chain(server, user)) == {
                one["set_id"]: [item["id"] for item in one["items"]] for one in sets
            }
        return {"draws_and_clicks": sum(map(len, self.acknowledged)), "retries": self.retries}


def history(server: Server, user: int) -> Iterator[Json]:
    cursor: str | None = ""
    while cursor is not None:
        page = server.ok("GET", f"/v1/users/{user}/history?limit=1000&cursor={cursor}")
        yield from page["items"]
        cursor = page["next"]


def chain(server: Server, user: int) -> list[tuple[str, list[str]]]:
    sets = [(entry["set_id"], entry["shown"]) for entry in history(server, user) if entry["set_id"]]
    assert all(set(later[1]).isdisjoint(earlier[1]) for later, earlier in itertools.pairwise(sets))
    return sets


def assert_sound(database: Path) -> None:
    with contextlib.closing(sqlite3.connect(database, timeout=5)) as connection:
        assert connection.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
        # This fails if a transaction has been left open.
        connection.execute("BEGIN IMMEDIATE")


def kills(folder: Path, count: str = "100") -> None:
    readers = Readers([Server(folder / "db", *PAPER)])
    try:
        with load(readers.step):
            for _ in range(int(count)):
                time.sleep(random.uniform(0.05, 0.3))
                readers.servers[0].kill()
                readers.servers[0] = Server(folder / "db", *PAPER)
        for attempt in range(300):
            with socket.create_connection(
                ("127.0.0.1", int(readers.servers[0].url.split(":")[-1]))
            ) as client:
                path = b"users/gone/recommendations" if attempt % 2 else b"articles"
                body = b"{}" if attempt % 2 else json_lines([{**ARTICLES[attempt], "id": f"x{attempt}"}])
                client.sendall(
                    b"POST /v1/%s HTTP/1.1\r\nContent-Length: %d\r\n\r\n%s" % (path, len(body), body)
                )
                time.sleep(random.uniform(0, 0.002))
        assert_sound(folder / "db")
        readers.servers[0].ok("POST", "/v1/users/gone/recommendations")
        report("kills", kills=int(count), hang_ups=300, **readers.check(readers.servers[0]))
    finally:
        readers.servers[0].kill()


def backup(folder: Path) -> None:
    with Server(folder / "db", *PAPER) as server:
        readers = Readers([server])
        with load(readers.step):
            time.sleep(3)
            run("backup", folder / "backup", "--database", folder / "db")
            time.sleep(1)
        run("restore", folder / "backup", "--database", folder / "restored")
        with Server(folder / "restored", *PAPER) as restored:
            kept = 0
            for user in range(4):
                entries = list(history(restored, user))
                clicks = sum(not entry["set_id"] for entry in entries)
                assert entries and entries == list(history(server, user))[-len(entries) :]
                assert restored.ok("GET", f"/v1/users/{user}")["theta"] == [2 * clicks, -2 * clicks]
                kept += clicks
        report("backup", clicks_in_backup=kept, **readers.check(server))


def outage(name: str, server: Server, begin: Callable[[], object], end: Callable[[], object]) -> None:
    readers = Readers([server])
    with load(readers.step):
        time.sleep(1)
        begin()
        try:
            answers = (server.call("POST", "/v1/users/probe/recommendations") for _ in range(20_000))
            status, problem = next(answer for answer in answers if answer[0] != 200)
            time.sleep(3)
            assert status == 503 and server.call("GET", "/healthz")[0] == 200
        finally:
            end()
        ended = time.monotonic()
        readers.send("/v1/users/probe/recommendations", {}, "recovered")
        recovery = round(time.monotonic() - ended, 2)
        time.sleep(1)
    report(name, error=problem["detail"], seconds_to_recover=recovery, **readers.check(server))


def full(_: Path, small_folder: str) -> None:
    with tempfile.TemporaryDirectory(dir=small_folder) as folder, Server(f"{folder}/db", *PAPER) as server:
        ballast = Path(folder, "ballast")

        def fill() -> None:
            with contextlib.suppress(OSError), ballast.open("wb", buffering=0) as file:
                for _ in range(1 << 14):
                    file.write(bytes(1 << 16))

        outage("a full disk", server, fill, ballast.unlink)
        assert_sound(Path(folder, "db"))


def restart(_: Path, url: str, stop: str, start: str) -> None:
    def shell(command: str) -> Callable[[], object]:
        return lambda: subprocess.run(command, shell=True, check=True, stdout=subprocess.DEVNULL)

    with Server(url, *PAPER) as server:
        outage("a PostgreSQL restart", server, shell(stop), shell(start))


def replicas(_: Path, url: str) -> None:
    with Server(url, *PAPER) as first, Server(url, *PAPER) as second:
        readers, started = Readers([first, second]), time.monotonic()
        while (
            second.ok("GET", "/v1/articles?limit=1")["total"] < len(ARTICLES)
            and time.monotonic() < started + 30
        ):
            time.sleep(0.01)
        lag = round(time.monotonic() - started, 2)
        with load(readers.step):
            time.sleep(4)
            first.kill()
            time.sleep(3)
        report("two replicas, one killed", seconds_to_see_an_import=lag, **readers.check(second))


def soak(folder: Path, duration: str = "600") -> None:
    sample, counts = read_articles(ROOT / "src/cli/sample.jsonl"), collections.Counter[str]()
    numbers = itertools.count()

    def article() -> Json:
        first, second = random.sample(sample, 2)
        return {**first, "id": f"a{next(numbers)}", "text": second["text"]}

    def step(worker: int) -> None:
        user = f"/v1/users/{worker}-{random.randrange(250)}"
        drawn = server.ok("GET", f"{user}/recommendations")
        ids = [item["id"] for item in drawn["items"]]
        actions: dict[str, tuple[float, str, str, Json]] = {
            "draw": (30, "POST", f"{user}/recommendations", {"category": random.choice([[], "Sport"])}),
            "click": (40, "POST", f"{user}/feedback", {"set_id": drawn["set_id"], "clicked": ids[:2]}),
            "scores": (10, "POST", f"{user}/scores", {"articles": ids}),
            "history": (5, "GET", f"{user}/history?limit=5", None),
            "user": (5, "GET", user, None),
            "erase": (0.1, "DELETE", user, None),
            "import": (2, "POST", "/v1/articles", [article(), article()]),
        }
        name = random.choices(list(actions), [action[0] for action in actions.values()])[0]
        status, answer = server.call(*actions[name][1:])
        # Retention may remove a set between its reading and the click.
        assert status in (200, 204) or (name, status) == ("click", 404), answer
        counts[name] += 1

    with Server(folder / "db", "--max-age", "60s", "--retention", "60s") as server:
        server.ok("POST", "/v1/articles", [article() for _ in range(1_500)])
        megabytes = []
        with load(step):
            for _ in range(10):
                time.sleep(float(duration) / 10)
                megabytes.append(server.megabytes())
        report("soak", seconds=int(duration), requests=2 * counts.total(), megabytes=megabytes, **counts)


if __name__ == "__main__":
    drills: dict[str, Callable[..., None]] = {
        drill.__name__: drill for drill in (kills, backup, full, restart, replicas, soak)
    }
    if len(sys.argv) < 2 or sys.argv[1] not in drills:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as scratch:
        drills[sys.argv[1]](Path(scratch), *sys.argv[2:])
