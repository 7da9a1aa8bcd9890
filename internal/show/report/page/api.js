// What the Go side writes, and how it is unpacked. The scripts of this folder are
// joined in the order of their names, and share one scope.
"use strict";

/**
 * @typedef {number[]} Steps the differences between the integers of a list
 * @typedef {{role: string, name: string}} VariableID
 *
 * @typedef {object} Index
 * @property {string} summary
 * @property {string[]} runs
 * @property {string} skew "" unless the clocks were trusted
 * @property {{scope: string, share: number}[]} [coverage]
 * @property {string[]} [warnings]
 * @property {Row[]} rows
 * @property {string} why nothing was mined, or ""
 * @property {string} [outlook] how a fresh run is likely to fare
 * @property {ModeTable[]} modes
 * @property {Site[]} sites
 *
 * @typedef {object} Row
 * @property {string} text
 * @property {string} scope
 * @property {"violated" | "unknown" | "unseen" | "holds" | "near miss" | "mined"} verdict
 * @property {string} [meaning]
 * @property {boolean} [doubtful]
 * @property {string} [section] the heading that it stands under
 * @property {number} [support]
 * @property {number} [violating]
 * @property {boolean} [inSteps]
 * @property {string} [place]
 * @property {string[]} [notes]
 * @property {string[]} roles
 * @property {VariableID[]} variables
 * @property {Counterexample} [counterexample]
 *
 * @typedef {{run: number, cut: number[], passed: boolean, missed: boolean, readings: Reading[]}} Counterexample
 * @typedef {{name: string, value: string, member: string, node: number, state: number, written: number, site: number}} Reading
 * @typedef {{text: string, file?: string, line?: number, first?: number, lines?: string[], why?: string}} Site
 *
 * @typedef {VariableID & {modes: {name: string, literal: string, start: boolean}[], edges: ModeEdge[], rows: ModeRow[]}} ModeTable
 * @typedef {{from: number, to: number, labels: string[]}} ModeEdge
 * @typedef {Record<"from" | "event" | "condition" | "to" | "action" | "function", string> & Record<"count" | "run" | "node" | "state" | "site", number>} ModeRow
 *
 * @typedef {object} PackedRun
 * @property {string} start "" unless every event has a time
 * @property {boolean} trustsClocks
 * @property {boolean} divided
 * @property {number[]} order
 * @property {{name: string, events: number, times: Steps, labels: Steps, idle: Steps, unread: Steps, members: PackedMember[]}[]} nodes
 * @property {Record<"from" | "sent" | "to" | "received" | "indirect", Steps>} messages
 * @property {Variable[]} variables
 * @property {string[]} texts
 * @property {Fault[]} faults
 *
 * @typedef {{name: string, columns: PackedColumn[], pointStates: Steps, points: Steps}} PackedMember
 * @typedef {{variable: number, sites: number[]} & Record<"states" | "values" | "sizes" | "fresh" | "ends" | "keys" | "entries", Steps>} PackedColumn
 * @typedef {VariableID & {declared: string, plot: "number" | "size" | "bands", palette: string[], mode: boolean}} Variable
 * @typedef {{text: string, verb: string, problem: string, nodes: number[], from: number, to: number | null}} Fault
 */

/**
 * Returns the data of a script element that holds gzipped JSON in base64.
 * @param {Element} element
 */
function unpack(element) {
  const text = atob(element.textContent ?? "");
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return new Response(new Response(bytes).body?.pipeThrough(new DecompressionStream("gzip"))).json();
}

/** @param {Steps} steps */
function integers(steps) {
  const list = new Int32Array(steps.length);
  for (let i = 0, sum = 0; i < steps.length; i++) list[i] = sum += steps[i];
  return list;
}

/**
 * Returns the index of the last element of a sorted list that is at most x, or -1.
 * @param {ArrayLike<number>} list
 * @param {number} x
 */
function lastAtMost(list, x) {
  let low = 0, high = list.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (list[middle] <= x) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}
