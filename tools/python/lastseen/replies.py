"""The types of the daemon's replies. They are plain dicts, to which a newer daemon may add fields."""

from typing import Any, TypedDict


class Models(TypedDict):
    appearance: str | None
    labels: str | None
    recognizer: str | None
    stays_to_describe: int


class MapAlert(TypedDict):
    code: str
    location: str
    sweep: str
    since: str
    detail: str
    command: str
    move: dict[str, Any] | None


class Concern(TypedDict):
    code: str
    detail: str
    action: str


class Status(TypedDict):
    attention: list[Concern]
    models: Models
    version: str
    pending: int
    fault: str | None
    locations: int
    objects: int
    named_objects: int
    sweeps: int
    failed_sweeps: int
    held_sweeps: int
    map_alerts: list[MapAlert]
    newest_sweep: str | None


class SweepWarning(TypedDict):
    code: str
    detail: str


class Detection(TypedDict):
    id: str
    source: str
    confidence: float | None
    position: list[float]
    size: list[float]
    label: str | None
    tag: str | None
    object: str | None
    name: str | None
    probability: float
    model: str | None
    pose: dict[str, list[list[float]]] | None


class DetectionDetail(Detection):
    sweep: str
    location: str
    time: str
    points: list[list[float]]
    colors: list[list[int]]


class SweepQuality(TypedDict):
    frames_used: int
    frames_left_out: int
    offset_m: float
    offset_degrees: float
    residual_m: float
    depth_scale: float
    noise_m: float
    covered_m2: float
    overlap: float | None
    smallest_m: float


class SweepSummary(TypedDict):
    id: str
    location: str
    map: str
    time: str
    robot: str | None
    state: str
    frame_count: int
    detection_count: int
    quality: SweepQuality | None
    metadata: dict[str, Any]
    warnings: list[SweepWarning]


class Sweep(SweepSummary):
    detections: list[Detection]


class Pose(TypedDict):
    matrix: list[list[float]]


class Model(TypedDict):
    name: str
    size: list[float]
    triangles: int
    pictures: int


class _KnownPart(TypedDict, total=False):
    model: str
    pose: dict[str, list[list[float]]]


class ClipObject(_KnownPart):
    track: str
    label: str | None
    position: list[float]
    size: list[float]
    yaw: float
    velocity: list[float]
    moving: bool


class Track(TypedDict):
    track: str
    label: str | None
    basis: str
    score: float
    first_frame: int
    last_frame: int
    moves: bool
    sighting: Detection | None


class ClipFrame(TypedDict):
    seconds: float
    pose: Pose | None
    objects: list[ClipObject]


class ClipSummary(TypedDict):
    id: str
    location: str
    map: str
    time: str
    robot: str | None
    state: str
    frame_count: int
    track_count: int
    metadata: dict[str, Any]
    warnings: list[SweepWarning]


class Clip(ClipSummary):
    tracks: list[Track]
    frames: list[ClipFrame]


class LastSeen(TypedDict):
    moving: bool
    time: str
    location: str
    detection: str | None
    probability: float


class Identity(TypedDict):
    id: str
    name: str | None
    title: str
    tag: str | None
    attributes: dict[str, str]
    identity: float
    label: str | None
    label_confidence: float | None
    color: str | None
    picture: str | None


class Surroundings(TypedDict):
    words: str
    on: str | None
    under: str | None
    next_to: str | None


class Object(Identity):
    surroundings: Surroundings | None
    existence: float
    position: list[float] | None
    size: list[float]
    last_seen: LastSeen | None


class Content(Object):
    probability: float
    missed: str | None


class LastSweep(TypedDict):
    id: str
    time: str


class Location(TypedDict):
    name: str
    former_names: list[str]
    map: str
    polygon: list[list[float]] | None
    polygon_given: bool
    polygon_undoable: bool
    held_in_a_row: int
    stuck: bool
    map_alerts: list[MapAlert]
    last_sweep: LastSweep | None


class LocationContents(Location):
    objects: list[Content]


class Hypothesis(TypedDict):
    location: str
    map: str
    probability: float
    position: list[float]
    covariance: list[list[float]]
    basis: str
    last_checked: str | None
    viewpoint: dict[str, Any] | None


class OrientedBox(TypedDict):
    position: list[float]
    size: list[float]
    yaw: float | None


class Carried(TypedDict):
    by: str | None
    since: str
    probability: float


class Answer(Identity):
    at: str
    existence: float
    box: OrientedBox | None
    carried: Carried | None
    missed: str | None
    hypotheses: list[Hypothesis]
    locations: dict[str, float]
    gone: float
    last_seen: LastSeen | None
    surroundings: Surroundings | None
    model: str | None
    pose: dict[str, list[list[float]]] | None


class Match(Answer):
    score: float


class Matches(TypedDict):
    items: list[Match]
    count: int
    ambiguous: bool
    elsewhere: bool
    hint: str | None


class Spell(TypedDict):
    location: str
    position: list[float] | None
    first_seen: str
    last_seen: str
    sightings: int
    probability: float
    detection: str | None
    first_detection: str | None
    picture: str | None


class Party(TypedDict):
    id: str
    name: str | None
    title: str | None
    picture: str | None


class Correction(TypedDict):
    id: int
    type: str
    made: str
    undone: str | None
    object: Party | None
    objects: list[Party] | None
    into: Party | None
    by: str | None
    label: str | None
    name: str | None
    detection: str | None
    location: str | None
    position: list[float] | None
    polygon: list[list[float]] | None
    heights: list[float] | None
    time: str | None


class Forgetting(TypedDict):
    objects: list[Object]
    named_left: int
    correction: Correction | None


Event = TypedDict(
    "Event",
    {
        "id": int,
        "type": str,
        "time": str,
        "object": str | None,
        "name": str | None,
        "title": str | None,
        "location": str,
        "from": str | None,
        "position": list[float] | None,
        "probability": float,
        "sweep": str | None,
    },
)


class SearchStop(TypedDict):
    location: str
    map: str
    position: list[float]
    probability: float
    found_by_then: float
    seconds: float


class PatrolHint(TypedDict):
    location: str
    bits: float
    last_sweep: str | None


class Stand(TypedDict):
    position: list[float]
    yaw: float


class Approach(Hypothesis):
    object: str
    box: OrientedBox | None
    stand: Stand | None
    checked: list[str]


class Count(TypedDict):
    count: int
    low: int
    high: int
    expected: float


class LocationCount(Count):
    location: str


class Counts(TypedDict):
    total: Count
    elsewhere: Count
    locations: list[LocationCount]


class Nearby(Identity, Hypothesis):
    distance: float | None


class Registered(TypedDict):
    count: int
    waiting: list[str]


class UsualPlace(TypedDict):
    location: str
    position: list[float]
    last_seen: str
    by_hour: list[int]


class Habits(TypedDict):
    places: list[UsualPlace]
    time_zone: str
