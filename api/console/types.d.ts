// The replies of the API, as far as the console uses them. api/render/reply_schemas.json has them whole.

type XY = [number, number];
type XYZ = [number, number, number];
/** The least x and y, and the greatest. */
type Bounds = [number, number, number, number];
type Query = Record<string, string | number | boolean | null | undefined>;
type Child = Node | string | null | undefined | false | Child[];

/** What can be done about a refusal. */
interface WayOut {
  verb: string;
  act: () => Promise<unknown>;
}
interface Page<Item> {
  items: Item[];
  next: string | null;
}
interface Caller {
  name: string | null;
  rights: string[];
}
interface Concern {
  code: string;
  detail: string;
  action: string;
}
interface Status {
  version: string;
  attention: Concern[];
  pending: number;
  fault: string | null;
  revision: number;
  locations: number;
  objects: number;
  named_objects: number;
  sweeps: number;
  held_sweeps: number;
  failed_sweeps: number;
  oldest_sweep: string | null;
  newest_sweep: string | null;
  models: { appearance: string | null; labels: string | null; stays_to_describe: number };
}
interface Disk {
  database_bytes: number;
  image_bytes: number;
  image_budget_bytes: number;
  free_bytes: number;
}
interface LastSeen {
  moving: boolean;
  time: string;
  location: string;
  detection: string | null;
}
interface Identity {
  id: string;
  name: string | null;
  title: string;
  label: string | null;
  label_confidence: number | null;
  tag: string | null;
  attributes: Record<string, string>;
  identity: number;
  picture: string | null;
  last_seen: LastSeen | null;
  surroundings: { words: string } | null;
}
interface Thing extends Identity {
  existence: number;
  size: XYZ;
}
/** A thing in a room. */
interface Content extends Thing {
  position: XYZ | null;
  missed: string | null;
  probability: number;
}
interface Hypothesis {
  location: string;
  map: string;
  probability: number;
  position: XYZ;
  covariance: [XYZ, XYZ, XYZ];
  basis: string;
  last_checked: string | null;
}
interface Answer extends Identity {
  at: string;
  existence: number;
  hypotheses: Hypothesis[];
  locations: Record<string, number>;
  gone: number;
  missed: string | null;
  carried: { by: string | null; since: string; probability: number } | null;
}
/** A place to look: a spot if it is `exact`, and otherwise a whole room. */
interface Stop {
  location: string;
  map: string;
  position: number[];
  probability: number;
  exact: boolean;
  hint: string;
}
interface Count {
  count: number;
  low: number;
  high: number;
}
interface Counts {
  total: Count;
  elsewhere: Count;
  locations: (Count & { location: string })[];
}
interface Nearby extends Identity, Hypothesis {
  distance: number | null;
}
interface Matches {
  items: (Answer & { score: number })[];
  count: number;
  ambiguous: boolean;
  elsewhere: boolean;
  hint: string | null;
}
interface Spot {
  id: string;
  title: string;
  named: boolean;
  color: string | null;
  location: string;
  position: XYZ;
  probability: number;
}
interface Room {
  name: string;
  map: string;
  polygon: XY[] | null;
  polygon_given: boolean;
  held_in_a_row: number;
  stuck: boolean;
  polygon_undoable: boolean;
  last_sweep: { id: string; time: string } | null;
}
interface FloorPlan {
  map: string;
  width: number;
  height: number;
  resolution: number;
  x: number;
  y: number;
  yaw: number;
  picture: string;
}
interface Spell {
  location: string;
  first_seen: string;
  last_seen: string;
  sightings: number;
  probability: number;
  first_detection: string | null;
  picture: string | null;
}
interface Habit {
  location: string;
  by_hour: number[];
}
interface Detection {
  id: string;
  confidence: number | null;
  label: string | null;
  object: string | null;
  title: string | null;
  picture: string | null;
  position: XYZ;
}
interface Change {
  number: number;
  type: string;
  now: Detection | null;
  before: Detection | null;
}
interface Quality {
  frames_used: number;
  frames_left_out: number;
  offset_m: number;
  offset_degrees: number;
  noise_m: number;
  covered_m2: number;
  overlap: number | null;
  smallest_m: number;
}
interface SweepSummary {
  id: string;
  location: string;
  time: string;
  robot: string | null;
  state: string;
  clip?: string | null;
  images: string | null;
  accepted: boolean;
  frame_count: number;
  detection_count: number;
  warnings: { code: string; detail: string }[];
}
interface Sweep extends SweepSummary {
  quality: Quality | null;
}
interface Shape {
  views: number;
  stays: number;
  seen: number;
  prior: string | null;
}
interface Track {
  track: string;
  label: string | null;
  first_frame: number;
  last_frame: number;
  moves: boolean;
  vanished: boolean;
  sighting: Detection | null;
}
interface Clip extends SweepSummary {
  camera: object | null;
  seconds: number;
  tracks: Track[];
}
interface Frame {
  frame: number;
  width: number;
  height: number;
  changes: number;
  frame_before: number | null;
}
interface Frames {
  sweep_before: string | null;
  frames: Frame[];
}
interface Party {
  id: string;
  name: string | null;
  title: string | null;
  picture: string | null;
}
interface Correction {
  id: number;
  type: string;
  made: string;
  made_by: string | null;
  undone: string | null;
  name: string | null;
  label: string | null;
  location: string | null;
  position: XYZ | null;
  object: Party | null;
  objects: Party[] | null;
  into: Party | null;
}
interface Rule {
  name: string;
  location: string;
  title: string | null;
  hours: number | null;
  stock: { kind: string | null } | null;
  firing_since: string | null;
}

interface Schema {
  $ref?: string;
  type?: string | string[];
  description?: string;
  items?: Schema;
  allOf?: Schema[];
  anyOf?: Schema[];
  properties?: Record<string, Schema>;
}
type Bodies = Record<string, { schema?: Schema }>;
interface Operation {
  summary: string;
  description: string;
  parameters: { name: string; in: string; description?: string }[];
  requestBody?: { content: Bodies };
  responses: Record<string, { content: Bodies }>;
}
interface OpenApi {
  paths: Record<string, Record<string, Operation>>;
  components: { schemas: Record<string, Schema> };
}

/** What a page is given. `signal` is aborted when it is left. */
interface Visit {
  signal: AbortSignal;
  id: string;
  query: URLSearchParams;
}
