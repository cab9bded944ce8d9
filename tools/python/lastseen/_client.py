"""The daemon's API as methods."""

import io
import os
from collections.abc import Iterable, Iterator, Mapping
from datetime import datetime
from typing import Any, Literal, cast

import numpy as np
from numpy.typing import ArrayLike

from . import replies
from ._clip import Clip
from ._geometry import checked_transform
from ._http import Transport, path_of
from ._json import given
from ._sweep import DetectionSweep, Sweep
from ._text import rfc3339

Time = datetime | str
Conditions = str | Iterable[str] | Mapping[str, object] | None
AttributeChanges = Mapping[str, str | float | bool | None]


def _filter(with_: Conditions, without: Conditions) -> dict[str, list[str]]:
    def listed(conditions: Conditions) -> list[str]:
        if isinstance(conditions, Mapping):
            return [f"{key}={value}" for key, value in conditions.items()]
        return [conditions] if isinstance(conditions, str) else list(conditions or [])

    return {"with": listed(with_), "without": listed(without)}


def _origin(start: str | tuple[float, float]) -> dict[str, object]:
    return {"from": start} if isinstance(start, str) else {"x": start[0], "y": start[1]}


class Client:
    """Speaks to the daemon at `url` or LASTSEEN_URL, with `token` or LASTSEEN_TOKEN. Threads may share one.

    It gives up after `timeout` seconds of silence, and waits for a busy daemon for up to `patience` seconds.
    An `object` is an id, a name or a tag. A time is a datetime with a zone, or RFC 3339 text. Iterators fetch their
    pages as they are needed. `with_` and `without` are conditions on attributes: "KEY", "KEY=VALUE", a list of those,
    or a mapping.
    """

    def __init__(
        self, url: str | None = None, *, token: str | None = None, timeout: float = 300, patience: float = 60
    ) -> None:
        url = url or os.environ.get("LASTSEEN_URL") or "http://127.0.0.1:8470"
        token = os.environ.get("LASTSEEN_TOKEN", "") if token is None else token
        self._transport = Transport(url, token.strip(), timeout, patience)

    def request(self, method: str, path: str, body: Any = None, *, query: Mapping[str, Any] | None = None) -> Any:
        """Any route that speaks JSON. The `path` begins with /v1/, and is already percent-encoded."""
        if not path.startswith("/v1/") or not path.isascii() or not path.isprintable() or " " in path:
            raise ValueError(f"a path must begin with /v1/ and be percent-encoded, unlike {path!r}")
        return self._transport.json(method, path, body, query)

    def status(self) -> replies.Status:
        return cast(replies.Status, self._get("status"))

    # Sweeps

    def upload(self, sweep: Sweep | DetectionSweep, *, wait: bool = True) -> replies.Sweep:
        """Sends it now, and with `wait` returns once answers reflect it. `Uploader` outlasts a lost network."""
        return cast(replies.Sweep, self._put("sweep", sweep, wait))

    def _put(self, kind: str, upload: Sweep | DetectionSweep | Clip, wait: bool) -> Any:
        body = io.BytesIO()
        upload.write(body)
        if wait:
            return self._transport.put_and_wait(kind, upload.id, body)
        return self._transport.put_upload(kind, upload.id, body, False, self._transport.patience)

    def sweep(self, id: str) -> replies.Sweep:
        return cast(replies.Sweep, self._get("sweeps", id))

    def sweeps(
        self,
        *,
        location: str | None = None,
        robot: str | None = None,
        state: str | None = None,
        since: Time | None = None,
        until: Time | None = None,
    ) -> Iterator[replies.SweepSummary]:
        """Newest first."""
        return self._list("sweeps", location=location, robot=robot, state=state, since=since, until=until)

    def accept(self, sweep: str, *, baseline: bool | None = None) -> replies.Sweep:
        """Lets a held or discarded sweep count. With `baseline=False` a held one is compared with what came before."""
        return cast(replies.Sweep, self._post("sweeps", sweep, "accept", baseline=baseline))

    def discard(self, sweep: str) -> replies.Sweep:
        """Sets a sweep aside, with all that came of it. `accept` takes that back."""
        return cast(replies.Sweep, self._post("sweeps", sweep, "discard"))

    def retry(self, sweep: str) -> replies.Sweep:
        """Processes a sweep again that failed."""
        return cast(replies.Sweep, self._post("sweeps", sweep, "retry"))

    def retime(self, sweep: str, time: Time) -> replies.Sweep:
        """Gives a sweep another time, as if it had come with that."""
        self._post("retime", sweeps=[{"id": sweep, "time": time if isinstance(time, str) else rfc3339(time)}])
        return self.sweep(sweep)

    def replace_poses(self, sweep: str, poses: Iterable[ArrayLike | None]) -> replies.Sweep:
        """Gives each frame another 4x4 pose, in their order. A frame that was skipped may have None."""
        body = [
            None if pose is None else {"matrix": checked_transform(pose, f"pose {number}")}
            for number, pose in enumerate(poses)
        ]
        return cast(replies.Sweep, self._transport.json("PUT", path_of("sweeps", sweep, "poses"), {"poses": body}))

    def detection(self, id: str) -> replies.DetectionDetail:
        return cast(replies.DetectionDetail, self._get("detections", id))

    def detection_picture(self, id: str) -> bytes:
        """A JPEG."""
        return self._bytes("detections", id, "picture")

    def sweep_picture(self, id: str, *, frame: int | None = None) -> bytes:
        """A PNG of all its frames, or of one at full size, with the detections marked."""
        return self._bytes("sweeps", id, *(() if frame is None else ("frames", frame)), "picture")

    # Clips

    def put_clip(self, clip: Clip, *, wait: bool = True) -> replies.Clip:
        """Sends it now, and with `wait` returns what was found in it, however long that takes."""
        return cast(replies.Clip, self._put("clip", clip, wait))

    def clip(self, id: str) -> replies.Clip:
        return cast(replies.Clip, self._get("clips", id))

    def clips(
        self,
        *,
        location: str | None = None,
        robot: str | None = None,
        state: str | None = None,
        since: Time | None = None,
        until: Time | None = None,
    ) -> Iterator[replies.ClipSummary]:
        """Newest first."""
        return self._list("clips", location=location, robot=robot, state=state, since=since, until=until)

    def put_model(self, name: str, mesh: bytes, *, scale: float | None = None) -> replies.Model:
        """Registers the content of an OBJ, PLY, STL or OFF file, whose unit is `scale` metres."""
        return cast(replies.Model, self._transport.send_bytes("PUT", path_of("models", name), mesh, {"scale": scale}))

    # Questions

    def mesh(self, object: str, format: Literal["glb", "ply"] = "glb") -> bytes:
        """The content of a file with its shape."""
        path = path_of("objects", object, "mesh")
        return self._transport.fetch("GET", path, None, "", {"format": format}, self._transport.patience)

    def where(self, object: str, *, at: Time | None = None, as_of: Time | None = None) -> replies.Answer:
        return cast(replies.Answer, self._get("objects", object, "where", at=at, as_of=as_of))

    def where_all(
        self,
        *,
        named: bool | None = None,
        label: str | None = None,
        location: str | None = None,
        at: Time | None = None,
        as_of: Time | None = None,
        with_: Conditions = None,
        without: Conditions = None,
    ) -> Iterator[replies.Answer]:
        wanted = _filter(with_, without)
        return self._list("where", named=named, label=label, location=location, at=at, as_of=as_of, **wanted)

    def search(self, words: str, *, at: Time | None = None, limit: int | None = None) -> replies.Matches:
        """The objects that best fit a name, or words such as "red cup", each with where it is."""
        return cast(replies.Matches, self._get("search", q=words, at=at, limit=limit))

    def find(self, photo: bytes, *, at: Time | None = None, limit: int | None = None) -> replies.Matches:
        """The objects that look most like the subject of a JPEG or PNG."""
        return cast(
            replies.Matches, self._transport.send_bytes("POST", "/v1/search", photo, {"at": at, "limit": limit})
        )

    def object(self, object: str) -> replies.Object:
        return cast(replies.Object, self._get("objects", object))

    def objects(
        self,
        *,
        named: bool | None = None,
        label: str | None = None,
        location: str | None = None,
        with_: Conditions = None,
        without: Conditions = None,
    ) -> Iterator[replies.Object]:
        return self._list("objects", named=named, label=label, location=location, **_filter(with_, without))

    def habits(self, object: str) -> replies.Habits:
        """Its places, and the hours of the week when it was seen at each."""
        return cast(replies.Habits, self._get("objects", object, "habits"))

    def history(self, object: str, *, since: Time | None = None) -> Iterator[replies.Spell]:
        """The places where it was seen, newest first."""
        return self._list("objects", object, "history", since=since)

    def locations(self, *, map: str | None = None) -> Iterator[replies.Location]:
        return self._list("locations", map=map)

    def contents(
        self, location: str, *, at: Time | None = None, min_probability: float | None = None
    ) -> replies.LocationContents:
        """A location, with the `objects` that are in it."""
        return cast(replies.LocationContents, self._get("locations", location, at=at, min_probability=min_probability))

    def search_plan(
        self,
        object: str,
        start: str | tuple[float, float],
        *,
        map: str | None = None,
        at: Time | None = None,
        speed: float | None = None,
        search_s: float | None = None,
    ) -> list[replies.SearchStop]:
        """The order of locations that finds it soonest, from a location or from (x, y)."""
        origin = _origin(start)
        plan = self._get("objects", object, "search-plan", **origin, map=map, at=at, speed=speed, search_s=search_s)
        return cast(list[replies.SearchStop], plan["stops"])

    def approach(
        self, object: str, *, radius: float | None = None, any: bool | None = None, at: Time | None = None
    ) -> replies.Approach:
        """Its likeliest spot and box, and where a robot of `radius` can stand. With `any`, a look-alike will do."""
        return cast(replies.Approach, self._get("objects", object, "approach", radius=radius, any=any, at=at))

    def count(
        self, kind: str | None = None, *, with_: Conditions = None, without: Conditions = None, at: Time | None = None
    ) -> replies.Counts:
        """How many things fit words such as "wheelchair", in all and in each location."""
        return cast(replies.Counts, self._get("count", kind=kind, at=at, **_filter(with_, without)))

    def nearest(
        self,
        kind: str | None,
        start: str | tuple[float, float],
        *,
        with_: Conditions = None,
        without: Conditions = None,
        map: str | None = None,
        at: Time | None = None,
        limit: int | None = None,
    ) -> list[replies.Nearby]:
        """The things of a kind that are nearest to a location or to (x, y)."""
        query = {**_origin(start), **_filter(with_, without)}
        return cast(
            list[replies.Nearby], self._get("nearest", kind=kind, map=map, at=at, limit=limit, **query)["items"]
        )

    def search_plan_for_any(
        self,
        kind: str | None,
        start: str | tuple[float, float],
        *,
        with_: Conditions = None,
        without: Conditions = None,
        map: str | None = None,
        at: Time | None = None,
        speed: float | None = None,
        search_s: float | None = None,
    ) -> list[replies.SearchStop]:
        """The order of locations that finds any one of a kind soonest."""
        query = {**_origin(start), **_filter(with_, without)}
        plan = self._get("search-plan", kind=kind, map=map, at=at, speed=speed, search_s=search_s, **query)
        return cast(list[replies.SearchStop], plan["stops"])

    def patrol_hints(self, *, at: Time | None = None) -> list[replies.PatrolHint]:
        return cast(list[replies.PatrolHint], self._get("patrol-hints", at=at)["hints"])

    def events(
        self,
        *,
        after: int | None = None,
        since: Time | None = None,
        object: str | None = None,
        location: str | None = None,
        type: str | None = None,
    ) -> Iterator[replies.Event]:
        """Those so far. To poll, give the last id that you have as `after`."""
        return self._list("events", after=after, since=since, object=object, location=location, type=type)

    # Names, outlines and corrections

    def name(self, detection: str, name: str, *, same: bool = False) -> replies.Object:
        """States that a detection is the object with this name, which with `same` may be in use."""
        return cast(replies.Object, self._post("objects", name=name, detection=detection, same=same))

    def point(
        self,
        sweep: str,
        name: str,
        *,
        frame: int | None = None,
        pixels: ArrayLike | None = None,
        position: ArrayLike | None = None,
        size: ArrayLike | None = None,
        same: bool = False,
    ) -> replies.Object:
        """Names something that has never moved: by `frame` and `pixels`, or by `position` and `size`."""
        place = given(frame=frame, pixels=pixels, position=position, size=size)
        return cast(replies.Object, self._post("objects", name=name, sweep=sweep, same=same, **place))

    def outline(self, location: str, polygon: ArrayLike, *, map: str | None = None) -> replies.Location:
        body = given(polygon=np.asarray(polygon, float), map=map)
        return cast(replies.Location, self._transport.json("PUT", path_of("locations", location), body, {"wait": True}))

    def rename(self, object: str, name: str) -> replies.Correction:
        return self._correct("objects", object, "rename", name=name)

    def label(self, object: str, label: str) -> replies.Correction:
        return self._correct("objects", object, "label", label=label)

    def merge(self, object: str, into: str) -> replies.Correction:
        return self._correct("objects", object, "merge", into=into)

    def split(self, object: str, detection: str, *, name: str | None = None) -> replies.Correction:
        return self._correct("objects", object, "split", detection=detection, name=name)

    def forget(self, object: str) -> replies.Correction:
        return self._correct("objects", object, "forget")

    def forget_all(
        self,
        *,
        sweep: str | None = None,
        location: str | None = None,
        polygon: ArrayLike | None = None,
        heights: ArrayLike | None = None,
        confidence_below: float | None = None,
        named: bool = False,
        dry_run: bool = False,
    ) -> replies.Forgetting:
        """Forgets the objects that meet all the conditions given, as one correction. `dry_run` only lists them."""
        conditions = given(
            sweep=sweep, location=location, polygon=polygon, heights=heights, confidence_below=confidence_below
        )
        return cast(replies.Forgetting, self._post("forget", **conditions, named=named, dry_run=dry_run))

    def here(
        self, object: str, location: str, *, position: ArrayLike | None = None, time: Time | None = None
    ) -> replies.Correction:
        return self._correct("objects", object, "here", location=location, position=position, time=time)

    def not_there(
        self, object: str, location: str, *, position: ArrayLike | None = None, time: Time | None = None
    ) -> replies.Correction:
        return self._correct("objects", object, "not-there", location=location, position=position, time=time)

    def picked_up(self, object: str, *, by: str | None = None, time: Time | None = None) -> replies.Correction:
        return self._correct("objects", object, "picked-up", by=by, time=time)

    def put_down(
        self, object: str, location: str, *, position: ArrayLike | None = None, time: Time | None = None
    ) -> replies.Correction:
        return self._correct("objects", object, "put-down", location=location, position=position, time=time)

    def set_attributes(self, object: str, attributes: AttributeChanges) -> replies.Object:
        """None removes one, and the others are left as they are."""
        return cast(
            replies.Object, self._transport.json("POST", path_of("objects", object, "attributes"), dict(attributes))
        )

    def register(
        self,
        *,
        tags: Mapping[str, AttributeChanges] | None = None,
        objects: Mapping[str, AttributeChanges] | None = None,
    ) -> replies.Registered:
        """Sets the attributes of many things, or of none. `tags` need not have been read yet."""
        items = [
            {field: which, "attributes": dict(attributes)}
            for field, things in (("tag", tags), ("object", objects))
            for which, attributes in (things or {}).items()
        ]
        return cast(replies.Registered, self._post("attributes", items=items))

    def ignore(self, location: str, polygon: ArrayLike, *, heights: ArrayLike | None = None) -> replies.Correction:
        return self._correct("locations", location, "ignore", polygon=polygon, heights=heights)

    def corrections(self) -> Iterator[replies.Correction]:
        """Newest first."""
        return self._list("corrections")

    def undo(self, correction: int) -> replies.Correction:
        return self._correct("corrections", correction, "undo")

    def _get(self, *segments: Any, **query: Any) -> Any:
        return self._transport.json("GET", path_of(*segments), query=query)

    def _bytes(self, *segments: Any) -> bytes:
        return self._transport.fetch("GET", path_of(*segments), None, "", {}, self._transport.patience)

    def _list(self, *segments: Any, **query: Any) -> Iterator[Any]:
        cursor = None
        while True:
            page = self._get(*segments, **query, cursor=cursor)
            yield from page["items"]
            if (cursor := page["next"]) is None:
                return

    def _post(self, *segments: Any, **fields: Any) -> Any:
        return self._transport.json("POST", path_of(*segments), given(**fields))

    def _correct(self, *segments: Any, **fields: Any) -> replies.Correction:
        return cast(replies.Correction, self._post(*segments, **fields))
