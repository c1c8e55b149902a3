// The shapes that the page's modules pass to each other. /openapi.json describes the API's in full.

type Position = [number, number];
// biome-ignore lint/suspicious/noExplicitAny: the fields depend on the model
type Json = Record<string, any>;
/** What `el` takes as content. Lists are flattened, and what is missing or false is left out. */
type Content = Node | string | number | boolean | null | undefined | Content[];

interface Feature {
  id: string;
  geometry: { type: string; coordinates: Json[string] };
  properties: Json;
}

interface Notice {
  code: string;
  message: string;
}

interface Fault {
  id?: string | null;
  row?: number | null;
  field: string;
  message: string;
}

interface Depot {
  id: string;
  position: Position;
}

interface Instance {
  id: string;
  name: string | null;
  customers: number;
  stops: number;
  days: number;
  day_labels: string[];
  bbox: [number, number, number, number];
  depots: Depot[];
  units: number;
  totals: { deliveries: number; pickups: number; service_minutes: number } | null;
  /** By precision, if it was placed by address. */
  counts?: Record<string, number> | null;
  properties: string[];
  columns: Record<string, string>;
  skipped: Fault[];
  warnings: Notice[];
}

interface Job {
  id: string;
  instance_id: string;
  name: string | null;
  metadata: Json | null;
  status: string;
  parameters: Json;
  progress: { fraction: number; phase: string };
  feasible: boolean | null;
  metrics: Json | null;
  error: { code: string; detail: string; errors: Fault[] } | null;
  created_at: string;
}

interface Violation {
  limit: string;
  district: string;
  value: number;
  allowed: number;
  excess: number;
  message: string;
}

interface HandOver {
  from_district: string;
  to_district: string;
  customers: string[];
  reason: "absent" | "at_home" | "limit" | "cost";
  saving: number | null;
}

interface Result {
  model: string;
  method: string;
  travel: string | null;
  metrics: Json;
  districts: Json[];
  violations: Violation[];
  warnings: Notice[];
  comparison: Json | null;
  forecast?: Json | null;
  cycle?: { weeks: number; days: string[]; minutes: Record<string, number[]> } | null;
  hand_overs?: HandOver[] | null;
  changed_districts?: string[] | null;
  counts_tried: Json[] | null;
  days: Json[] | null;
  trace: Json[];
  timings: Json;
}

/** A job with its plan, ready to be drawn. */
interface Plan {
  job: Job;
  instance: Instance;
  result: Result;
  customers: Feature[];
  /** Of the districts. `colours`, `areas` and `result.districts` are in the same order. */
  names: string[];
  colours: string[];
  areas: Shape[];
  dots: Dots;
}

/** One version of a named plan. The lists have an entry for each district. */
interface Adopted {
  stored: Json;
  /** Such as north@3. */
  reference: string;
  /** The job that it came from, if that is still there. */
  origin: Job | null;
  names: string[];
  colours: string[];
  areas: Shape[];
  postings: Json[];
}

/** A file that the user gave, and how it is to be read. */
interface Source {
  key: string;
  file: File;
  /** The query of an upload, but for `columns`. */
  options: Record<string, string>;
  columns: Record<string, string>;
  units?: File;
  streetsName?: string;
  /** The options and columns that were set because the service suggested them. */
  guesses: { name: string; value: string; isColumn: boolean }[];
  /** Where the file is wanted, if not for a new plan. */
  purpose?: Json;
  /** Of its addresses: how it was asked for, and the positions that have been pinned since. */
  geocoding?: { path: string; id: string; pins: Map<string, Position> };
  preview?: Json;
  instanceId?: string;
  refusal?: { detail: string; errors: Fault[] };
}

/** Positions on the map are in world pixels, as x, y, x, y, ... See map/geometry.js. */
interface Shape {
  rings: Float64Array[];
  box: Box;
  name?: string;
  /** It hides the areas under it. */
  isOnTop?: boolean;
  colour: string;
}

interface Box {
  left: number;
  top: number;
  right: number;
  bottom: number;
}

interface Dots {
  xy: Float64Array;
  /** Each dot's position in `colours`. */
  labels: Uint32Array;
  colours: string[];
}

interface Mark {
  x: number;
  y: number;
  name: string;
}

/** All that a map shows. */
interface Scene {
  areas: Shape[];
  selected: string | null;
  outlines: Shape[];
  routes: Shape[];
  dots: Dots;
  /** The dots that have a ring. */
  ringed: number[];
  labels: Mark[];
  depots: Mark[];
  faults: Mark[];
}

/** The part of the world that a canvas shows, in pixels at `scale`. */
interface Viewport {
  scale: number;
  left: number;
  top: number;
  width: number;
  height: number;
  /** Device pixels in each of those. */
  ratio: number;
}

/** What every screen is given. */
interface Desk {
  panel: HTMLElement;
  stage: import("./map/stage.js").Stage;
  /** The screen's address, such as `job=ID`. */
  address: URLSearchParams;
  /** Aborted when the user leaves the screen. */
  signal: AbortSignal;
  /** A screen may set this, to take a file that is dropped on the page. */
  onFile?: (file: File) => Promise<void>;
}
