// What the engine can be asked, and its answers. The other side is in ../engine.

export interface Place {
  from: number;
  to: number;
}

export interface Fix {
  title: string;
  changes: (Place & { insert: string })[];
}

export interface Problem extends Place {
  severity: "error" | "warning";
  line: number;
  message: string;
  notes: string[];
  fixes: Fix[];
}

export interface Checked {
  problems: Problem[];
  marks: (Place & { class: string })[];
}

export interface Completions extends Place {
  options: { label: string; detail: string | null; info: string | null }[];
}

export type Hover = (Place & { heading: string; help: string | null }) | null;

export interface Grid {
  heading: string[];
  rows: string[][];
}

export interface TraceRow {
  stack: string;
  input: string;
  action: string;
}

export interface Move extends TraceRow {
  /** An LR parser's stack of states. */
  states?: string;
  /** A row and a column of the table. */
  cell: [number, number] | null;
  /** The row of `productions` by which it reduces. */
  production?: number;
  isError: boolean;
}

/** `born` and `done` count the moves after which it is there, and after which it is dealt with. */
export interface TreeNode {
  label: string;
  isTerminal: boolean;
  children: number[];
  born: number;
  done: number | null;
  isGivenUp: boolean;
}

export interface Steps {
  tableName: string;
  table: Grid;
  /** By their numbers in an LR table. An LL table has them in its cells. */
  productions: Grid | null;
  moves: Move[];
  nodes: TreeNode[];
  remarks: string[];
  conclusion: string;
}

/** HTML in which the engine has escaped all of the user's text. */
export type Markup = string & { readonly isEscaped: unique symbol };

/** For each wish, what else it needs and what it gives. */
export interface Wishes {
  check: [object, Checked];
  complete: [{ at: number }, Completions];
  hover: [{ at: number }, Hover];
  format: [object, string];
  /** Gives the warnings; what is printed arrives meanwhile. */
  run: [object, string];
  tokens: [object, Grid];
  tree: [object, { text: string; isRepaired: boolean }];
  trace: [object, { trace: TraceRow[]; remarks: string[] }];
  verdict: [object, { html: [Markup, Markup, Markup] } | { text: string }];
  sets: [object, Markup[]];
  conflicts: [object, Markup[]];
  diagrams: [object, Markup[]];
  table: [{ table: string }, Markup[]];
  transform: [{ rewritings: string[] }, string];
  steps: [{ input: string; table: string | null; recovery: string }, Steps];
}

export type Subject =
  | { about: "script"; text: string; host: string; data: string }
  | { about: "grammar"; text: string; notation: string | null; symbols: string | null };

export type ToWorker = { module: WebAssembly.Module } | { question: string };

export type FromWorker =
  | { lines: string[] }
  | { answer: unknown }
  | { refusal: string }
  | { failure: string };
