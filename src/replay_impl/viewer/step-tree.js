// The steps as a tree that folds, with each one's place in time and what it used with all inside it.

import { tokensOf } from "./format.js";

/**
 * @typedef {object} StepNode
 * @property {number | string} key
 * @property {Wire.Step & {totals?: object}} step
 * @property {StepNode} parent
 * @property {StepNode} root
 * @property {number} depth
 * @property {boolean} hasChildren
 * @property {number} start
 * @property {number} end
 * @property {number} tokens
 * @property {number} cost_usd
 * @property {number} estimated_cost_usd
 */

export class StepTree {
  /** @type {StepNode[]} */
  nodes = [];
  /** @type {StepNode[]} */
  visible = [];
  length = 1;
  /** @type {Map<number, StepNode>} */
  #byIndex = new Map();
  #folded = new Set();

  /** The steps come in tree order. `runs` are the rows of a thread's runs. */
  load(/** @type {Wire.Step[]} */ steps, page, /** @type {Wire.RecordingRow[]} */ runs = []) {
    const hasRuns = steps.some((step) => step.run !== steps[0].run);
    const runNodes = new Map();
    this.nodes = [];
    this.#byIndex = new Map();
    for (const step of steps) {
      if (hasRuns && !runNodes.has(step.run)) {
        const known = runs.find((run) => run.run === step.run);
        const name = `Run ${known?.run_number ?? runNodes.size + 1}`;
        runNodes.set(step.run, this.#add(`run ${step.run}`, asRun(step, name, known), null));
      }
      const parent = this.#byIndex.get(step.parent) ?? runNodes.get(step.run) ?? null;
      this.#byIndex.set(step.index, this.#add(step.index, step, parent));
    }
    this.#addUp();
    this.#place(page, [...runNodes.values()]);
    this.#refold();
  }

  #add(key, /** @type {Wire.Step} */ step, /** @type {StepNode} */ parent) {
    const start = Date.parse(step.started_at);
    const node = {
      key,
      step,
      parent,
      root: parent?.root,
      depth: parent ? parent.depth + 1 : 0,
      hasChildren: false,
      start,
      end: start + (step.duration_ms ?? 0),
      tokens: tokensOf(step),
      cost_usd: step.cost_usd ?? 0,
      estimated_cost_usd: step.estimated_cost_usd ?? 0,
    };
    node.root ??= node;
    this.nodes.push(node);
    return node;
  }

  #addUp() {
    for (const node of this.nodes.toReversed()) {
      const { parent } = node;
      if (!parent) continue;
      parent.hasChildren = true;
      parent.tokens += node.tokens;
      parent.cost_usd += node.cost_usd;
      parent.estimated_cost_usd += node.estimated_cost_usd;
    }
  }

  /** Times count from the start. A thread's runs are laid end to end, without the pauses between them. */
  #place(/** @type {Wire.StepPage} */ page, /** @type {StepNode[]} */ runs) {
    const origin = Date.parse(page.started_at);
    const shifts = new Map();
    this.length = runs.length ? 0 : Date.parse(page.latest_at) - origin;
    for (const { root, start, end } of runs.length ? this.nodes : []) {
      root.start = Math.min(root.start, start);
      root.end = Math.max(root.end, end);
    }
    for (const run of runs) {
      shifts.set(run, run.start - this.length);
      this.length += run.end - run.start;
      Object.assign(run, run.step.totals);
    }
    for (const node of this.nodes) {
      const shift = shifts.get(node.root) ?? origin;
      node.start -= shift;
      node.end -= shift;
      if (["running", "unfinished"].includes(node.step.status))
        node.end = Math.max(node.end, runs.length ? node.root.end : this.length);
    }
    this.length = this.nodes.reduce((most, node) => Math.max(most, node.end), Math.max(this.length, 1));
  }

  #refold() {
    let hiddenBelow = Infinity;
    this.visible = this.nodes.filter((node) => {
      if (node.depth > hiddenBelow) return false;
      hiddenBelow = this.isFolded(node) ? node.depth : Infinity;
      return true;
    });
  }

  find(index) {
    return this.#byIndex.get(index);
  }

  isFolded(node) {
    return this.#folded.has(node.key);
  }

  fold(node, folded) {
    if (folded) this.#folded.add(node.key);
    else this.#folded.delete(node.key);
    this.#refold();
  }

  /** A lone root stays open, since folding it would leave one row. */
  foldAll(folded) {
    const lone = this.nodes.at(-1)?.root === this.nodes[0] ? this.nodes[0] : null;
    const parents = this.nodes.filter((node) => folded && node.hasChildren && node !== lone);
    this.#folded = new Set(parents.map((node) => node.key));
    this.#refold();
  }

  reveal(/** @type {StepNode} */ node) {
    for (let above = node.parent; above; above = above.parent) this.#folded.delete(above.key);
    this.#refold();
  }
}

/**
 * A run's usage may belong to none of its steps, so its own totals are better than their sum.
 * @returns {any} As much of a step as a row needs.
 */
function asRun(/** @type {Wire.Step} */ { started_at }, name, /** @type {Wire.RecordingRow} */ known) {
  const totals = known && {
    tokens: known.tokens,
    cost_usd: known.cost_usd,
    estimated_cost_usd: known.estimated_cost_usd,
  };
  const status = known?.status ?? "completed";
  return { kind: "run", name, status, started_at, duration_ms: known?.duration_ms, totals };
}
