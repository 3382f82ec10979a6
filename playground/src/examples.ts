import ambiguous from "../../examples/grammars/ambiguous.bnf";
import danglingElse from "../../examples/grammars/dangling-else.bnf";
import expressions from "../../examples/grammars/expressions.bnf";
import json from "../../examples/grammars/json.ebnf";
import invoices from "../../examples/invoices.ell";
import life from "../../examples/life.ell";
import loan from "../../examples/loan.ell";
import mistakes from "../../examples/mistakes.ell";
import pricing from "../../examples/pricing.ell";
import primes from "../../examples/primes.ell";
import shop from "../../examples/shop.json";
import order from "../examples/order.json";
import rule from "../examples/rule.ell";
import welcome from "../examples/welcome.ell";
import type { Texts } from "./texts";

export interface Example extends Texts {
  title: string;
  /** The view that shows what it is about. */
  view?: string;
}

const indented = (value: unknown) => JSON.stringify(value, null, 2);

export const SCRIPTS: Example[] = [
  { title: "A first look", text: welcome },
  { title: "Mistakes, and their fixes", text: mistakes },
  { title: "A rule for a shop", text: rule, host: indented(shop), data: indented(order) },
  { title: "Pricing an order", text: pricing },
  { title: "Overdue invoices", text: invoices },
  { title: "A loan", text: loan },
  { title: "Primes", text: primes },
  { title: "The game of life", text: life },
];

const leftRecursive = "# Not LL(1), but SLR(1).\nE -> E + T | T\nT -> T * F | F\nF -> ( E ) | id\n";

export const GRAMMARS: Example[] = [
  { title: "Expressions", text: expressions, input: "id + id * id" },
  { title: "Recovering from errors", text: expressions, input: "id + * ( id id", view: "steps" },
  { title: "Left recursion", text: leftRecursive, input: "id * ( id + id )", view: "transform" },
  { title: "Shifting and reducing", text: leftRecursive, input: "id + id * id", view: "steps" },
  { title: "The dangling else", text: danglingElse, input: "if c then if c then other else other", view: "conflicts" },
  { title: "Ambiguity and precedence", text: ambiguous, input: "id + id * id" },
  { title: "JSON, in EBNF", text: json, input: '{"a": [1, true]}', view: "diagrams" },
];
