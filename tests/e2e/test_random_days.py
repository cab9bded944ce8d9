"""Random days of uploads, second thoughts, restarts and faults end as a clean run of the same log does.

LASTSEEN_SEEDS, such as 100:200, explores others than the usual few.
"""

import http.client
import itertools
import os
import random
import time
from contextlib import suppress

import pytest
from harness import hour, listing, resent, run
from test_faults import with_injector

ROOMS = ["hall", "kitchen", "office"]
END = 60


class Days:
    """Does things to a daemon, and keeps the log that they should amount to."""

    def __init__(self, daemon, seed, visits):
        self.daemon, self.random, self.visits = daemon, random.Random(seed), list(visits)
        self.plan, self.env = with_injector(daemon)
        self.sweeps, self.discarded, self.corrections, self.standing = {}, set(), [], {}
        self.spots = {look: self.spot() for look in range(10, 80, 10)}
        self.now, self.names = 1.0, (f"s{number}" for number in itertools.count())
        self.first = listing(0, "hall", (1, 1, 10), (3, 3, 20))
        daemon.restart(env=self.env)
        begin(daemon, self.first)

    def spot(self):
        return self.random.randrange(len(ROOMS)), self.random.uniform(0, 5), self.random.uniform(0, 5)

    def some_time(self):
        return hour(self.random.uniform(0.5, self.now))

    def insist(self, method, path, body=None, done=(), **query):
        """Asks until it is done, whatever goes wrong with the disk. `done` are the statuses that a repeat may get."""
        for _ in range(100):
            with suppress(OSError, http.client.HTTPException):
                status, reply = self.daemon.request(method, path, body, **query)
                if status < 300 or status in done:
                    return
                assert status == 500, reply
            self.restart()
        raise AssertionError(path)

    def upload(self, time=None):
        self.now += self.random.uniform(0.1, 1)
        if self.random.random() < 0.3:
            self.spots[self.random.choice(list(self.spots))] = self.spot()
        room = self.random.randrange(len(ROOMS))
        things = [(10 * room + x, y, look) for look, (there, x, y) in self.spots.items() if there == room]
        sweep = self.visits.pop() if self.visits and self.random.random() < 0.15 else listing(0, ROOMS[room], *things)
        name = next(self.names)
        self.sweeps[name] = (time or hour(self.now), sweep)
        self.insist(
            "PUT", f"/v1/sweeps/{name}", body_of(*self.sweeps[name]), wait=self.random.choice(["true", "false"])
        )

    def upload_late(self):
        self.upload(self.some_time())

    def erase(self):
        # What stood out only against erased images is kept, which a clean run would not find.
        if names := [name for name, (_, sweep) in self.sweeps.items() if "detections" in sweep]:
            self.sweeps.pop(name := self.random.choice(names))
            self.discarded.discard(name)
            self.insist("DELETE", f"/v1/sweeps/{name}", done=[410])

    def retime(self):
        name = self.random.choice(list(self.sweeps))
        self.sweeps[name] = (self.some_time(), self.sweeps[name][1])
        self.insist("POST", "/v1/retime", {"sweeps": [{"id": name, "time": self.sweeps[name][0]}]})

    def discard_or_accept(self):
        name = self.random.choice(list(self.sweeps))
        self.discarded ^= {name}
        self.insist("POST", f"/v1/sweeps/{name}/{'discard' if name in self.discarded else 'accept'}", done=[409])

    def correct(self):
        self.calm_down()
        path = f"/v1/objects/{self.random.choice(['Mug', 'Keys'])}/{self.random.choice(['here', 'not-there'])}"
        body = {"location": "hall", "time": self.some_time()}
        self.daemon.call("POST", path, body)
        self.standing[len(self.corrections)] = self.daemon.get("/v1/corrections", limit=1)["items"][0]["id"]
        self.corrections.append((path, body))

    def undo(self):
        if self.standing:
            self.calm_down()
            undo(self.daemon, self.standing.pop(self.random.choice(list(self.standing))))

    def rebuild(self):
        self.insist("POST", "/v1/rebuild")

    def restart(self):
        self.daemon.kill()
        self.plan.unlink(missing_ok=True)
        self.daemon.start(env=self.env)

    def calm_down(self):
        if self.plan.exists():
            self.restart()
        self.daemon.settle()

    def go_wrong(self):
        self.plan.write_text(f"{self.random.choice(['kill', 'fail', 'full', 'blind'])} {self.random.randint(1, 12)}")

    def live(self, steps):
        acts = {self.upload: 10, self.upload_late: 4, self.erase: 2, self.retime: 2, self.discard_or_accept: 2}
        acts |= {self.correct: 2, self.undo: 1, self.rebuild: 0.5, self.restart: 1, self.go_wrong: 3}
        for act in self.random.choices(list(acts), list(acts.values()), k=steps):
            (act if self.sweeps else self.upload)()
        time.sleep(0.05)
        self.calm_down()

    def repeat_cleanly(self, daemon):
        begin(daemon, self.first)
        for name, (when, sweep) in sorted(self.sweeps.items(), key=lambda item: item[1][0]):
            if name not in self.discarded:
                daemon.put(name, body_of(when, sweep))
        for index, (path, body) in enumerate(self.corrections):
            daemon.call("POST", path, body)
            if index not in self.standing:
                undo(daemon, daemon.get("/v1/corrections", limit=1)["items"][0]["id"])


def begin(daemon, first):
    sweep = daemon.put("first", first)
    daemon.name("Mug", sweep, 0)
    daemon.name("Keys", sweep, 1)


def body_of(when, sweep):
    return {**sweep, "time": when} if "detections" in sweep else resent(sweep, time=when, location="store")


def undo(daemon, correction):
    daemon.call("POST", f"/v1/corrections/{correction}/undo")


def beliefs(daemon):
    """Without the ids, which depend on the order of arrival."""
    sweeps, answers, histories = daemon.story(hour(END))
    places = [[(spell["location"], spell["first_seen"]) for spell in history["items"]] for history in histories]
    return (
        {
            s["id"]: (s["state"], [d["probability"] for d in s["detections"]])
            for s in sweeps
            if s["state"] != "discarded"
        },
        sorted(str((a["name"], a["hypotheses"], each)) for a, each in zip(answers, places, strict=True)),
    )


def repeated_moves(daemon):
    last, repeated = {}, []
    for event in daemon.get("/v1/events", limit=1000)["items"]:
        move = (event["time"], event["location"]) if event["type"] in ("moved", "jumped") else None
        if move and last.get(event["object"]) == move:
            repeated.append(event)
        last[event["object"]] = move
    return repeated


@pytest.mark.parametrize("seed", range(*map(int, os.environ.get("LASTSEEN_SEEDS", "0:4").split(":"))))
def test_any_days_end_as_a_clean_run_does(start, visits, seed):
    troubled, clean = start(), start()
    days = Days(troubled, seed, visits)
    days.live(60)
    days.repeat_cleanly(clean)
    assert beliefs(troubled) == beliefs(clean)
    assert repeated_moves(troubled) == repeated_moves(clean) == []
    assert "All is sound" in run("lastseen", "verify", "--data", troubled.data)
