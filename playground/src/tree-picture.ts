// A parse tree that grows. It is laid out whole, so that no node moves when others appear.
import { remark, reveal, scrolling } from "./dom";
import type { TreeNode } from "./questions";

const MOST_NODES = 2000;
/** In pixels. */
const SIGN_WIDTH = 8.5;
const GAP = 16;
const ROW = 40;

interface Placed {
  node: TreeNode;
  parent?: Placed;
  depth: number;
  /** What its subtree needs. */
  width: number;
  left: number;
  middle: number;
}

function shape<Tag extends keyof SVGElementTagNameMap>(tag: Tag, attributes: Record<string, number | string>) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, String(value));
  return made;
}

/** Parents come before their children. A parse that has failed leaves several roots. */
function place(nodes: TreeNode[]): Placed[] {
  const placed = nodes.map((node): Placed => ({ node, depth: 0, width: 0, left: 0, middle: 0 }));
  const childrenOf = ({ node }: Placed) => node.children.flatMap((index) => placed[index] ?? []);
  for (const parent of placed) for (const child of childrenOf(parent)) child.parent = parent;
  const roots = placed.filter(({ parent }) => !parent);
  const order = [...roots];
  for (const item of order) order.push(...childrenOf(item));
  const widthOf = (row: Placed[]) => row.reduce((sum, { width }) => sum + width, 0);
  const lineUp = (row: Placed[], left: number, depth: number) => {
    for (const item of row) {
      Object.assign(item, { left, depth });
      left += item.width;
    }
  };
  for (const item of order.toReversed()) {
    item.width = Math.max(item.node.label.length * SIGN_WIDTH + GAP, widthOf(childrenOf(item)));
  }
  lineUp(roots, 0, 0);
  for (const item of order) {
    const children = childrenOf(item);
    lineUp(children, item.left + (item.width - widthOf(children)) / 2, item.depth + 1);
    item.middle = item.left + item.width / 2;
  }
  return order;
}

export class TreePicture {
  readonly box: HTMLElement;
  private readonly drawn: { placed: Placed; label: SVGTextElement; edge?: SVGLineElement }[] = [];

  constructor(nodes: TreeNode[]) {
    if (nodes.length > MOST_NODES) {
      this.box = remark(`A tree of more than ${MOST_NODES} nodes is not drawn.`);
      return;
    }
    const all = place(nodes);
    const width = Math.max(0, ...all.map((item) => item.left + item.width));
    const height = Math.max(0, ...all.map((item) => item.depth)) * ROW + 28;
    const picture = shape("svg", { class: "growing", width, height, role: "img", "aria-label": "The parse tree so far" });
    for (const placed of all) {
      const { parent, middle, depth } = placed;
      const label = shape("text", { x: middle, y: depth * ROW + 18 });
      label.textContent = placed.node.label;
      const edge = parent && shape("line", { x1: parent.middle, y1: depth * ROW - 16, x2: middle, y2: depth * ROW + 4 });
      picture.append(label, ...(edge ? [edge] : []));
      this.drawn.push({ placed, label, edge });
    }
    this.box = scrolling(picture);
  }

  showAfter(moves: number) {
    for (const { placed, label, edge } of this.drawn) {
      const { born, done, isTerminal, isGivenUp } = placed.node;
      const isDone = done !== null && done <= moves;
      label.classList.toggle("unborn", born > moves);
      label.classList.toggle("terminal", isTerminal);
      label.classList.toggle("waiting", !isDone);
      label.classList.toggle("given-up", isDone && isGivenUp);
      edge?.classList.toggle("unborn", Math.max(born, placed.parent?.node.born ?? 0) > moves);
    }
    const latest = this.drawn.find(({ placed }) => (placed.node.done ?? placed.node.born) === moves);
    if (latest) reveal(this.box, latest.label);
  }
}
